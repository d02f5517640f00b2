//! Branches and calls: where the operand stack passes from one block or function to another.

use toolkit_formats::navm::{Function, Instruction};

use super::state::{Called, Lifter, Shape, Slot, ZERO};
use crate::native::builder::Flow;
use crate::native::code::{self, Action, Failure, IntCC};
use crate::navm::faults::bad_branch;
use crate::navm::loaded::{SAVED_SLOTS, argument_slots};
use crate::stop::Stop;

impl Lifter<'_, '_> {
    pub(super) fn branch(&mut self, next: usize, offset: i32) -> Flow {
        match next as i64 + i64::from(offset) {
            target if target as usize <= self.function.code.len() => self.goto(target as usize),
            target => self.builder.stop(bad_branch(target), &[]),
        }
    }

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

    pub(super) fn goto(&mut self, index: usize) -> Flow {
        if !self.merges[index] && self.stack.len() <= MAX_KEPT_OPERANDS {
            let shape =
                Shape { slots: self.stack.clone(), has_leaked_slots: self.has_leaked_slots };
            let block = self.builder.new_block();
            self.continuations.push((block, index, shape));
            return self.builder.end(code::Exit::Jump(block), &[]);
        }
        let blank = |slot: &Slot| match slot {
            Slot::Value(_) | Slot::Order(..) => Slot::Value(ZERO),
            _ => *slot,
        };
        let shape = Shape {
            slots: self.stack.iter().map(blank).collect(),
            has_leaked_slots: self.has_leaked_slots,
        };
        let known = self.builder.shapes_at(index).count();
        if known > usize::from(shape.has_leaked_slots)
            && !self.builder.shapes_at(index).any(|it| *it == shape)
        {
            // The heights are uneven. What is on the stack here is given up as litter.
            let spend =
                Action::Spend(self.stack.len() as u64, self.builder.site(Failure::HAND_OVER));
            self.builder.perform(spend, &[], 0);
            return self.builder.goto(index, Shape { slots: Vec::new(), has_leaked_slots: true });
        }
        for position in (0..shape.slots.len()).filter(|&it| shape.slots[it] == Slot::Value(ZERO)) {
            let value = self.value(self.stack[position]).expect("the slot holds a value");
            self.builder.carry(position, value);
        }
        self.builder.goto(index, shape)
    }

    pub(super) fn call(&mut self, number: usize) -> Result<(), Stop> {
        let callee = self.program.loaded.program.functions.get(number).ok_or(Stop::HandOver)?;
        let first_result = self.stack.len().checked_sub(argument_slots(callee));
        let first_result = first_result
            .filter(|_| argument_slots(callee) <= MAX_ARGUMENTS)
            .ok_or(Stop::HandOver)?;
        let cost = self.frame_slots(self.stack.len());
        let mut results = self.stack[first_result..].iter().take(callee.return_slots as usize);
        let gets_results = results.len() > 0
            && results.all(|slot| matches!(slot, Slot::Value(_) | Slot::Order(..)));
        let called = Called { number, gets_results };
        let arguments =
            self.pop_values(argument_slots(callee) - called.first_given(callee) as usize)?;
        self.stack.resize(first_result + callee.return_slots as usize, Slot::Stale);
        self.check_room(cost + SAVED_SLOTS as u64 + u64::from(callee.local_slots));
        let (routine, slots) = self.program.routine(called, callee);
        for (slot, result) in
            slots.iter().zip(self.builder.call(routine, cost, &arguments, slots.len()))
        {
            self.stack[first_result + slot] = Slot::Value(result);
        }
        Ok(())
    }
}

pub(super) fn merges(function: &Function) -> Vec<bool> {
    use Instruction::*;
    let mut ways_in = vec![0u32; function.code.len() + 1];
    ways_in[0] = 1;
    for (index, instruction) in function.code.iter().enumerate() {
        ways_in[index + 1] += u32::from(!matches!(instruction, Br(_) | Ret | Panic));
        let target = instruction.branch_target(index).and_then(|it| ways_in.get_mut(it as usize));
        target.into_iter().for_each(|ways| *ways += 1);
    }
    ways_in.into_iter().map(|ways| ways > 1).collect()
}

/// A function with more is left to the interpreter.
pub(super) const MAX_ARGUMENTS: usize = 256;

/// A higher stack is not copied at each branch.
pub(super) const MAX_KEPT_OPERANDS: usize = 64;
