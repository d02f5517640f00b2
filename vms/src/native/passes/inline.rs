//! Inlining: a call of a small routine is replaced by a copy of its code.
//!
//! ```text
//! double(p):  t1 = add p, p
//!             return t1
//!
//! caller:     t5 = call double(t4)       =>       caller:  p' = copy t4
//!             ...                                          jump copy
//!                                                 copy:    t1' = add p', p'
//!                                                          write result, t1'
//!                                                          jump rest
//!                                                 rest:    t5 = read result
//!                                                          ...
//! ```
//!
//! This is bottom-up inline expansion: callees are done before their callers, and within a routine
//! the most deeply nested calls come first, until its allowance for growth is spent. A small
//! recursive routine is copied into itself once, which unrolls it.
//!
//! The copy has temporaries and blocks of its own, so it computes what the call did. Three other
//! things can be seen of a call, and each is kept:
//!
//! - Steps are counted by operations, which are copied like any other.
//! - Each site in the copy also lists the call, so a fault reports the same call stack.
//! - The caller's frame grows by the callee's, so its check on entry covers both.

use std::cmp::Reverse;
use std::collections::HashMap;

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::native::call_graph::{callees_first, maybe_recursive};
use crate::native::code::{
    Action, Block, BlockId, Exit, Operation, Routine, RoutineId, Routines, Site, TemporaryId,
    Value, VariableId,
};
use crate::native::control_flow::{ControlFlow, loop_depths};

/// The largest callee that is inlined, as [`Routine::size`] measures it.
const MAX_SIZE: usize = 48;

/// The same for a hot call, which is one in a loop or in a recursive routine.
const MAX_SIZE_IF_HOT: usize = 160;

/// The most that one routine grows by.
const MAX_GROWTH: usize = 2_500;

pub(super) fn inline_calls(routines: &mut Routines) {
    let recursive = maybe_recursive(routines);
    let mut sizes: PrimaryMap<RoutineId, _> = routines.values().map(size_if_inlinable).collect();
    for id in callees_first(routines) {
        let graph = ControlFlow::new(&routines[id]);
        let depths = loop_depths(&graph.loops());
        let mut blocks = graph.order;
        blocks.sort_by_key(|&block| Reverse(depths[block]));

        // The original stays in place meanwhile, since it may be its own callee.
        let mut inliner = Inliner { caller: routines[id].clone(), first_variables: HashMap::new() };
        let mut growth = 0;
        for block in blocks {
            let is_hot = depths[block] > 0 || recursive.contains(id);
            if id == RoutineId::ENTRY && !is_hot {
                // These calls are made only once.
                continue;
            }
            // From the last call to the first, so that the earlier ones stay where they are.
            for position in (0..inliner.caller.blocks[block].operations.len()).rev() {
                let operation = &inliner.caller.blocks[block].operations[position];
                let Action::Call { routine: callee, .. } = operation.action else { continue };
                let Some(size) = sizes[callee] else { continue };
                // The copy of another recursive routine still ends up calling it, so gains little.
                let gains_little = callee != id && recursive.contains(callee);
                let limit = if is_hot && !gains_little { MAX_SIZE_IF_HOT } else { MAX_SIZE };
                if size <= limit && growth + size <= MAX_GROWTH {
                    growth += size;
                    inliner.inline(block, position, &routines[callee]);
                }
            }
        }
        sizes[id] = size_if_inlinable(&inliner.caller);
        routines[id] = inliner.caller;
    }
}

/// `None` for a routine that leaks stack, which only a real return gives back.
fn size_if_inlinable(routine: &Routine) -> Option<usize> {
    let leaks = routine.operations().any(|it| matches!(it.action, Action::LeakStack(..)));
    if leaks { None } else { Some(routine.size()) }
}

struct Inliner {
    caller: Routine,
    /// Where each callee's variables begin. Its copies never overlap in time, so they share them.
    first_variables: HashMap<RoutineId, usize>,
}

