//! Constant expressions: the lengths of arrays, and the initialisers of constants and globals.
//!
//! The tree is evaluated with the IR's own operations, so the result is the one that a run would
//! give. An operand that `&&` or `||` skips is checked like any other, but cannot fault.

use toolkit_ir::{Op, Type, Value};
use toolkit_source::Diagnostic;

use super::conversions;
use crate::cact::expression::Typed;
use crate::cact::lower::Lowerer;
use crate::cact::symbols::Known;
use crate::cact::types::{Scalar, Shape};
use crate::lowering::usual_operation;
use crate::syntax::ast::{Expr, ExprKind, Name};

#[derive(Clone, Copy)]
pub struct Constant {
    pub scalar: Scalar,
    pub value: Value,
}

impl Constant {
    pub fn converted(self, scalar: Scalar) -> Constant {
        let (mut ty, mut value) = (self.scalar.ir(), self.value);
        for &step in conversions::steps(self.scalar, scalar) {
            value = apply(step, ty, value, value).unwrap_or_default();
            ty = Type::F64;
        }
        Constant { scalar, value }
    }

    fn truth(holds: bool) -> Constant {
        Constant { scalar: Scalar::Int, value: holds.into() }
    }

    fn is_true(self) -> bool {
        apply(Op::Ne, self.scalar.ir(), self.value, Value::ZERO) == Some(true.into())
    }
}

/// `None` if the operation faults.
fn apply(op: Op, ty: Type, a: Value, b: Value) -> Option<Value> {
    op.apply(ty, a, b).and_then(Result::ok)
}

impl<'s> Lowerer<'s> {
    pub fn constant(&mut self, expr: &Expr<'s>) -> Option<Constant> {
        self.evaluate(expr, false)
    }

    /// A constant expression that must be an `int`.
    pub fn constant_integer(&mut self, expr: &Expr<'s>) -> Option<Value> {
        self.integer(expr, false)
    }

    /// The value of a `const` scalar, wherever it is used.
    pub fn named_constant(&mut self, expr: &Expr) -> Option<Typed> {
        let ExprKind::Name(name) = expr.kind else { return None };
        let (binding, _) = self.variables.get(name.text)?;
        let Known::Values(values) = &binding.known else { return None };
        if binding.shape.is_array() {
            return None;
        }
        let scalar = binding.shape.scalar;
        Some(Typed::scalar(self.context.builder.constant(scalar.ir(), values[&0]), scalar))
    }

    fn integer(&mut self, expr: &Expr<'s>, is_skipped: bool) -> Option<Value> {
        let Constant { scalar, value } = self.evaluate(expr, is_skipped)?;
        if scalar != Scalar::Int {
            let found = Shape::from(scalar).to_string();
            return self.context.errors.mismatch(expr.span, "`int`", &found);
        }
        Some(value)
    }

    fn evaluate(&mut self, expr: &Expr<'s>, is_skipped: bool) -> Option<Constant> {
        match &expr.kind {
            ExprKind::Literal(literal, _) => {
                let (scalar, value) = self.literal(literal, expr.span)?;
                Some(Constant { scalar, value })
            }
            ExprKind::Name(name) | ExprKind::Index(name, _) => {
                self.element(*name, expr.children(), is_skipped)
            }
            ExprKind::Group(inner) => self.evaluate(inner, is_skipped),
            ExprKind::Unary(operator, operand) => {
                let operand @ Constant { scalar, value } = self.evaluate(operand, is_skipped)?;
                Some(match operator.text {
                    "!" => Constant::truth(!operand.is_true()),
                    "-" => Constant { scalar, value: apply(Op::Neg, scalar.ir(), value, value)? },
                    _ => operand,
                })
            }
            ExprKind::Binary(operator, sides) => self.evaluate_binary(*operator, sides, is_skipped),
            ExprKind::Call(name, _) => self.not_constant(*name, "is called"),
            ExprKind::List(_) | ExprKind::Cast(..) => self.expr(expr).and(None),
        }
    }

    fn evaluate_binary(
        &mut self,
        operator: Name,
        [left, right]: &[Expr<'s>; 2],
        is_skipped: bool,
    ) -> Option<Constant> {
        let op = usual_operation(operator.text);
        let left = self.evaluate(left, is_skipped)?;
        if matches!(op, Op::And | Op::Or) {
            let is_settled = left.is_true() == (op == Op::Or);
            let right = self.evaluate(right, is_skipped || is_settled)?;
            return Some(Constant::truth(if is_settled { left } else { right }.is_true()));
        }
        let right = self.evaluate(right, is_skipped)?;
        let scalar = if left.scalar == right.scalar { left.scalar } else { Scalar::Float };
        if op == Op::Rem && scalar != Scalar::Int {
            let found = format!("`{}` and `{}`", left.scalar.name(), right.scalar.name());
            return self.context.errors.operands(operator, "two `int`s", &found);
        }
        let value =
            apply(op, scalar.ir(), left.converted(scalar).value, right.converted(scalar).value);
        if value.is_none() && !is_skipped {
            return self
                .context
                .errors
                .at(operator.span, "this constant expression divides by zero");
        }
        let scalar = if op.is_comparison() { Scalar::Int } else { scalar };
        Some(Constant { scalar, value: value.unwrap_or_default() })
    }

    /// A `const` scalar, or an element of a `const` array.
    fn element(&mut self, name: Name, indices: &[Expr<'s>], is_skipped: bool) -> Option<Constant> {
        let errors = &mut self.context.errors;
        let binding = self.variables.resolve("variable", name, errors)?.0.clone();
        let values = match &binding.known {
            Known::Values(values) => values,
            Known::Faulty => return None,
            Known::Nothing if binding.constant => {
                return self.not_constant(name, "has no value yet");
            }
            Known::Nothing => return self.not_constant(name, "is a variable"),
        };
        let Shape { scalar, lengths } = &binding.shape;
        if indices.len() != lengths.len() {
            let amount = if indices.len() < lengths.len() { "few" } else { "many" };
            let message =
                format!("`{}` has too {amount} indices: its type is {}", name.text, binding.shape);
            return errors.at(name.span, message);
        }
        let mut offset = 0_u64;
        for (index, &length) in indices.iter().zip(lengths.iter().flatten()) {
            let Value(position) = self.integer(index, is_skipped)?;
            if !is_skipped && !(0..length.into()).contains(&position) {
                let message =
                    format!("the index {position} is out of range for a length of {length}");
                return self.context.errors.at(index.span, message);
            }
            offset = offset.wrapping_mul(length.into()).wrapping_add(position as u64);
        }
        Some(Constant { scalar: *scalar, value: values.get(&offset).copied().unwrap_or_default() })
    }

    fn not_constant<T>(&mut self, name: Name, cause: &str) -> Option<T> {
        let message = format!("expected a constant expression, but `{}` {cause}", name.text);
        let help = "a length, and the initialiser of a constant or a global, is made of literals \
                    and earlier constants";
        self.context.errors.add(Diagnostic::error(name.span, message).with_help(help.to_owned()))
    }
}
