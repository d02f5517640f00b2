//! The spelling of constants, in both directions.

use super::lexer::{Kind, Token};
use crate::types::{Type, Value};

/// A constant, with the type that its spelling shows.
pub struct Literal {
    pub ty: Type,
    pub value: Value,
}

impl Literal {
    /// Reads a token, which may have had a minus before it. The sign is part of the constant,
    /// since the least integer has no positive counterpart.
    pub fn parse(token: Token, is_negative: bool) -> Option<Literal> {
        match (token.kind, token.text) {
            (Kind::Word, "true" | "false") if !is_negative => {
                Some(Literal { ty: Type::Bool, value: (token.text == "true").into() })
            }
            (Kind::Word, "null") if !is_negative => {
                Some(Literal { ty: Type::Ref, value: Value::ZERO })
            }
            (Kind::Word, "inf" | "inff" | "nan" | "nanf") => float(token.text, is_negative),
            (Kind::Character, _) if !is_negative => {
                Some(Literal { ty: Type::I32, value: Value(token.text.as_bytes()[1].into()) })
            }
            (Kind::Number, _) => number(token.text, is_negative),
            _ => None,
        }
    }

    /// The text that reads back as this constant.
    pub fn spelling(&self) -> String {
        match self.ty {
            Type::Bool => (self.value.0 != 0).to_string(),
            Type::Ref => "null".to_owned(),
            Type::I64 => format!("{}L", self.value.0),
            Type::F32 => format!("{:?}f", self.value.float() as f32).to_lowercase(),
            Type::F64 => format!("{:?}", self.value.float()).to_lowercase(),
            _ => self.value.0.to_string(),
        }
    }
}

/// Gives `None` for an integer that its type cannot hold.
fn number(text: &str, is_negative: bool) -> Option<Literal> {
    let (digits, ty) = match text.strip_suffix('L') {
        Some(digits) => (digits, Type::I64),
        None => (text, Type::I32),
    };
    let (digits, radix) = match digits.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (digits, 10),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return float(text, is_negative);
    }
    let magnitude = i128::from_str_radix(digits, radix).ok()?;
    let value = Value(i64::try_from(if is_negative { -magnitude } else { magnitude }).ok()?);
    if value.fit(ty) == value { Some(Literal { ty, value }) } else { None }
}

fn float(text: &str, is_negative: bool) -> Option<Literal> {
    let (ty, magnitude) = match text.parse::<f64>() {
        Ok(double) => (Type::F64, double),
        Err(_) => (Type::F32, text.strip_suffix('f')?.parse::<f32>().ok()?.into()),
    };
    let sign = if is_negative { -1.0 } else { 1.0 };
    Some(Literal { ty, value: Value::from_float(magnitude.copysign(sign)) })
}
