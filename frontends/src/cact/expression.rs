//! Expressions and calls.

use toolkit_ir::{ExprId, Op, Type, Value};

use super::Edition;
use super::library::from_other_edition;
use super::lower::{Binding, Callee, Lowerer};
use super::types::{Scalar, Shape};
use crate::lowering::usual_operation;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

/// A value and its type. If that is an array, the value is the element being computed.
pub type Typed = (ExprId, Shape);

impl<'s> Lowerer<'s> {
    pub fn typed(&mut self, expr: &Expr<'s>, scalar: Scalar) -> Option<ExprId> {
        self.shaped(expr, &scalar.into())
    }

    pub fn shaped(&mut self, expr: &Expr<'s>, expected: &Shape) -> Option<ExprId> {
        match self.expr(expr)? {
            (value, found) if found == *expected => Some(value),
            (_, found)
                if found.lengths == [None]
                    && found.scalar == expected.scalar
                    && expected.is_array() =>
            {
                self.whole_length(&found, expr.span).and(None)
            }
            (_, found)
                if matches!(expr.kind, ExprKind::Literal(Literal::Double(_), _))
                    && expected.scalar == Scalar::Float =>
            {
                self.context.errors.at(
                    expr.span,
                    format!("expected {expected}, found {found}; a `float` literal ends in `f`"),
                )
            }
            (_, found) => {
                self.context.errors.mismatch(expr.span, &expected.to_string(), &found.to_string())
            }
        }
    }

    /// Gives a `bool`.
    pub fn truth(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let (value, shape) = self.expr(expr)?;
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
                    .add(toolkit_source::Diagnostic::error(expr.span, message).with_help(help));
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
                Some((
                    self.context.builder.constant(Type::Bool, (*word == "true").into()),
                    Scalar::Bool.into(),
                ))
            }
            ExprKind::Name(name) | ExprKind::Index(name, _) => {
                let place = self.place(*name, expr.children())?;
                Some((self.load(&place), place.shape))
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides),
            ExprKind::List(_) => {
                self.context.errors.at(expr.span, "these braces have no array to initialise")
            }
            _ => self.expr(expr.children().first()?),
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
        (self.context.builder.constant(scalar.ir(), value), scalar.into())
    }

    /// The result of a comparison or of `!`, which since 2025 is an `int`.
    fn logical(&mut self, value: ExprId) -> Typed {
        match self.cact.edition {
            Edition::Y2025 => (self.context.builder.op(Op::ToI32, &[value]), Scalar::Int.into()),
            _ => (value, Scalar::Bool.into()),
        }
    }

    fn unary(&mut self, operator: Name, operand: &Expr<'s>) -> Option<Typed> {
        if operator.text == "!" {
            let operand = self.truth(operand)?;
            let value = self.context.builder.op(Op::Not, &[operand]);
            return Some(self.logical(value));
        }
        let (value, shape) = self.expr(operand)?;
        if shape.is_array() || !shape.scalar.is_number() {
            return self.context.errors.operands(operator, "a number", &shape.to_string());
        }
        Some((
            if operator.text == "-" { self.context.builder.op(Op::Neg, &[value]) } else { value },
            shape,
        ))
    }

    fn binary(&mut self, operator: Name, [left, right]: &[Expr<'s>; 2]) -> Option<Typed> {
        let (left, right) = (self.expr(left), self.expr(right));
        let ((left, shape), (right, other)) = (left?, right?);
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
        Some(if op.is_comparison() { self.logical(value) } else { (value, shape) })
    }

    fn call(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<Typed> {
        let errors = &mut self.context.errors;
        let callee = match from_other_edition(name.text)
            .filter(|_| self.functions.get(name.text).is_none())
        {
            Some(message) => errors.at(name.span, message),
            None if self.functions.get(name.text).is_none()
                && self.variables.get(name.text).is_some() =>
            {
                errors.not_a_function(name)
            }
            None => self.functions.resolve("function", name, errors).map(|found| found.0.clone()),
        };
        let Some(callee) = callee.filter(|callee| {
            let expected = match callee {
                Callee::Print(_) => 1,
                Callee::Get(_) => 0,
                Callee::Defined(signature) => signature.parameters.len(),
            };
            errors.check_argument_count(name, expected, arguments.len()).is_some()
        }) else {
            arguments.iter().for_each(|argument| _ = self.expr(argument));
            return None;
        };
        match callee {
            Callee::Print(scalar) => {
                let value = self.typed(&arguments[0], scalar)?;
                Some((self.print(scalar, value), Scalar::Void.into()))
            }
            Callee::Get(scalar) => Some((self.get(scalar), scalar.into())),
            Callee::Defined(signature) => {
                let pairs = signature.parameters.iter().zip(arguments);
                let values: Vec<_> =
                    pairs.map(|(parameter, argument)| self.argument(parameter, argument)).collect();
                let values = values.into_iter().collect::<Option<Vec<_>>>()?.concat();
                Some((self.context.call(signature.id, &values), signature.result.into()))
            }
        }
    }

    /// The one to three IR arguments that stand for one of CACT's.
    fn argument(&mut self, parameter: &Binding, argument: &Expr<'s>) -> Option<Vec<ExprId>> {
        let expected = &parameter.shape;
        if !expected.is_array() || self.array_shape(argument).is_none() {
            return Some(vec![self.shaped(argument, expected)?]);
        }
        let place = self.array_argument(argument)?;
        if !expected.accepts(&place.shape) {
            return self.context.errors.mismatch(
                argument.span,
                &expected.to_string(),
                &place.shape.to_string(),
            );
        }
        let offset =
            parameter.offset.map(|_| place.offset.unwrap_or_else(|| self.context.builder.i32(0)));
        Some(
            [Some(place.variable), offset, parameter.length.and(place.length)]
                .into_iter()
                .flatten()
                .collect(),
        )
    }
}
