//! The types of the IR, and the one form in which it holds a constant of any of them.

use std::fmt;

/// What a variable holds or a tree gives: a scalar, a reference to an array, or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// The type of an expression that is evaluated only for its effect.
    Void,
    /// A truth value, held as 0 or 1.
    Bool,
    /// A signed integer of 32 bits.
    I32,
    /// A signed integer of 64 bits.
    I64,
    /// An IEEE 754 float of single precision.
    F32,
    /// An IEEE 754 float of double precision.
    F64,
    /// A reference to an array of `i32` on the heap, or null. Unlike the array types below it is a
    /// value: it can be assigned, returned and compared. It fits in 32 bits.
    Ref,
    /// A reference to `bool` elements. No reference carries its array's length.
    BoolArray,
    /// A reference to `i32` elements.
    I32Array,
    /// A reference to `i64` elements.
    I64Array,
    /// A reference to `f32` elements.
    F32Array,
    /// A reference to `f64` elements.
    F64Array,
}

impl Type {
    /// The types that an element can have.
    pub const SCALARS: [Type; 5] = [Type::Bool, Type::I32, Type::I64, Type::F32, Type::F64];

    /// The types that a constant, an assignment or a result can have.
    pub const VALUES: [Type; 6] =
        [Type::Bool, Type::I32, Type::I64, Type::F32, Type::F64, Type::Ref];

    /// True of `i32` and `i64`, but not of `bool`.
    pub fn is_integer(self) -> bool {
        matches!(self, Type::I32 | Type::I64)
    }

    /// True of `f32` and `f64`.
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
            (Type::Ref, _) => f.write_str("ref"),
            _ => f.write_str("void"),
        }
    }
}

/// A scalar without its type. Integers are held sign-extended and floats as the bits of an
/// `f64`, so widening never changes a value, and zero of every type is `Value::ZERO`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value(pub i64);

impl Value {
    /// An `f32` as the `i32` that encodes it.
    pub fn encoded(self) -> Value {
        Value(((self.float() as f32).to_bits() as i32).into())
    }

    /// `false`, 0, +0.0 or null: what a global starts as.
    pub const ZERO: Value = Value(0);

    /// Holds a float of either precision.
    pub fn from_float(value: f64) -> Value {
        Value(value.to_bits() as i64)
    }

    /// Reads the bits as a float, which is meaningful only if the value's type is one.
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