impl Inliner {
    /// Replaces the call at this position of a block.
    fn inline(&mut self, block: BlockId, position: usize, callee: &Routine) {
        let operations = &mut self.caller.blocks[block].operations;
        let after_call = operations.split_off(position + 1);
        let call = operations.pop().expect("the call is at the position");
        let Action::Call { routine, stack_cost, site } = call.action else {
            unreachable!("only a call is inlined")
        };

        let first_variable = self.variables_for(routine, callee);
        let result_variable =
            |index| VariableId::new(first_variable + callee.variables.len() + index);
        let caller = &mut self.caller;
        // The block for the rest of the caller is added first, and the copy after it.
        let rest = caller.blocks.next_key();
        let renaming = Renaming {
            first_temporary: caller.temporaries as usize,
            first_variable,
            first_block: rest.index() + 1,
            stack_cost,
            call: &site,
        };
        caller.temporaries += callee.temporaries;
        caller.frame_size = caller.frame_size.max(stack_cost + callee.frame_size);

        // The block now ends by passing the arguments and jumping to the copy.
        let head = &mut caller.blocks[block];
        for (index, &argument) in call.inputs.iter().enumerate() {
            let parameter = renaming.temporary(TemporaryId::new(index));
            head.operations.push(Operation::new(Action::Copy, &[argument], &[parameter]));
        }
        let mut tail = Block {
            operations: Vec::new(),
            exit: std::mem::replace(&mut head.exit, Exit::Jump(renaming.block(BlockId::ENTRY))),
            inputs: std::mem::take(&mut head.inputs),
            site: std::mem::replace(&mut head.site, site.clone()),
        };

        // The rest takes the results, and goes on to the block's old exit.
        for (index, &output) in call.outputs.iter().enumerate() {
            tail.operations.push(Operation::read(result_variable(index), output));
        }
        tail.operations.extend(after_call);
        caller.blocks.push(tail);

        for original in callee.blocks.values() {
            let mut copy = renaming.copy_of(original);
            if let Exit::Return = copy.exit {
                for (index, result) in copy.inputs.drain(..).enumerate() {
                    copy.operations.push(Operation::write(result_variable(index), result));
                }
                copy.exit = Exit::Jump(rest);
            }
            caller.blocks.push(copy);
        }
    }

    /// The first of the caller's variables that stand for the callee's, and then for its results.
    fn variables_for(&mut self, id: RoutineId, callee: &Routine) -> usize {
        *self.first_variables.entry(id).or_insert_with(|| {
            let first = self.caller.variables.len();
            for _ in 0..callee.variables.len() + callee.results as usize {
                self.caller.new_variable();
            }
            first
        })
    }
}

/// How a callee's names map to its caller's in one copy of it.
struct Renaming<'a> {
    first_temporary: usize,
    first_variable: usize,
    first_block: usize,
    /// What the inlined call took of the stack. Calls in the copy now take that as well.
    stack_cost: u64,
    call: &'a Site,
}

impl Renaming<'_> {
    fn copy_of(&self, original: &Block) -> Block {
        let mut block = original.clone();
        for Operation { action, inputs, outputs } in &mut block.operations {
            match action {
                Action::Read(variable) | Action::Write(variable) => {
                    *variable = self.variable(*variable)
                }
                Action::Call { stack_cost, .. } => *stack_cost += self.stack_cost,
                _ => {}
            }
            if let Some(site) = action.site_mut() {
                site.call_stack.extend(&self.call.call_stack);
            }
            self.rename_values(inputs);
            for output in outputs {
                *output = self.temporary(*output);
            }
        }
        self.rename_values(&mut block.inputs);
        for target in block.exit.targets_mut() {
            *target = self.block(*target);
        }
        block.site.call_stack.extend(&self.call.call_stack);
        block
    }

    fn rename_values(&self, values: &mut [Value]) {
        for value in values {
            if let Value::Temporary(temporary) = value {
                *temporary = self.temporary(*temporary);
            }
        }
    }

    fn temporary(&self, original: TemporaryId) -> TemporaryId {
        TemporaryId::new(self.first_temporary + original.index())
    }

    fn variable(&self, original: VariableId) -> VariableId {
        VariableId::new(self.first_variable + original.index())
    }

    fn block(&self, original: BlockId) -> BlockId {
        BlockId::new(self.first_block + original.index())
    }
}
