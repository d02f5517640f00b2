//! Constant propagation and dead store elimination for globals, over the whole program.
//!
//! ```text
//! entry fn @start() {                 entry fn @start() {
//!     @size = 10                          do 10
//!     @unread = @f()          =>          do @f()
//!     write_int(@size + @zero)            write_int(10)
//! ```
//!
//! A global is a constant in two cases. If nothing assigns it, it is zero for ever. If its only
//! assignment gives it a constant at the very start of the program, before any call and any read of
//! it, then every read sees that constant.
//!
//! Once the reads of constants are replaced, assignments to a global that nothing reads lose their
//! target. Their trees stay, for the sake of their effects; `dead_stores` drops those without any.

use cranelift_entity::SecondaryMap;

use super::fold::fold;
use crate::analysis::predecessors;
use crate::effects::Effects;
use crate::expr::Exprs;
use crate::ids::{ExprId, GlobalId};
use crate::module::Module;
use crate::types::Value;
use crate::variable::Var;

#[derive(Clone, Copy, Default)]
struct Usage {
    assignments: usize,
    /// A read has been met that could not be replaced.
    is_read: bool,
    constant: Option<Value>,
}

type Usages = SecondaryMap<GlobalId, Usage>;

pub fn run(module: &mut Module) {
    let mut usages = Usages::with_capacity(module.globals.len());
    for statement in module.functions.iter().flat_map(|function| function.statements()) {
        if let Some(Var::Global(global)) = statement.target {
            usages[global].assignments += 1;
        }
    }
    for (index, global) in module.globals.iter().enumerate() {
        let usage = &mut usages[GlobalId::new(index)];
        if usage.assignments == 0 && global.length.is_none() {
            usage.constant = Some(Value::ZERO);
        }
    }
    find_initial_constants(module, &mut usages);

    for function in &mut module.functions {
        function.rewrite(|exprs, id| replace_read(exprs, id, &mut usages));
    }
    for statement in module.functions.iter_mut().flat_map(|function| function.statements_mut()) {
        if let Some(Var::Global(global)) = statement.target
            && !usages[global].is_read
        {
            statement.target = None;
        }
    }
}

/// Follows the entry function's first block up to its first call. That code runs exactly once,
/// before all else, unless a loop leads back to it.
fn find_initial_constants(module: &mut Module, usages: &mut Usages) {
    let entry = module.function_mut(module.entry);
    if !predecessors(entry)[0].is_empty() {
        return;
    }
    for statement in &mut entry.blocks[0].statements {
        if entry.exprs.effects(statement.value).contains(Effects::CALLS) {
            break;
        }
        // One constant may be computed from earlier ones.
        statement.value =
            entry.exprs.rewrite(statement.value, &mut |exprs, id| replace_read(exprs, id, usages));
        if let Some(Var::Global(global)) = statement.target
            && usages[global].assignments == 1
            && !usages[global].is_read
        {
            usages[global].constant = entry.exprs.as_const(statement.value);
        }
    }
}

/// Replaces a read of a constant global, notes a read of any other, and folds other nodes.
fn replace_read(exprs: &mut Exprs, id: ExprId, usages: &mut Usages) -> ExprId {
    let Some(Var::Global(global)) = exprs.as_var(id) else { return fold(exprs, id) };
    match usages[global].constant {
        Some(value) => exprs.constant(exprs.ty(id), value),
        None => {
            usages[global].is_read = true;
            id
        }
    }
}
