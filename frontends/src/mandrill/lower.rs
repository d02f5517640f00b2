//! Statements. The whole program is the entry function, and every variable is a global.

use std::collections::HashMap;

use toolkit_ir::{ExprId, GlobalId, Op, Type, Variable};
use toolkit_source::{Diagnostics, Source};

use super::parse::Mandrill;
use super::widths::narrow;
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::each_item;

pub struct Lowerer<'s> {
    pub context: Context,
    variables: HashMap<&'s str, GlobalId>,
}

pub fn lower(source: &Source) -> Result<Lowered, Diagnostics> {
    let mut lowerer = Lowerer { context: Context::new(), variables: HashMap::new() };
    each_item(&Mandrill, source, |item| lowerer.statement(&item))?;
    lowerer.context.finish(None)
}

impl<'s> Lowerer<'s> {
    /// A variable exists from its first mention.
    pub fn variable(&mut self, name: Name<'s>) -> GlobalId {
        let declare =
            || self.context.module.add_global(Variable::new(name.text, Type::I32).at(name.span));
        *self.variables.entry(name.text).or_insert_with(declare)
    }
}

impl<'s> Lower<'s> for Lowerer<'s> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(condition)?;
        Some(self.context.truth(value))
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let ExprKind::Name(name) = target.kind else { return None };
        let value = self.expr(value)?;
        let builder = &mut self.context.builder;
        let value = narrow(builder, value);
        match name.text {
            "write" => builder.run_op(Op::WriteInt, &[value]),
            "put" => builder.run_op(Op::WriteAscii, &[value]),
            _ => {
                let variable = self.variable(name);
                self.context.builder.set(variable, value);
            }
        }
        Some(())
    }
}
