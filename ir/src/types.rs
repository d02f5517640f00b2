use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// The type of an expression that is evaluated only for its effect.
    Void,
    Bool,
    I32,
    I64,
    F32,
    F64,
    // References to arrays, one for each scalar type.
    BoolArray,
    I32Array,
    I64Array,
    F32Array,
    F64Array,
}

impl Type {
    pub const SCALARS: [Type; 5] = [Type::Bool, Type::I32, Type::I64, Type::F32, Type::F64];

    pub fn is_integer(self) -> bool {
        matches!(self, Type::I32 | Type::I64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    /// The reference to an array of this scalar type.
    pub fn array(self) -> Type {
        match self {
            Type::Bool => Type::BoolArray,
            Type::I32 => Type::I32Array,
            Type::I64 => Type::I64Array,
            Type::F32 => Type::F32Array,
            Type::F64 => Type::F64Array,
            other => other,
        }
    }

    /// The type of the elements, if this is an array reference.
    pub fn element(self) -> Option<Type> {
        Type::SCALARS.into_iter().find(|scalar| scalar.array() == self)
    }

    /// The least and greatest value of an integer type or of `bool`.
    pub fn bounds(self) -> (i64, i64) {
        match self {
            Type::Bool => (0, 1),
            Type::I32 => (i32::MIN.into(), i32::MAX.into()),
            _ => (i64::MIN, i64::MAX),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.element()) {
            (_, Some(element)) => write!(f, "[{element}]"),
            (Type::Bool, _) => f.write_str("bool"),
            (Type::I32, _) => f.write_str("i32"),
            (Type::I64, _) => f.write_str("i64"),
            (Type::F32, _) => f.write_str("f32"),
            (Type::F64, _) => f.write_str("f64"),
            _ => f.write_str("void"),
        }
    }
}

/// A scalar without its type. Integers are held sign-extended and floats as the bits of an
/// `f64`, so widening never changes a value, and zero of every type is `Value::ZERO`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value(pub i64);

impl Value {
    pub const ZERO: Value = Value(0);

    pub fn from_float(value: f64) -> Value {
        Value(value.to_bits() as i64)
    }

    pub fn float(self) -> f64 {
        f64::from_bits(self.0 as u64)
    }

    /// Wraps an integer, or rounds a float, to `ty`.
    pub fn fit(self, ty: Type) -> Value {
        match ty {
            Type::I32 => Value((self.0 as i32).into()),
            Type::F32 => Value::from_float((self.float() as f32).into()),
            _ => self,
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value(value.into())
    }
}
