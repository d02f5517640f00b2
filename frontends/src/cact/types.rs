use std::fmt;

use toolkit_ir::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Void,
    Bool,
    Char,
    Int,
    Float,
    Double,
}

impl Scalar {
    const NAMES: [(Scalar, &str, Type); 6] = [
        (Scalar::Void, "void", Type::Void),
        (Scalar::Bool, "bool", Type::Bool),
        (Scalar::Char, "char", Type::I32),
        (Scalar::Int, "int", Type::I32),
        (Scalar::Float, "float", Type::F32),
        (Scalar::Double, "double", Type::F64),
    ];

    pub fn named(name: &str) -> Scalar {
        Scalar::NAMES.iter().find(|known| known.1 == name).map_or(Scalar::Void, |known| known.0)
    }

    pub fn name(self) -> &'static str {
        Scalar::NAMES[self as usize].1
    }

    pub fn ir(self) -> Type {
        Scalar::NAMES[self as usize].2
    }

    pub fn is_number(self) -> bool {
        matches!(self, Scalar::Int | Scalar::Float | Scalar::Double)
    }
}

/// The type of a variable or an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub scalar: Scalar,
    /// One for each dimension. Only the first, and only of a parameter, can be unknown.
    pub lengths: Vec<Option<u32>>,
}

impl Shape {
    pub fn is_array(&self) -> bool {
        !self.lengths.is_empty()
    }

    /// Whether a value of the other shape can be passed for a parameter of this one.
    pub fn accepts(&self, other: &Shape) -> bool {
        let mut pairs = self.lengths.iter().zip(&other.lengths);
        self.scalar == other.scalar
            && self.lengths.len() == other.lengths.len()
            && pairs.all(|(wanted, found)| wanted.is_none() || wanted == found)
    }
}

/// The number of scalars in an array with these lengths.
pub fn element_count(lengths: &[Option<u32>]) -> u64 {
    lengths.iter().flatten().fold(1, |count, &length| count.saturating_mul(length.into()))
}

impl From<Scalar> for Shape {
    fn from(scalar: Scalar) -> Shape {
        Shape { scalar, lengths: Vec::new() }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}", self.scalar.name())?;
        for length in &self.lengths {
            write!(f, "[{}]", length.map(|length| length.to_string()).unwrap_or_default())?;
        }
        write!(f, "`")
    }
}
