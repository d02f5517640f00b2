//! The operand stack as it is known at compile time, and the instructions that work on it.

use toolkit_formats::InstructionSet;
use toolkit_formats::navm::Instruction;

use super::state::{Lifter, Ordered, Slot, ZERO};
use crate::native::code::{
    Access, Action, Division, Failure, FloatCC, IntCC, Operator, Region, StackChecks, Value,
};
use crate::navm::loaded::SAVED_SLOTS;
use crate::stop::Stop;

impl Lifter<'_, '_> {
    /// The size of the frame with this many operands.
    pub(super) fn frame_slots(&self, height: usize) -> u64 {
        (SAVED_SLOTS + self.function.local_slots as usize + height) as u64
    }

    pub(super) fn check_room(&mut self, slots: u64) {
        if self.program.checks == StackChecks::Exact {
            let site = self.builder.site(Failure::Stop(self.program.loaded.stack.overflow()));
            self.builder.perform(Action::Need(slots, site), &[], 0);
        }
    }

    pub(super) fn push(&mut self, slot: Slot) -> Result<(), Stop> {
        self.stack.push(slot);
        let height = self.stack.len();
        if height > self.checked_height {
            (self.checked_height, self.highest) = (height, self.highest.max(height));
            self.check_room(self.frame_slots(height));
        }
        if height > MAX_OPERANDS { Err(Stop::HandOver) } else { Ok(()) }
    }

    pub(super) fn push_value(&mut self, value: Value) -> Result<(), Stop> {
        self.push(Slot::Value(value))
    }

    pub(super) fn pop(&mut self) -> Result<Slot, Stop> {
        self.stack.pop().ok_or(Stop::HandOver)
    }

    /// Many compilers drop a result that is not there just before the function ends. That reaches
    /// into the saved slots, but changes none of them.
    pub(super) fn discard(&mut self, slots: usize, next: usize) -> Result<(), Stop> {
        let is_last = matches!(self.function.code.get(next), None | Some(Instruction::Ret));
        if slots > self.stack.len() + if is_last { SAVED_SLOTS } else { 0 } {
            return Err(Stop::HandOver);
        }
        self.stack.truncate(self.stack.len().saturating_sub(slots));
        Ok(())
    }

    pub(super) fn value(&mut self, slot: Slot) -> Result<Value, Stop> {
        match slot {
            Slot::Value(value) => Ok(value),
            Slot::Order(..) => {
                let above = self.compare(slot, IntCC::SignedGreaterThan)?;
                let below = self.compare(slot, IntCC::SignedLessThan)?;
                Ok(self.builder.compute(Operator::Sub, &[above, below]))
            }
            Slot::GlobalAddress(global) => {
                Ok(Value::Constant(self.program.loaded.global_addresses[global as usize] as i64))
            }
            Slot::VariableAddress(_) | Slot::Stale => Err(Stop::HandOver),
        }
    }

    /// Pops values, the top one last.
    pub(super) fn pop_values(&mut self, count: usize) -> Result<Vec<Value>, Stop> {
        let first = self.stack.len().checked_sub(count).ok_or(Stop::HandOver)?;
        self.stack.split_off(first).into_iter().map(|slot| self.value(slot)).collect()
    }

    pub(super) fn values<const N: usize>(&mut self) -> Result<[Value; N], Stop> {
        self.pop_values(N).map(|values| std::array::from_fn(|index| values[index]))
    }

    pub(super) fn compute<const N: usize>(&mut self, operator: Operator) -> Result<(), Stop> {
        let inputs = self.values::<N>()?;
        let result = self.builder.compute(operator, &inputs);
        self.push_value(result)
    }

    pub(super) fn divide(&mut self, division: Division) -> Result<(), Stop> {
        let operands = self.values::<2>()?;
        let quotient = self.builder.divide(division, Ok(-1), &operands);
        self.push_value(quotient)
    }

    pub(super) fn order(&mut self, ordered: Ordered) -> Result<(), Stop> {
        let [a, b] = self.values()?;
        self.push(Slot::Order(ordered, a, b))
    }

    /// Pops a slot and compares it with 0.
    pub(super) fn test(&mut self, condition: IntCC) -> Result<Value, Stop> {
        self.pop().and_then(|slot| self.compare(slot, condition))
    }

    pub(super) fn compare(&mut self, slot: Slot, condition: IntCC) -> Result<Value, Stop> {
        Ok(match slot {
            Slot::Order(Ordered::Signed, a, b) => self.builder.compare(condition, a, b),
            Slot::Order(Ordered::Unsigned, a, b) => {
                self.builder.compare(condition.unsigned(), a, b)
            }
            Slot::Order(Ordered::Floats, a, b) => {
                let below = Operator::CompareFloats(FloatCC::LessThan);
                match condition {
                    IntCC::SignedLessThan => self.builder.compute(below, &[a, b]),
                    IntCC::SignedGreaterThan => self.builder.compute(below, &[b, a]),
                    // NaN compares as equal, so neither is below the other.
                    _ => {
                        let apart = [[a, b], [b, a]].map(|pair| self.builder.compute(below, &pair));
                        let apart = self.builder.compute(Operator::Or, &apart);
                        self.builder.compare(condition, apart, ZERO)
                    }
                }
            }
            _ => self.value(slot).map(|value| self.builder.compare(condition, value, ZERO))?,
        })
    }

    /// A load or a store of this many bytes.
    pub(super) fn access(
        &mut self,
        instruction: Instruction,
        bytes: u8,
        next: usize,
    ) -> Result<(), Stop> {
        let spec = instruction.spec();
        let stored = self.pop_values(usize::from(spec.pops - 1))?.pop();
        let (place, globals) = (self.pop()?, &self.program.loaded.program.globals);
        let loaded = match (place, stored) {
            (Slot::VariableAddress(key), None) if bytes == 8 => Some(self.builder.read(key)),
            (Slot::VariableAddress(key), Some(value)) if bytes == 8 => {
                self.builder.write(key, value);
                None
            }
            (Slot::GlobalAddress(cell), _)
                if bytes == 8 && globals[cell as usize].bytes.len() >= 8 =>
            {
                self.program.cells.insert(cell);
                self.builder.cell(cell, stored)
            }
            (Slot::Value(address), _)
                if let Some(arena) = self.program.arena
                    && (!self.is_first_frame || next > arena.made_at) =>
            {
                // Rotating makes a huge index of an address that is not aligned, so one test covers both.
                let offset = self
                    .builder
                    .compute(Operator::Sub, &[address, Value::Constant(arena.start as i64)]);
                let index = self.builder.compute(
                    Operator::RotateRight,
                    &[offset, Value::Constant(bytes.ilog2().into())],
                );
                let access = Access { region: Region::Memory, bytes, is_signed: false };
                self.builder.access(access, index, stored, Failure::Ask(spec.opcode), address)
            }
            _ => {
                let operands = [self.value(place)?, stored.unwrap_or(ZERO)];
                self.builder.serve(spec.opcode, &operands, spec.pushes.into()).pop()
            }
        };
        loaded.map_or(Ok(()), |value| self.push_value(value))
    }
}

pub(super) const MAX_OPERANDS: usize = 4096;
