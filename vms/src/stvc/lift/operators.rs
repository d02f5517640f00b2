//! Arithmetic on values whose types are known. In a word of 64 bits an int has its sign extended.

use toolkit_formats::stvc::{BinaryOp, UnaryOp};

use super::host::Request;
use super::state::{Lifter, Typed, ZERO};
use super::types::{Number, Type};
use crate::native::code::{Division, Failure, FloatCC, IntCC, Operator, Value};
use crate::stvc::raise::ErrorName;

impl Lifter<'_, '_> {
    /// 1 or 0.
    pub fn truth(&mut self, value: Typed) -> Value {
        match value.ty {
            Type::Number(Number::Int) => self.builder.compare(IntCC::NotEqual, value.word, ZERO),
            Type::Number(real) => self.compare_reals(real, FloatCC::NotEqual, value.word, ZERO),
            Type::Null => ZERO,
            _ => Value::Constant(1),
        }
    }

    pub fn compare_reals(&mut self, real: Number, condition: FloatCC, a: Value, b: Value) -> Value {
        let operator = match real {
            Number::Float => Operator::CompareSingles(condition),
            _ => Operator::CompareFloats(condition),
        };
        self.builder.compute(operator, &[a, b])
    }

    /// A number, or the text of one, as a float or a double.
    pub fn convert(&mut self, value: Typed, to: Number) -> Value {
        let (Type::Number(from) | Type::Text(from)) = value.ty else { return value.word };
        let double = match from {
            _ if from == to => return value.word,
            Number::Int => self.builder.compute(Operator::ToFloat, &[value.word]),
            Number::Float => self.builder.compute(Operator::FromSingle, &[value.word]),
            Number::Double => value.word,
        };
        if to == Number::Float {
            self.builder.compute(Operator::ToSingle, &[double])
        } else {
            double
        }
    }

    /// An operator whose result wraps to 32 bits.
    fn wrapping(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let result = self.builder.compute(operator, &[a, b]);
        self.narrow(result)
    }

    pub fn narrow(&mut self, word: Value) -> Value {
        if self.program.word_bits == 32 {
            word
        } else {
            self.builder.compute(Operator::Narrow, &[word])
        }
    }

