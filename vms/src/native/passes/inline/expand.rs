//! Putting a copy of a routine in the place of one call.

use std::collections::HashMap;

use cranelift_entity::EntityRef;

use crate::native::code::{
    Action, Block, BlockId, Exit, Operation, Routine, RoutineId, Site, TemporaryId, Value,
    VariableId,
};

/// It must be given the same body for every call of one routine.
pub(super) struct Inliner {
    pub caller: Routine,
    /// Where each callee's variables begin. Its copies never overlap in time, so they share them.
    first_variables: HashMap<RoutineId, usize>,
}

impl Inliner {
    pub fn new(caller: Routine) -> Inliner {
        Inliner { caller, first_variables: HashMap::new() }
    }

    /// Replaces the call at this position of a block.
    pub fn inline(&mut self, block: BlockId, position: usize, callee: &Routine) {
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
            is_prepaid: false,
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
