//! What each pure operation computes. The evaluator and the constant folder both ask here.

use crate::op::{Op, OpClass};
use crate::trap::Trap;
use crate::types::{Type, Value};

impl Op {
    /// Applies the operation to operands of type `ty`; `b` is ignored if there is only one.
    /// Gives `None` for an operation on arrays, the heap, the stack, input or output.
    pub fn apply(self, ty: Type, a: Value, b: Value) -> Option<Result<Value, Trap>> {
        if ty.is_float() && self == Op::DivOrFault && b.float() == 0.0 {
            Some(Err(Trap::DivisionByZero))
        } else if ty.is_float() {
            self.on_floats(ty, a.float(), b.float()).map(Ok)
        } else if self.class() == OpClass::Encoded {
            self.on_encoded(a, b).map(Ok)
        } else if self.is_division() {
            Some(self.divide(ty, a.0, b.0))
        } else if self == Op::CheckIndex {
            Some(if (0..b.0).contains(&a.0) { Ok(a) } else { Err(Trap::IndexOutOfRange) })
        } else {
            self.on_integers(ty, a.0, b.0).map(Ok)
        }
    }

    fn on_integers(self, ty: Type, a: i64, b: i64) -> Option<Value> {
        Some(match self.wrapping() {
            Op::Add => Value(a.wrapping_add(b)).fit(ty),
            Op::Sub => Value(a.wrapping_sub(b)).fit(ty),
            Op::Mul => Value(a.wrapping_mul(b)).fit(ty),
            Op::Neg => Value(a.wrapping_neg()).fit(ty),
            Op::Not => (a == 0).into(),
            Op::And | Op::Mask => Value(a & b),
            Op::Or => Value(a | b),
            Op::ToI32 => Value(a).fit(Type::I32),
            Op::ToI64 | Op::FromBits => Value(a),
            Op::ToF64 => Value::from_float(a as f64),
            Op::High => Value(a >> 32),
            Op::Join => Value(a << 32 | i64::from(b as u32)),
            _ => return self.compare(a, b),
        })
    }

    fn divide(self, ty: Type, a: i64, b: i64) -> Result<Value, Trap> {
        let overflows = a == ty.bounds().0 && b == -1;
        match self {
            _ if b == 0 => Err(Trap::DivisionByZero),
            Op::DivOrFault | Op::RemOrFault if overflows => Err(Trap::DivisionOverflow),
            Op::DivMinusOne if overflows => Ok(Value(-1)),
            Op::Rem | Op::RemOrFault => Ok(Value(a.wrapping_rem(b))),
            _ => Ok(Value(a.wrapping_div(b)).fit(ty)),
        }
    }

    /// An `f64` has more than twice the digits of an `f32`, so rounding twice is exact here.
    fn on_floats(self, ty: Type, a: f64, b: f64) -> Option<Value> {
        let rounded = |result: f64| Value::from_float(result).fit(ty);
        Some(match self {
            Op::Add => rounded(a + b),
            Op::Sub => rounded(a - b),
            Op::Mul => rounded(a * b),
            Op::Div | Op::DivOrFault => rounded(a / b),
            Op::Neg => rounded(-a),
            Op::Differs => a.partial_cmp(&b).is_some_and(|order| order.is_ne()).into(),
            Op::AnyBit => (a.to_bits() != 0).into(),
            Op::Negative => (a.is_sign_negative() && !a.is_nan()).into(),
            Op::ToI32 if a.abs() < 2147483648.0 => Value(a as i64),
            Op::ToI32 => Value(i32::MIN.into()),
            Op::SaturateI32 => Value((a as i32).into()),
            Op::ToI64 => Value(a as i64),
            Op::ToF32 => Value::from_float(a).fit(Type::F32),
            Op::ToF64 | Op::Bits => Value::from_float(a),
            _ => return self.compare(a, b),
        })
    }

    fn on_encoded(self, a: Value, b: Value) -> Option<Value> {
        let plain = Op::ALL.iter().find(|op| op.encoded() == Some(self))?;
        let [a, b] = [a, b].map(|encoded| f64::from(f32::from_bits(encoded.0 as u32)));
        let result = plain.on_floats(Type::F32, a, b)?;
        Some(if plain.is_comparison() { result } else { result.encoded() })
    }

    fn compare<T: PartialOrd>(self, a: T, b: T) -> Option<Value> {
        let holds = match self {
            Op::Eq => a == b,
            Op::Ne => a != b,
            Op::Lt => a < b,
            Op::Le => a <= b,
            Op::Gt => a > b,
            Op::Ge => a >= b,
            _ => return None,
        };
        Some(holds.into())
    }
}
