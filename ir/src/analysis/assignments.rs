//! Answers "may this loop change that variable?" by binary search, so that nested loops need not
//! each be scanned.

use std::collections::HashMap;

use super::lists::Lists;
use super::loops::Loop;
use crate::effects::Effects;
use crate::function::Function;
use crate::ids::{BlockId, GlobalId};
use crate::variable::Var;

/// For each variable, the blocks in which it may change, in order.
pub struct Assignments {
    locals: Lists<BlockId>,
    globals: HashMap<GlobalId, Vec<BlockId>>,
    /// A call may change any global.
    blocks_with_calls: Vec<BlockId>,
}

impl Assignments {
    /// Indexes the function as it is now. A local that is added later counts as never assigned.
    pub fn new(function: &Function) -> Assignments {
        let mut locals = Vec::new();
        let mut globals: HashMap<GlobalId, Vec<BlockId>> = HashMap::new();
        let mut blocks_with_calls = Vec::new();
        let has_call = |root| function.exprs.effects(root).contains(Effects::CALLS);
        for (id, block) in function.block_ids().zip(&function.blocks) {
            for statement in &block.statements {
                match statement.target {
                    Some(Var::Local(local)) => locals.push((local.0, id)),
                    Some(Var::Global(global)) => globals.entry(global).or_default().push(id),
                    None => {}
                }
            }
            if block.roots().any(|(root, _)| has_call(root)) {
                blocks_with_calls.push(id);
            }
        }
        let locals = Lists::new(function.locals.len(), &locals);
        Assignments { locals, globals, blocks_with_calls }
    }

    /// How many assignments, and blocks with calls, in the loop may change the variable.
    pub fn changes(&self, var: Var, within: Loop) -> usize {
        let count = |blocks: &[BlockId]| {
            blocks.partition_point(|block| block.index() <= within.last)
                - blocks.partition_point(|block| block.index() < within.first)
        };
        match var {
            Var::Local(local) if local.index() >= self.locals.count() => 0,
            Var::Local(local) => count(&self.locals[local.index()]),
            Var::Global(global) => {
                let assignments = self.globals.get(&global).map_or(0, |blocks| count(blocks));
                assignments + count(&self.blocks_with_calls)
            }
        }
    }

    /// False if the variable is invariant in the loop.
    pub fn may_change(&self, var: Var, within: Loop) -> bool {
        self.changes(var, within) > 0
    }
}
