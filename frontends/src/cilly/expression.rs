//! Expressions. A comparison stays a `bool` until something needs it as a number.

use toolkit_ir::{ExprId, Op, Type, Var};

use super::lower::{Callee, Lowerer};
use crate::lowering::usual_operation;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

impl<'s> Lowerer<'s> {
    pub fn integer(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        let builder = &mut self.context.builder;
        Some(if builder.ty(value) == Type::Bool { builder.op(Op::ToI32, &[value]) } else { value })
    }

    pub fn truth(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        Some(self.context.truth(value))
    }

    fn expr(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let (op, operands) = match &expr.kind {
            &ExprKind::Literal(Literal::Int(number), _) => {
                return Some(self.context.builder.i32(number as i32));
            }
            &ExprKind::Name(name) => {
                let var = self.variable(name)?;
                return Some(self.context.builder.get(var, Type::I32));
            }
            ExprKind::Call(name, arguments) => return self.call_for_value(*name, arguments),
            ExprKind::Unary(operator, operand) => match operator.text {
                "-" => (Op::Neg, vec![self.integer(operand)?]),
                "!" => (Op::Not, vec![self.truth(operand)?]),
                _ => return self.expr(operand),
            },
            ExprKind::Binary(operator, sides) => {
                let op = match usual_operation(operator.text) {
                    Op::Div => Op::DivOrFault,
                    Op::Rem => Op::RemOrFault,
                    op => op,
                };
                let operand =
                    if matches!(op, Op::And | Op::Or) { Self::truth } else { Self::integer };
                let (left, right) = (operand(self, &sides[0]), operand(self, &sides[1]));
                (op, vec![left?, right?])
            }
            ExprKind::Group(inner) => return self.expr(inner),
            _ => unreachable!("cilly's grammar has no such expression"),
        };
        Some(self.context.builder.op(op, &operands))
    }

    /// A variable of an enclosing function is captured here.
    pub fn variable(&mut self, name: Name) -> Option<Var> {
        if self.variables.get(name.text).is_none() && self.functions.get(name.text).is_some() {
            return self.context.errors.not_a_variable(name);
        }
        let (binding, _) = self.variables.resolve("variable", name, &mut self.context.errors)?;
        Some(match binding.var {
            Var::Local(local) if binding.owner != self.context.function => {
                self.captures.capture(binding.owner, local, name, &mut self.context.module).into()
            }
            var => var,
        })
    }

    /// Each argument is written before the next is evaluated.
    pub fn print(&mut self, arguments: &[Expr<'s>]) -> Option<()> {
        for argument in arguments {
            if let Some(value) = self.integer(argument) {
                self.context.builder.run_op(Op::WriteInt, &[value]);
                self.context.write_text("\n");
            }
        }
        Some(())
    }

    fn call_for_value(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<ExprId> {
        let call = self.call(name, arguments)?;
        match self.context.builder.ty(call) {
            Type::Void => self
                .context
                .errors
                .at(name.span, format!("`{}` has no result to use as a value", name.text)),
            _ => Some(call),
        }
    }

    pub fn call(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<ExprId> {
        let values: Vec<Option<ExprId>> =
            arguments.iter().map(|argument| self.integer(argument)).collect();
        let context = &mut self.context;
        if self.functions.get(name.text).is_none() && self.variables.get(name.text).is_some() {
            return context.errors.not_a_function(name);
        }
        match *self.functions.resolve("function", name, &mut context.errors)?.0 {
            // Only reached where a value is needed, which is an error.
            Callee::Print => Some(context.text("")),
            Callee::GetInt => {
                context.errors.check_argument_count(name, 0, values.len())?;
                Some(context.builder.op(Op::ReadWordI32, &[]))
            }
            Callee::Defined(id) => {
                let expected = context.module.function(id).parameter_count;
                context.errors.check_argument_count(name, expected, values.len())?;
                Some(context.call(id, &values.into_iter().collect::<Option<Vec<_>>>()?))
            }
        }
    }
}
