//! CACT's types: scalars, and arrays of them.

use std::fmt;

use toolkit_ir::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Void,
    Bool,
    Char,
    Int,
    Float,
    Double,
}

impl Scalar {
    /// Takes a word that the grammar has read as a type.
    pub fn named(name: &str) -> Scalar {
        use Scalar::*;
        let mut all = [Void, Bool, Char, Int, Float, Double].into_iter();
        all.find(|scalar| scalar.name() == name).expect("the grammar has no other type")
    }

    pub fn name(self) -> &'static str {
        match self {
            Scalar::Void => "void",
            Scalar::Bool => "bool",
            Scalar::Char => "char",
            Scalar::Int => "int",
            Scalar::Float => "float",
            Scalar::Double => "double",
        }
    }

    /// The IR type that holds it.
    pub fn ir(self) -> Type {
        match self {
            Scalar::Void => Type::Void,
            Scalar::Bool => Type::Bool,
            Scalar::Char | Scalar::Int => Type::I32,
            Scalar::Float => Type::F32,
            Scalar::Double => Type::F64,
        }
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