    pub fn unary(&mut self, op: UnaryOp, value: Typed) -> Value {
        let word = value.word;
        match (op, value.ty) {
            (UnaryOp::Not, _) => {
                let truth = self.truth(value);
                self.builder.compare(IntCC::Equal, truth, ZERO)
            }
            (UnaryOp::Complement, _) => {
                self.builder.compute(Operator::Xor, &[word, Value::Constant(-1)])
            }
            (UnaryOp::Neg, Type::Number(Number::Int)) => self.wrapping(Operator::Sub, ZERO, word),
            (UnaryOp::Neg, Type::Number(Number::Float)) => {
                self.builder.compute(Operator::Xor, &[word, Value::Constant(1 << 31)])
            }
            (UnaryOp::Neg, _) => self.builder.compute(Operator::NegateFloat, &[word]),
            (UnaryOp::Pos | UnaryOp::Array, _) => word,
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed) -> Value {
        match (op, left.ty, right.ty) {
            (BinaryOp::And | BinaryOp::Or, ..) => {
                let (a, b) = (self.truth(left), self.truth(right));
                if op == BinaryOp::And {
                    self.builder.compute(Operator::And, &[a, b])
                } else {
                    self.either(a, b)
                }
            }
            (_, Type::Number(Number::Int), Type::Number(Number::Int)) => {
                self.on_ints(op, left.word, right.word)
            }
            (_, Type::Number(a), Type::Number(b)) => {
                let real = a.max(b);
                let (a, b) = (self.convert(left, real), self.convert(right, real));
                self.on_reals(op, real, a, b)
            }
            // What is left is the text of a number, compared with "0".
            (_, Type::Text(Number::Int), _) => {
                self.builder.compare(IntCC::SignedLessThan, left.word, ZERO)
            }
            _ => {
                let double = self.convert(left, Number::Double);
                self.ask_host(Request::HasMinus, &[double])
            }
        }
    }

    /// The VM has no unsigned comparison, so a bounds check is `i < 0` or `i >= n`. As unsigned, a
    /// negative `i` is beyond every `n` that is not negative, and one comparison does for both.
    fn either(&mut self, a: Value, b: Value) -> Value {
        let comparison = |value: Value| self.comparisons.get(&value.as_temporary()?).copied();
        if let Some((IntCC::SignedLessThan, index, ZERO)) = comparison(a)
            && let Some((IntCC::SignedGreaterThanOrEqual, same, mut length)) = comparison(b)
            && same == index
        {
            if !matches!(length, Value::Constant(0..)) {
                let is_negative = self.builder.compare(IntCC::SignedLessThan, length, ZERO);
                length = self.builder.compute(Operator::Select, &[is_negative, ZERO, length]);
            }
            return self.builder.compare(IntCC::UnsignedGreaterThanOrEqual, index, length);
        }
        self.builder.compute(Operator::Or, &[a, b])
    }

    fn on_ints(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let condition = match op {
            BinaryOp::Add => {
                let sum = self.wrapping(Operator::Add, a, b);
                if b == Value::Constant(i32::MIN.into()) {
                    self.biased.insert(sum, a);
                }
                return sum;
            }
            // This is how a program compares as unsigned.
            BinaryOp::Less
                if let (Some(&a), Some(&b)) = (self.biased.get(&a), self.biased.get(&b)) =>
            {
                return self.builder.compare(IntCC::UnsignedLessThan, a, b);
            }
            BinaryOp::Sub => return self.wrapping(Operator::Sub, a, b),
            BinaryOp::Mul => return self.wrapping(Operator::Mul, a, b),
            BinaryOp::Div => return self.divide(Division::Quotient, i32::MIN, a, b),
            BinaryOp::Mod => return self.divide(Division::Remainder, 0, a, b),
            BinaryOp::ShiftLeft => return self.shift(Operator::ShiftLeft, a, b),
            BinaryOp::ShiftRight => return self.shift(Operator::ShiftRight, a, b),
            BinaryOp::BitAnd => return self.builder.compute(Operator::And, &[a, b]),
            BinaryOp::BitXor => return self.builder.compute(Operator::Xor, &[a, b]),
            BinaryOp::BitOr => return self.builder.compute(Operator::Or, &[a, b]),
            BinaryOp::Less => IntCC::SignedLessThan,
            BinaryOp::LessEqual => IntCC::SignedLessThanOrEqual,
            BinaryOp::Greater => IntCC::SignedGreaterThan,
            BinaryOp::GreaterEqual => IntCC::SignedGreaterThanOrEqual,
            BinaryOp::Equal => IntCC::Equal,
            BinaryOp::NotEqual => IntCC::NotEqual,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Index => {
                unreachable!("{op:?} is no arithmetic")
            }
        };
        let result = self.builder.compare(condition, a, b);
        if let Value::Temporary(temporary) = result {
            self.comparisons.insert(temporary, (condition, a, b));
        }
        result
    }

    /// `overflow` is what comes of the least int divided by -1.
    fn divide(&mut self, division: Division, overflow: i32, a: Value, b: Value) -> Value {
        if !matches!(b, Value::Constant(1..)) {
            self.guard_divisor(b);
        }
        let result = self.builder.divide(division, Ok(overflow.into()), &[a, b]);
        let may_overflow = division == Division::Quotient && !matches!(b, Value::Constant(1..));
        if may_overflow { self.narrow(result) } else { result }
    }

    fn guard_divisor(&mut self, is_not_zero: Value) {
        let stop = ErrorName::ZeroDivision.uncaught("division by zero");
        self.builder.guard(is_not_zero, Failure::Stop(stop), &[]);
    }

    fn shift(&mut self, operator: Operator, value: Value, count: Value) -> Value {
        if !matches!(count, Value::Constant(0..)) {
            let is_valid = self.builder.compare(IntCC::SignedGreaterThanOrEqual, count, ZERO);
            self.builder.guard(is_valid, Failure::HAND_OVER, &[]);
        }
        let count = self.builder.compute(Operator::And, &[count, Value::Constant(31)]);
        self.wrapping(operator, value, count)
    }

    fn on_reals(&mut self, op: BinaryOp, real: Number, a: Value, b: Value) -> Value {
        if matches!(op, BinaryOp::Div | BinaryOp::Mod) {
            let is_not_zero = self.compare_reals(real, FloatCC::NotEqual, b, ZERO);
            self.guard_divisor(is_not_zero);
        }
        let (on_floats, on_doubles) = match op {
            // This is how a program converts to a double.
            BinaryOp::Mul if b == Value::Constant(1f64.to_bits().cast_signed()) => return a,
            BinaryOp::Add => (Operator::AddSingles, Operator::AddFloats),
            BinaryOp::Sub => (Operator::SubSingles, Operator::SubFloats),
            BinaryOp::Mul => (Operator::MulSingles, Operator::MulFloats),
            BinaryOp::Div => (Operator::DivSingles, Operator::DivFloats),
            BinaryOp::Mod => return self.ask_host(Request::Remainder(real), &[a, b]),
            BinaryOp::Less => return self.compare_reals(real, FloatCC::LessThan, a, b),
            BinaryOp::LessEqual => return self.compare_reals(real, FloatCC::LessThanOrEqual, a, b),
            BinaryOp::Greater => return self.compare_reals(real, FloatCC::GreaterThan, a, b),
            BinaryOp::GreaterEqual => {
                return self.compare_reals(real, FloatCC::GreaterThanOrEqual, a, b);
            }
            BinaryOp::Equal => return self.compare_reals(real, FloatCC::Equal, a, b),
            BinaryOp::NotEqual => return self.compare_reals(real, FloatCC::NotEqual, a, b),
            _ => unreachable!("no type is inferred for {op:?} on reals"),
        };
        self.builder.compute(if real == Number::Float { on_floats } else { on_doubles }, &[a, b])
    }
}
