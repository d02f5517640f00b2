//! Expressions. Both operands of an operator have one type: CACT converts nothing, and SysY
//! converts them first.

use toolkit_ir::{ExprId, Op, Type, Value};
use toolkit_source::{Diagnostic, Span};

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
    /// An expression that must have this type, or in SysY convert to it.
    pub fn typed(&mut self, expr: &Expr<'s>, scalar: Scalar) -> Option<ExprId> {
        let found = self.expr(expr)?;
        let found = self.convert(found, scalar);
        self.expect(expr, found, &scalar.into())
    }

    /// An expression that must have exactly this type, which may be an array's.
    pub fn shaped(&mut self, expr: &Expr<'s>, expected: &Shape) -> Option<ExprId> {
        let found = self.expr(expr)?;
        self.expect(expr, found, expected)
    }

    fn expect(&mut self, expr: &Expr<'s>, found: Typed, expected: &Shape) -> Option<ExprId> {
        let Typed { value, shape: found } = found;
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
            _ if !self.cact.edition.has_bool() => return Some(self.context.truth(value)),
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
            ExprKind::Literal(literal, _) => {
                let (scalar, value) = self.literal(literal, expr.span)?;
                Some(Typed::scalar(self.context.builder.constant(scalar.ir(), value), scalar))
            }
            ExprKind::Name(Name { text: word @ ("true" | "false"), .. })
                if self.cact.edition.reserves(word) =>
            {
                let value = self.context.builder.constant(Type::Bool, (*word == "true").into());
                Some(Typed::scalar(value, Scalar::Bool))
            }
            ExprKind::Name(name) | ExprKind::Index(name, _) => {
                if let Some(constant) = self.named_constant(expr) {
                    return Some(constant);
                }
                let place = self.place(*name, expr.children())?;
                Some(Typed { value: self.load(&place), shape: place.shape })
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(Name { text: "&&" | "||", .. }, _) => Some(self.short_circuit(expr)),
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides),
            ExprKind::List(_) => {
                self.context.errors.at(expr.span, "these braces have no array to initialise")
            }
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::Cast(..) => unreachable!("the grammar has no casts"),
        }
    }

    pub fn literal(&mut self, literal: &Literal, span: Span) -> Option<(Scalar, Value)> {
        Some(match *literal {
            Literal::Int(bits) => (Scalar::Int, Value(bits as i64).fit(Type::I32)),
            Literal::Char(code) => (Scalar::Char, Value(code.into())),
            Literal::Float(value) => (Scalar::Float, Value::from_float(value.into())),
            Literal::Double(value) => (Scalar::Double, Value::from_float(value)),
            Literal::String(_) => {
                let message = "a string stands only as the first argument of `putf`";
                return self.context.errors.at(span, message);
            }
        })
    }

    /// The result of a comparison or of `!`, which is an `int` where there is no `bool`.
    fn logical(&mut self, value: ExprId) -> Typed {
        if self.cact.edition.has_bool() {
            return Typed::scalar(value, Scalar::Bool);
        }
        Typed::scalar(self.context.builder.op(Op::ToI32, &[value]), Scalar::Int)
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
        let mut first = self.expr(left);
        if let Some(first) = &mut first {
            self.hold_before(right, [&mut first.value]);
        }
        let second = self.expr(right);
        let (mut first, mut second) = (first?, second?);
        let op = usual_operation(operator.text);
        if op != Op::Rem && [first.shape.scalar, second.shape.scalar].contains(&Scalar::Float) {
            first = self.convert(first, Scalar::Float);
            second = self.convert(second, Scalar::Float);
        }
        let Typed { value: left, shape } = first;
        let Typed { value: right, shape: other } = second;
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
