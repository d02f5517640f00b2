//! Types, and values as they are written.

use crate::dialect::Dialect;
use crate::feature::Feature;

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
    pub fn is_fraction(self) -> bool {
        matches!(self, Scalar::Float | Scalar::Double)
    }

    pub fn is_number(self) -> bool {
        self == Scalar::Int || self.is_fraction()
    }

    /// What a comparison gives.
    pub fn truth(dialect: &Dialect) -> Scalar {
        if dialect.has_truth_type { Scalar::Bool } else { Scalar::Int }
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub scalar: Scalar,
    /// The number of dimensions.
    pub rank: usize,
}

impl Type {
    /// Also that of a string, and of every array of Mandrill.
    pub const INT_ARRAY: Type = Type { scalar: Scalar::Int, rank: 1 };

    pub fn is_array(self) -> bool {
        self.rank > 0
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Type {
        Type { scalar, rank: 0 }
    }
}

/// A `bool` and a `char` are held as integers, and a `float` as the double that equals it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    Int(i64),
    Real(f64),
}

impl Number {
    pub fn whole(scalar: Scalar, value: i64) -> Number {
        if scalar.is_fraction() { Number::Real(value as f64) } else { Number::Int(value) }
    }

    pub fn real(self) -> f64 {
        match self {
            Number::Int(value) => value as f64,
            Number::Real(value) => value,
        }
    }

    pub fn is_true(self) -> bool {
        self.real() != 0.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub value: Number,
    pub text: String,
    /// Unless it is written in the plainest way.
    pub form: Option<Feature>,
}

impl Literal {
    /// The plainest way to write a value. A program's literals are never negative, but its input may be.
    pub fn plain(scalar: Scalar, value: Number) -> Literal {
        let mut text = match (scalar, value) {
            (Scalar::Bool, _) => value.is_true().to_string(),
            (Scalar::Char, Number::Int(code)) => format!("'{}'", char::from(code as u8)),
            (_, Number::Int(value)) => value.to_string(),
            (Scalar::Float, Number::Real(value)) => (value as f32).to_string(),
            (_, Number::Real(value)) => value.to_string(),
        };
        if scalar.is_fraction() && !text.contains('.') {
            text += ".0";
        }
        Literal { value, text, form: None }
    }
}

/// One character of a string or a character literal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glyph {
    pub value: char,
    /// The character after the backslash, if it is written as an escape.
    pub escape: Option<char>,
}

impl Glyph {
    pub const fn plain(value: char) -> Glyph {
        Glyph { value, escape: None }
    }

    pub fn text(self) -> String {
        match self.escape {
            Some(escape) => format!("\\{escape}"),
            None => self.value.to_string(),
        }
    }
}
