//! Branches and calls: where the operand stack passes from one block or function to another.

use toolkit_formats::navm::{Function, Instruction};

use super::state::{Lifter, Shape, Signature, Slot, Specialisation, ZERO};
use crate::native::builder::{Flow, VariableName, Version};
use crate::native::code::{Action, Exit, Failure, IntCC};
use crate::navm::faults::bad_branch;
use crate::navm::loaded::{SAVED_SLOTS, argument_slots};
use crate::stop::Stop;

/// A call with more is left to the interpreter.
const MAX_ARGUMENTS: usize = 256;

/// A higher stack is not copied at each branch.
const MAX_KEPT_OPERANDS: usize = 64;

impl Lifter<'_, '_> {
    /// `next` is the index of the instruction after the branch, from which the offset counts.
    pub(super) fn branch(&mut self, next: usize, offset: i32) -> Flow {
        let target = next as i64 + i64::from(offset);
        match usize::try_from(target) {
            Ok(index) if index <= self.function.code.len() => self.goto(index),
            _ => self.builder.stop(bad_branch(target), &[]),
        }
    }

    /// Branches if the top slot compares so with 0, and goes on lifting the other way.
    pub(super) fn branch_if(
        &mut self,
        condition: IntCC,
        next: usize,
        offset: i32,
    ) -> Result<(), Stop> {
        let test = self.test(condition)?;
        let not_taken = self.builder.fork(test);
        self.branch(next, offset);
        self.builder.resume(not_taken);
        Ok(())
    }

    /// Ends the block with a jump, and passes the operand stack along.
    pub(super) fn goto(&mut self, index: usize) -> Flow {
        let mut shape =
            Shape { slots: self.stack.clone(), has_leaked_slots: self.has_leaked_slots };
        if !self.is_join[index] && self.stack.len() <= MAX_KEPT_OPERANDS {
            let block = self.builder.new_block();
            self.continuations.push(Version { index, shape, block });
            return self.builder.end(Exit::Jump(block), &[]);
        }

        for slot in &mut shape.slots {
            if slot.is_number() {
                *slot = Slot::Value(ZERO);
            }
        }
        let is_new = !self.builder.shapes_at(index).any(|known| *known == shape);
        let allowed_versions = if shape.has_leaked_slots { 2 } else { 1 };
        if is_new && self.builder.shapes_at(index).count() >= allowed_versions {
            return self.leak_stack_and_goto(index);
        }
        for position in 0..self.stack.len() {
            if self.stack[position].is_number() {
                let value = self.value(self.stack[position]).expect("a number has a value");
                self.builder.write(VariableName::operand(position), value);
            }
        }
        self.builder.goto(index, shape)
    }

    /// Paths come here with different stacks, as in a loop that never drops a call's result. Lifting
    /// a version for each height would not end, so what is on the stack is given up. If the program
    /// ever pops it, the interpreter takes over.
    fn leak_stack_and_goto(&mut self, index: usize) -> Flow {
        let site = self.builder.site(Failure::HAND_OVER);
        self.builder.append(Action::LeakStack(self.stack.len() as u64, site), &[], 0);
        self.builder.goto(index, Shape { slots: Vec::new(), has_leaked_slots: true })
    }

    /// The stack ends with the callee's return slots and then its parameters. The call leaves the
    /// return slots.
    pub(super) fn call(&mut self, number: usize) -> Result<(), Stop> {
        let callee = self.program.loaded.program.functions.get(number).ok_or(Stop::HandOver)?;
        let slots = argument_slots(callee);
        if slots > self.stack.len() || slots > MAX_ARGUMENTS {
            return Err(Stop::HandOver);
        }
        let first_result = self.stack.len() - slots;
        let results_end = first_result + callee.return_slots as usize;
        let return_slots = &self.stack[first_result..results_end];
        let has_preset_results =
            !return_slots.is_empty() && return_slots.iter().all(|slot| slot.is_number());
        let specialisation = Specialisation { number, has_preset_results };

        let stack_cost = self.frame_slots(self.stack.len());
        let arguments = self.pop_values(slots - specialisation.first_given(callee) as usize)?;
        self.stack.resize(results_end, Slot::Uninitialised);
        self.check_stack(stack_cost + SAVED_SLOTS as u64 + u64::from(callee.local_slots));
        let Signature { routine, result_slots } = self.program.signature(specialisation, callee);
        let results = self.builder.call(routine, stack_cost, &arguments, result_slots.len());
        for (slot, result) in result_slots.into_iter().zip(results) {
            self.stack[first_result + slot as usize] = Slot::Value(result);
        }
        Ok(())
    }
}

/// For each instruction, and for the end of the function, whether it has several predecessors.
pub(super) fn join_points(function: &Function) -> Vec<bool> {
    use Instruction::*;
    let mut predecessors = vec![0u32; function.code.len() + 1];
    predecessors[0] = 1;
    for (index, instruction) in function.code.iter().enumerate() {
        if !matches!(instruction, Br(_) | Ret | Panic) {
            predecessors[index + 1] += 1;
        }
        if let Some(target) = instruction.branch_target(index)
            && let Some(count) = predecessors.get_mut(target as usize)
        {
            *count += 1;
        }
    }
    predecessors.into_iter().map(|count| count > 1).collect()
}
