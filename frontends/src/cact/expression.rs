//! Expressions. CACT converts nothing, so both operands of an operator have one type.

use toolkit_ir::{ExprId, Op, Type, Value};
use toolkit_source::Diagnostic;

use super::edition::Edition;
use super::lower::Lowerer;
use super::types::{Scalar, Shape};
use crate::lowering::usual_operation;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

/// A value and its type. If that is an array, the value is the element being computed.
pub struct Typed {
    pub value: ExprId,
    pub shape: Shape,
}

impl Typed {
    pub fn scalar(value: ExprId, scalar: Scalar) -> Typed {
        Typed { value, shape: scalar.into() }
    }
}

impl<'s> Lowerer<'s> {
    /// An expression that must have this type.
    pub fn typed(&mut self, expr: &Expr<'s>, scalar: Scalar) -> Option<ExprId> {
        self.shaped(expr, &scalar.into())
    }

    /// The same, where the type may be an array's.
    pub fn shaped(&mut self, expr: &Expr<'s>, expected: &Shape) -> Option<ExprId> {
        let Typed { value, shape: found } = self.expr(expr)?;
        if found == *expected {
            return Some(value);
        }
        let is_array_parameter = found.lengths == [None];
        if is_array_parameter && found.scalar == expected.scalar && expected.is_array() {
            // This fails, with the reason why the parameter cannot be used whole.
            self.whole_length(&found, expr.span);
            return None;
        }
        let mut found = found.to_string();
        let is_double = matches!(expr.kind, ExprKind::Literal(Literal::Double(_), _));
        if is_double && expected.scalar == Scalar::Float {
            found += "; a `float` literal ends in `f`";
        }
        self.context.errors.mismatch(expr.span, &expected.to_string(), &found)
    }

    /// Gives a `bool`.
    pub fn truth(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let Typed { value, shape } = self.expr(expr)?;
        match shape.scalar {
            _ if shape.is_array() => {}
            Scalar::Void => {}
            Scalar::Bool => return Some(value),
            _ if self.cact.edition == Edition::Y2025 => return Some(self.context.truth(value)),
            _ => {
                let message = format!("expected `bool`, found {shape}");
                let help = Edition::Y2025.has("numbers as conditions");
                return self
                    .context
                    .errors
                    .add(Diagnostic::error(expr.span, message).with_help(help));
            }
        }
        self.context.errors.mismatch(expr.span, "a condition", &shape.to_string())
    }

    pub fn expr(&mut self, expr: &Expr<'s>) -> Option<Typed> {
        match &expr.kind {
            ExprKind::Literal(literal, _) => Some(self.literal(literal)),
            ExprKind::Name(Name { text: word @ ("true" | "false"), .. })
                if self.cact.edition.reserves(word) =>
            {
                let value = self.context.builder.constant(Type::Bool, (*word == "true").into());
                Some(Typed::scalar(value, Scalar::Bool))
            }
            ExprKind::Name(name) | ExprKind::Index(name, _) => {
                let place = self.place(*name, expr.children())?;
                Some(Typed { value: self.load(&place), shape: place.shape })
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides),
            ExprKind::List(_) => {
                self.context.errors.at(expr.span, "these braces have no array to initialise")
            }
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::Cast(..) => unreachable!("the grammar has no casts"),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Typed {
        let (scalar, value) = match *literal {
            Literal::Int(bits) => (Scalar::Int, Value(bits as i64)),
            Literal::Char(code) => (Scalar::Char, Value(code.into())),
            Literal::Float(value) => (Scalar::Float, Value::from_float(value.into())),
            Literal::Double(value) => (Scalar::Double, Value::from_float(value)),
            Literal::String(_) => unreachable!("the grammar has no strings"),
        };
        Typed::scalar(self.context.builder.constant(scalar.ir(), value), scalar)
    }

    /// The result of a comparison or of `!`, which since 2025 is an `int`.
    fn logical(&mut self, value: ExprId) -> Typed {
        match self.cact.edition {
            Edition::Y2025 => {
                Typed::scalar(self.context.builder.op(Op::ToI32, &[value]), Scalar::Int)
            }
            _ => Typed::scalar(value, Scalar::Bool),
        }
    }

    fn unary(&mut self, operator: Name, operand: &Expr<'s>) -> Option<Typed> {
        if operator.text == "!" {
            let operand = self.truth(operand)?;
            let value = self.context.builder.op(Op::Not, &[operand]);
            return Some(self.logical(value));
        }
        let Typed { value, shape } = self.expr(operand)?;
        if shape.is_array() || !shape.scalar.is_number() {
            return self.context.errors.operands(operator, "a number", &shape.to_string());
        }
        let is_minus = operator.text == "-";
        let value = if is_minus { self.context.builder.op(Op::Neg, &[value]) } else { value };
        Some(Typed { value, shape })
    }

    fn binary(&mut self, operator: Name, [left, right]: &[Expr<'s>; 2]) -> Option<Typed> {
        let (left, right) = (self.expr(left), self.expr(right));
        let Typed { value: left, shape } = left?;
        let Typed { value: right, shape: other } = right?;
        let op = usual_operation(operator.text);
        let (needs, suits) = match (op, shape.scalar) {
            _ if op.is_comparison() && shape.is_array() => {
                ("single values, since arrays cannot be compared", false)
            }
            (Op::Eq | Op::Ne, scalar) => ("two values of one type", scalar != Scalar::Void),
            (Op::Rem, scalar) => ("two `int`s", scalar == Scalar::Int),
            (_, scalar) => (
                "two numbers of one type",
                scalar.is_number() || scalar == Scalar::Char && op.is_comparison(),
            ),
        };
        if !suits || shape != other {
            return self.context.errors.operands(operator, needs, &format!("{shape} and {other}"));
        }
        if shape.is_array() {
            self.whole_length(&shape, operator.span)?;
        }
        let value = self.context.builder.op(op, &[left, right]);
        Some(if op.is_comparison() { self.logical(value) } else { Typed { value, shape } })
    }
}
