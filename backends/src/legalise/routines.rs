//! Library calls: replaces each operation that the machine lacks by a routine from the runtime
//! library, as a C compiler calls `__divdi3` where it has no instruction for a 64-bit division.
//!
//! ```text
//! z = x * y                   =>      z = @_mul_i64(x, y)
//! r = a % 10                  =>      r = sub_fits(a, mul_fits(a / 10, 10))
//! ```
//!
//! `plan` chooses, and this file carries the plans out. The second routine above is `inline`, so
//! its body stands where it was called. Each routine computes exactly what its operation does, or
//! else a warning says how it differs.
//!
//! A routine is IR too, and may use operations that the machine lacks. It is added at the end of
//! the module, so the same loop reaches it later. That ends because each routine is linked only
//! once, and each `inline` one is written with simpler operations than the one that it replaces.

use toolkit_ir::transform::{drop_unused_functions, drop_unused_globals, inline_calls};
use toolkit_ir::{ExprId, Exprs, FunctionId, Head, Module, Op, Statement, Terminator, Type, opt};
use toolkit_source::Span;

use super::context::Context;
use super::difference::Difference;
use super::plan::{Plan, plan, text_gap};
use super::{low_bits, remainders};
use crate::capabilities::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    let mut next = 0;
    while next < module.functions.len() {
        // An inline routine is legalised where it is expanded, with its constant arguments known.
        if !module.functions[next].always_inline {
            legalise_function(module, FunctionId::new(next), context);
        }
        next += 1;
    }
    if context.linker.is_used() {
        drop_unused_functions(module, |function| function.span != Span::NONE);
        drop_unused_globals(module);
    }
}

/// Repeats until nothing changes, since an expanded routine brings operations of its own.
fn legalise_function(module: &mut Module, id: FunctionId, context: &mut Context) {
    let machine = context.machine;
    let is_routine = module.function(id).span == Span::NONE && id != module.entry;
    if !machine.has(Feature::I64) && machine.has(Feature::F64) {
        replace(module, id, context, remainders::plan);
    }
    loop {
        if is_routine {
            module.function_mut(id).rewrite(opt::fold);
        }
        if !machine.has(Feature::I64) {
            low_bits::run(module.function_mut(id));
        }
        let has_replaced = replace(module, id, context, |exprs, node| plan(exprs, node, machine));
        let has_expanded = context.linker.is_used() && expand_inline_routines(module, id);
        if !has_replaced && !has_expanded {
            return;
        }
    }
}

/// Tells whether there were any.
fn expand_inline_routines(module: &mut Module, id: FunctionId) -> bool {
    let function = module.function(id);
    let mut wanted = Vec::new();
    function.walk(|node, _| {
        if let Head::Call(callee) = function.exprs.head(node)
            && module.function(callee).always_inline
            && !wanted.contains(&callee)
        {
            wanted.push(callee);
        }
    });
    if wanted.is_empty() {
        return false;
    }
    inline_calls(module, id, |callee| wanted.contains(&callee));
    true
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
            && let Plan::DropStatus = plan(&function.exprs, *exit)
        {
            // The status is still computed, for the sake of its effects.
            let status = function.exprs.operands(*exit)[0];
            replacer.context.gaps.differs(block.span, Difference::ExitStatus);
            block.statements.push(Statement { target: None, value: status, span: block.span });
            let zero = function.exprs.i32(0);
            *exit = function.exprs.op(Op::Exit, &[zero]);
        }
    }
    function.map_roots(|exprs, root, span| {
        replacer.span = span;
        let replaced = exprs.rewrite(root, &mut |exprs, node| match exprs.head(node) {
            // These are half of all nodes, and every machine has them.
            Head::Const(_) | Head::Get(_) => node,
            _ => replacer.carry_out(exprs, node, plan(exprs, node)),
        });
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
            && let Some(gap) = text_gap(self.module.text(text), self.context.machine)
        {
            self.context.gaps.cannot(self.span, gap);
        }
        if let Plan::Native | Plan::DropStatus = plan {
            return id;
        }
        let operands = exprs.operands(id).to_vec();
        match plan {
            Plan::Use(op) => exprs.op(op, &operands),
            Plan::Routine(name) => self.call(exprs, &name, &operands),
            Plan::Call(name, arguments) => self.call(exprs, name, &arguments),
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
            Plan::Native | Plan::DropStatus => id,
        }
    }

    fn call(&mut self, exprs: &mut Exprs, name: &str, arguments: &[ExprId]) -> ExprId {
        let routine = self.context.linker.link(self.module, name);
        exprs.add(Head::Call(routine), self.module.function(routine).result, arguments)
    }

    /// Truncating twice is the same as truncating once, so a large power is taken in steps.
    fn divide_by_power(&mut self, exprs: &mut Exprs, dividend: ExprId, power: u32) -> ExprId {
        // The routine takes the divisor, and 2^31 divided by it, as positive `i32`s.
        let step = power.min(30);
        let arguments = [dividend, exprs.i32(1 << step), exprs.i32(1 << (31 - step))];
        let quotient = self.call(exprs, "div_power", &arguments);
        if step == power { quotient } else { self.divide_by_power(exprs, quotient, power - step) }
    }
}
