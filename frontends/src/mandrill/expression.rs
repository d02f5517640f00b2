//! Expressions. Variables hold 32 bits and arithmetic has 64, so operands are widened.

use toolkit_ir::{ExprId, Op, Type};

use super::lower::Lowerer;
use super::widths::widen;
use crate::lowering::usual_operation;
use crate::syntax::ast::{Expr, ExprKind, Literal};

impl<'s> Lowerer<'s> {
    /// Gives the narrowest type that holds the value: `bool`, `i32` or `i64`.
    pub fn expr(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let builder = &mut self.context.builder;
        match &expr.kind {
            &ExprKind::Literal(Literal::Int(number), _) => Some(builder.i32(number as i32)),
            &ExprKind::Literal(Literal::Char(code), _) => Some(builder.i32(code.into())),
            &ExprKind::Name(name) => match name.text {
                "read" => Some(builder.op(Op::ScanI64, &[])),
                "get" => Some(builder.op(Op::ReadByteOrZero, &[])),
                "write" | "put" => {
                    let message = format!("`{}` can be assigned to, but has no value", name.text);
                    self.context.errors.at(name.span, message)
                }
                _ => {
                    let variable = self.variable(name);
                    Some(self.context.builder.get(variable, Type::I32))
                }
            },
            ExprKind::Binary(operator, sides) => {
                let (left, right) = (self.wide(&sides[0]), self.wide(&sides[1]));
                Some(self.context.builder.op(usual_operation(operator.text), &[left?, right?]))
            }
            ExprKind::Group(inner) => self.expr(inner),
            _ => unreachable!("Mandrill's grammar has no such expression"),
        }
    }

    fn wide(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        Some(widen(&mut self.context.builder, value))
    }
}
