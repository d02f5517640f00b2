//! Expressions and their types. An array is a `ref`, and anything else is an int.

use toolkit_ir::{ExprId, Op, Type};
use toolkit_source::Span;

use super::lower::Lowerer;
use super::variables::describe;
use crate::lowering::usual_operation;
use crate::mandrill::widths::{narrow, widen};
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

impl<'s> Lowerer<'s> {
    /// A value of either type.
    pub fn expr(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let builder = &mut self.context.builder;
        match &expr.kind {
            &ExprKind::Literal(Literal::Int(number), _) => self.number(number, expr.span),
            ExprKind::Literal(Literal::String(text), _) => {
                Some(self.strings.make(text, &mut self.context))
            }
            ExprKind::Name(Name { text: "read", .. }) => Some(builder.op(Op::ReadTokenI64, &[])),
            ExprKind::Name(Name { text: "get", .. }) => Some(builder.op(Op::ReadCodePoint, &[])),
            &ExprKind::Name(name) => {
                let variable = self.variables.find(name, Type::I32, &mut self.context)?;
                Some(self.context.builder.get(variable.var, variable.ty))
            }
            ExprKind::Index(name, indices) => {
                let operands = self.element(*name, &indices[0])?;
                Some(self.context.builder.op(Op::LoadHeap, &operands))
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides),
            ExprKind::Group(inner) => self.expr(inner),
            _ => unreachable!("the grammar has no such expression"),
        }
    }

    /// A value that must be an int, of any width.
    pub fn int(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        match self.context.builder.ty(value) {
            Type::Ref => self.context.errors.mismatch(expr.span, "an int", "an array"),
            _ => Some(value),
        }
    }

    /// The low 32 bits of a value that must be an int.
    pub fn narrow_int(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.int(expr)?;
        Some(narrow(&mut self.context.builder, value))
    }

    /// A value that must be an array.
    pub fn array(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        match self.context.builder.ty(value) {
            Type::Ref => Some(value),
            _ => self.context.errors.mismatch(expr.span, "an array", "an int"),
        }
    }

    /// The array and the index of `name[index]`.
    pub fn element(&mut self, name: Name<'s>, index: &Expr<'s>) -> Option<[ExprId; 2]> {
        let array = self.variables.expect(name, Type::Ref, &mut self.context);
        let position = self.narrow_int(index)?;
        let array = array?.var;
        self.bounds.indexed(name, array, position, index.span, &mut self.context);
        Some([self.context.builder.get(array, Type::Ref), position])
    }

    fn number(&mut self, number: u64, span: Span) -> Option<ExprId> {
        if let Ok(small) = i32::try_from(number) {
            Some(self.context.builder.i32(small))
        } else if let Ok(large) = i64::try_from(number) {
            Some(self.context.builder.i64(large))
        } else {
            let message = format!("this number is too large; the largest is {}", i64::MAX);
            self.context.errors.at(span, message)
        }
    }

    fn binary(&mut self, operator: Name, sides: &[Expr<'s>; 2]) -> Option<ExprId> {
        let (left, right) = (self.expr(&sides[0]), self.expr(&sides[1]));
        let (left, right) = (left?, right?);
        let op = usual_operation(operator.text);
        let is_equality = matches!(op, Op::Eq | Op::Ne);
        let builder = &mut self.context.builder;
        match (builder.ty(left), builder.ty(right)) {
            (Type::Ref, Type::Ref) if is_equality => Some(builder.op(op, &[left, right])),
            (left, right) if left == Type::Ref || right == Type::Ref => {
                let needs = if is_equality { "two ints or two arrays" } else { "two ints" };
                let found = format!("{} and {}", describe(left), describe(right));
                self.context.errors.operands(operator, needs, &found)
            }
            _ => {
                let operands = [widen(builder, left), widen(builder, right)];
                Some(builder.op(op, &operands))
            }
        }
    }

    /// Every argument is checked, even if the function is unknown or takes fewer.
    fn call(&mut self, name: Name<'s>, arguments: &[Expr<'s>]) -> Option<ExprId> {
        let found = self.functions.resolve("function", name, &mut self.context.errors);
        let callee = found.map(|(&id, _)| id);
        let parameters = match callee {
            Some(id) => self.context.module.function(id).parameters(),
            None => &[],
        };
        let count = parameters.len();
        let types: Vec<Type> = parameters.iter().take(arguments.len()).map(|it| it.ty).collect();
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            values.push(match types.get(position) {
                Some(Type::Ref) => self.array(argument),
                Some(_) => self.narrow_int(argument),
                None => self.expr(argument),
            });
        }
        let callee = callee?;
        self.context.errors.check_argument_count(name, count, arguments.len())?;
        let values: Option<Vec<ExprId>> = values.into_iter().collect();
        Some(self.context.call(callee, &values?))
    }
}
