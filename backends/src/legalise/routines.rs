//! Replaces the operations that the machine lacks by library routines, and then does the same
//! for those routines.

use toolkit_ir::transform::{drop_unused_functions, drop_unused_globals, inline_calls};
use toolkit_ir::{ExprId, Exprs, FunctionId, Head, Module, Op, Statement, Terminator, Type, opt};
use toolkit_source::Span;

use super::plan::{Plan, plan, text_gap};
use super::{Context, Difference, low_bits};
use crate::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    let machine = context.capabilities;
    let mut next = 0;
    while let Some(function) = module.functions.get(next) {
        let id = FunctionId::new(next);
        next += 1;
        // An inline routine is legalised where it is expanded, with its constant arguments known.
        let mut again = !function.always_inline;
        while again {
            if module.function(id).span == Span::NONE && id != module.entry {
                module.function_mut(id).rewrite(opt::fold);
            }
            if !machine.has(Feature::I64) {
                low_bits::run(module.function_mut(id));
            }
            again = replace(module, id, context, |exprs, node| plan(exprs, node, machine));
            again |= context.linker.is_used() && expand_inline_routines(module, id);
        }
    }
    if context.linker.is_used() {
        drop_unused_functions(module, |function| function.span != Span::NONE);
        drop_unused_globals(module);
    }
}

fn expand_inline_routines(module: &mut Module, id: FunctionId) -> bool {
    let (function, mut wanted) = (module.function(id), Vec::new());
    function.walk(|node, _| match function.exprs.head(node) {
        Head::Call(callee)
            if module.function(callee).always_inline && !wanted.contains(&callee) =>
        {
            wanted.push(callee)
        }
        _ => {}
    });
    if !wanted.is_empty() {
        inline_calls(module, id, |callee| wanted.contains(&callee));
    }
    !wanted.is_empty()
}

/// Carries out a plan for each node of a function, and tells whether anything changed.
pub fn replace(
    module: &mut Module,
    id: FunctionId,
    context: &mut Context,
    plan: impl Fn(&Exprs, ExprId) -> Plan,
) -> bool {
    let mut function = module.function_mut(id).take();
    let mut changed = false;
    let mut replacer = Replacer { module, context, span: Span::NONE };
    for block in &mut function.blocks {
        if let Terminator::Stop(exit) = &mut block.terminator
            && let Plan::ExitQuietly = plan(&function.exprs, *exit)
        {
            let status = function.exprs.operands(*exit)[0];
            replacer.context.gaps.differs(block.span, Difference::ExitStatus);
            block.statements.push(Statement { target: None, value: status, span: block.span });
            let zero = function.exprs.i32(0);
            *exit = function.exprs.op(Op::Exit, &[zero]);
        }
    }
    function.map_roots(|exprs, root, span| {
        replacer.span = span;
        let replaced = exprs
            .rewrite(root, &mut |exprs, node| replacer.carry_out(exprs, node, plan(exprs, node)));
        changed |= replaced != root;
        replaced
    });
    *module.function_mut(id) = function;
    changed
}

struct Replacer<'r, 'c> {
    module: &'r mut Module,
    context: &'r mut Context<'c>,
    span: Span,
}

impl Replacer<'_, '_> {
    fn carry_out(&mut self, exprs: &mut Exprs, id: ExprId, plan: Plan) -> ExprId {
        if let Head::Text(text) = exprs.head(id)
            && let Some(gap) = text_gap(self.module.text(text), self.context.capabilities)
        {
            self.context.gaps.cannot(self.span, gap);
        }
        if let Plan::Native | Plan::ExitQuietly = plan {
            return id;
        }
        let operands = exprs.operands(id).to_vec();
        match plan {
            Plan::Use(op) => exprs.op(op, &operands),
            Plan::Routine(name) => self.call(exprs, &name, &operands),
            Plan::Differs(name, difference) => {
                self.context.gaps.differs(self.span, difference);
                self.call(exprs, name, &operands)
            }
            Plan::DivideByPower(power) => self.divide_by_power(exprs, operands[0], power),
            Plan::Text(text) => exprs.add(Head::Text(self.module.add_text(&text)), Type::Void, &[]),
            Plan::Impossible(action) => {
                self.context.gaps.cannot(self.span, action);
                id
            }
            Plan::Native | Plan::ExitQuietly => id,
        }
    }

    fn call(&mut self, exprs: &mut Exprs, name: &str, arguments: &[ExprId]) -> ExprId {
        let routine = self.context.linker.link(self.module, name);
        exprs.add(Head::Call(routine), self.module.function(routine).result, arguments)
    }

    /// Truncating twice is the same as truncating once, so a large power is taken in steps.
    fn divide_by_power(&mut self, exprs: &mut Exprs, dividend: ExprId, power: u32) -> ExprId {
        let step = power.min(30);
        let arguments = [dividend, exprs.i32(1 << step), exprs.i32(1 << (31 - step))];
        let quotient = self.call(exprs, "div_power", &arguments);
        if step == power { quotient } else { self.divide_by_power(exprs, quotient, power - step) }
    }
}
