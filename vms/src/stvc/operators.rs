//! What each operator gives.

use std::cmp::Ordering;

use toolkit_formats::stvc::{BinaryOp, UnaryOp};

use super::heap::cost;
use super::raise::{ErrorName, Raise};
use super::state::Interpreter;
use super::value::{Handle, Value, View};

/// An operator on numbers. `None` if it raises an error or the operands are not both numbers.
fn on_numbers(op: BinaryOp, left: Value, right: Value) -> Option<Value> {
    match left.as_ints(right) {
        Some((left, right)) => on_ints(op, left, right).map(Value::int),
        None => on_promoted(op, left, right),
    }
}

#[inline(always)]
pub fn on_ints(op: BinaryOp, a: i32, b: i32) -> Option<i32> {
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div if b != 0 => a.wrapping_div(b),
        BinaryOp::Mod if b != 0 => a.wrapping_rem(b),
        BinaryOp::ShiftLeft => a.wrapping_shl(b.try_into().ok()?),
        BinaryOp::ShiftRight => a.wrapping_shr(b.try_into().ok()?),
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::BitOr => a | b,
        BinaryOp::And => (a != 0 && b != 0).into(),
        BinaryOp::Or => (a != 0 || b != 0).into(),
        _ => compare(op, a, b)?.into(),
    })
}

#[inline(always)]
fn compare<T: PartialOrd>(op: BinaryOp, a: T, b: T) -> Option<bool> {
    Some(match op {
        BinaryOp::Less => a < b,
        BinaryOp::LessEqual => a <= b,
        BinaryOp::Greater => a > b,
        BinaryOp::GreaterEqual => a >= b,
        BinaryOp::Equal => a == b,
        BinaryOp::NotEqual => a != b,
        _ => return None,
    })
}

#[cold]
#[inline(never)]
pub fn on_promoted(op: BinaryOp, left: Value, right: Value) -> Option<Value> {
    macro_rules! in_type {
        ($view:ident, $a:expr, $b:expr) => {{
            let (a, b) = ($a, $b);
            Some(Value::from(View::$view(match op {
                BinaryOp::Add => a + b,
                BinaryOp::Sub => a - b,
                BinaryOp::Mul => a * b,
                BinaryOp::Div if b != 0.0 => a / b,
                BinaryOp::Mod if b != 0.0 => a - (a / b).trunc() * b,
                _ => return compare(op, a, b).map(Value::int),
            })))
        }};
    }
    let (a, b) = (as_double(left)?, as_double(right)?);
    if matches!(left.view(), View::Double(_)) || matches!(right.view(), View::Double(_)) {
        in_type!(Double, a, b)
    } else {
        in_type!(Float, a as f32, b as f32)
    }
}

/// Every number is exactly a double.
#[inline(always)]
pub fn as_double(value: Value) -> Option<f64> {
    match value.view() {
        View::Int(number) => Some(number.into()),
        View::Float(number) => Some(number.into()),
        View::Double(number) => Some(number),
        _ => None,
    }
}

/// `None` for `arr`, and if it raises an error.
#[inline]
pub fn on_one(op: UnaryOp, value: Value) -> Option<Value> {
    Some(match (op, value.view()) {
        (UnaryOp::Not, _) if value.is_set() => Value::int(!value.is_true()),
        (UnaryOp::Pos, View::Int(_) | View::Float(_) | View::Double(_)) => value,
        (UnaryOp::Neg, View::Int(number)) => Value::int(number.wrapping_neg()),
        (UnaryOp::Neg, View::Float(number)) => View::Float(-number).into(),
        (UnaryOp::Neg, View::Double(number)) => View::Double(-number).into(),
        (UnaryOp::Complement, View::Int(number)) => Value::int(!number),
        _ => return None,
    })
}

impl Interpreter<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, value: Value) -> Result<Value, Raise> {
        let (UnaryOp::Array, Some(length)) = (op, value.as_int()) else {
            let unfit = || {
                ErrorName::Type.because(format_args!(
                    "`{}` cannot take {}",
                    op.mnemonic(),
                    value.type_name()
                ))
            };
            return on_one(op, value).ok_or_else(unfit);
        };
        let negative = |_| {
            ErrorName::Length.because(format_args!("a sequence cannot have the length {length}"))
        };
        let length = usize::try_from(length).map_err(negative)?;
        self.reserve(cost::<Value>(length))?;
        Ok(self.heap.add_sequence(vec![Value::NULL; length]))
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: Value,
        right: Value,
    ) -> Result<Value, Raise> {
        use BinaryOp::{Add, And, Div, Equal, Index, Mod, NotEqual, Or, ShiftLeft, ShiftRight};
        if let Some(result) = on_numbers(op, left, right) {
            return Ok(result);
        }
        let unfit = || {
            let (op, left, right) = (op.mnemonic(), left.type_name(), right.type_name());
            ErrorName::Type.because(format_args!("`{op}` cannot take {left} and {right}"))
        };
        let equality = |is_same: bool| Ok(Value::int(is_same == (op == Equal)));
        match (op, self.unbound(left).view(), self.unbound(right).view()) {
            (And, ..) => Ok(Value::int(left.is_true() && right.is_true())),
            (Or, ..) => Ok(Value::int(left.is_true() || right.is_true())),
            (Index, ..) => self
                .element(left, right)
                .map(|(sequence, index)| self.heap.records[sequence][index]),
            (Div | Mod, ..) if as_double(left).and(as_double(right)).is_some() => {
                Err(ErrorName::ZeroDivision.because("division by zero"))
            }
            (ShiftLeft | ShiftRight, View::Int(_), View::Int(count)) => {
                Err(ErrorName::NegativeShift.because(format_args!("the count is {count}")))
            }
            (Add, View::String(a), View::String(b)) => {
                self.reserve(cost::<u8>(self.heap.strings[a].len() + self.heap.strings[b].len()))?;
                Ok(self.heap.add_string([&self.heap.strings[a], &self.heap.strings[b]].concat()))
            }
            (Add, View::Sequence(a), View::Sequence(b)) => {
                self.reserve(cost::<Value>(
                    self.heap.records[a].len() + self.heap.records[b].len(),
                ))?;
                Ok(self.heap.add_sequence([&self.heap.records[a], &self.heap.records[b]].concat()))
            }
            (_, View::String(a), View::String(b)) => {
                let order = self.heap.strings[a].cmp(&self.heap.strings[b]);
                compare(op, order, Ordering::Equal).map(Value::int).ok_or_else(unfit)
            }
            (Equal | NotEqual, View::Null, View::Null) => equality(true),
            (Equal | NotEqual, View::Function(a), View::Function(b))
            | (Equal | NotEqual, View::Class(a), View::Class(b)) => equality(a == b),
            _ => Err(unfit()),
        }
    }

    /// A method's function, and any other value as it is.
    pub(super) fn unbound(&self, value: Value) -> Value {
        if let View::Method(method) = value.view() { self.heap.records[method][0] } else { value }
    }

    pub(super) fn element(&self, sequence: Value, index: Value) -> Result<(Handle, usize), Raise> {
        let Some((handle, position)) = sequence.as_sequence().zip(index.as_int()) else {
            let (sequence, index) = (sequence.type_name(), index.type_name());
            return Err(
                ErrorName::Type.because(format_args!("{sequence} cannot be indexed by {index}"))
            );
        };
        let length = self.heap.records[handle].len();
        match usize::try_from(position) {
            Ok(position) if position < length => Ok((handle, position)),
            _ => Err(ErrorName::Index
                .because(format_args!("index {position} is out of range for length {length}"))),
        }
    }
}
