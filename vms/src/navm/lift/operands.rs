//! The operand stack as it is known at compile time, and the instructions that work on it.

use toolkit_formats::navm::Instruction;

use super::state::{Compared, Lifter, Slot, ZERO};
use crate::native::code::{
    Action, Division, Failure, FloatCC, IntCC, Operator, StackChecks, Value,
};
use crate::navm::loaded::SAVED_SLOTS;
use crate::stop::Stop;

/// A function with a higher stack is left to the interpreter.
const MAX_OPERANDS: usize = 4096;

impl Lifter<'_, '_> {
    /// The size of the frame with this many operands.
    pub(super) fn frame_slots(&self, height: usize) -> u64 {
        (SAVED_SLOTS + self.function.local_slots as usize + height) as u64
    }

    /// Under exact checks, stops unless a frame of this size fits.
    pub(super) fn check_stack(&mut self, slots: u64) {
        if self.program.checks == StackChecks::Exact {
            let site = self.builder.site(Failure::Stop(self.program.loaded.stack.overflow()));
            self.builder.append(Action::CheckStack(slots, site), &[], 0);
        }
    }

    pub(super) fn push(&mut self, slot: Slot) -> Result<(), Stop> {
        self.stack.push(slot);
        let height = self.stack.len();
        if height > self.checked_height {
            self.checked_height = height;
            self.max_height = self.max_height.max(height);
            self.check_stack(self.frame_slots(height));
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
        let tolerated = if is_last { SAVED_SLOTS } else { 0 };
        if slots > self.stack.len() + tolerated {
            return Err(Stop::HandOver);
        }
        self.stack.truncate(self.stack.len().saturating_sub(slots));
        Ok(())
    }

    /// The slot as a number. The address of a variable has none, since the variable is in no
    /// memory.
    pub(super) fn value(&mut self, slot: Slot) -> Result<Value, Stop> {
        match slot {
            Slot::Value(value) => Ok(value),
            Slot::Comparison(..) => {
                let above = self.compare(slot, IntCC::SignedGreaterThan)?;
                let below = self.compare(slot, IntCC::SignedLessThan)?;
                Ok(self.builder.compute(Operator::Sub, &[above, below]))
            }
            Slot::GlobalAddress(global) => {
                Ok(Value::Constant(self.program.loaded.global_addresses[global as usize] as i64))
            }
            Slot::VariableAddress(_) | Slot::Uninitialised => Err(Stop::HandOver),
        }
    }

    /// Pops values, the top one last.
    pub(super) fn pop_values(&mut self, count: usize) -> Result<Vec<Value>, Stop> {
        let first = self.stack.len().checked_sub(count).ok_or(Stop::HandOver)?;
        self.stack.split_off(first).into_iter().map(|slot| self.value(slot)).collect()
    }

    /// As [`Lifter::pop_values`], for a fixed count.
    pub(super) fn values<const N: usize>(&mut self) -> Result<[Value; N], Stop> {
        self.pop_values(N).map(|values| std::array::from_fn(|index| values[index]))
    }

    /// Replaces the top `N` values by the result of an operator.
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

    /// A `cmp` writes no code until its result is used.
    pub(super) fn push_comparison(&mut self, compared: Compared) -> Result<(), Stop> {
        let [a, b] = self.values()?;
        self.push(Slot::Comparison(compared, a, b))
    }

    /// Pops a slot and compares it with 0.
    pub(super) fn test(&mut self, condition: IntCC) -> Result<Value, Stop> {
        let slot = self.pop()?;
        self.compare(slot, condition)
    }

    /// As [`Lifter::test`], and pushes the 1 or 0.
    pub(super) fn push_test(&mut self, condition: IntCC) -> Result<(), Stop> {
        let result = self.test(condition)?;
        self.push_value(result)
    }

    /// 1 or 0, for `slot` compared with 0. For the result of a `cmp`, that is a comparison of its
    /// operands.
    pub(super) fn compare(&mut self, slot: Slot, condition: IntCC) -> Result<Value, Stop> {
        Ok(match slot {
            Slot::Comparison(Compared::Signed, a, b) => self.builder.compare(condition, a, b),
            Slot::Comparison(Compared::Unsigned, a, b) => {
                self.builder.compare(condition.unsigned(), a, b)
            }
            Slot::Comparison(Compared::Floats, a, b) => {
                let below = Operator::CompareFloats(FloatCC::LessThan);
                match condition {
                    IntCC::SignedLessThan => self.builder.compute(below, &[a, b]),
                    IntCC::SignedGreaterThan => self.builder.compute(below, &[b, a]),
                    // NaN compares as equal, so neither is below the other.
                    _ => {
                        let less = self.builder.compute(below, &[a, b]);
                        let greater = self.builder.compute(below, &[b, a]);
                        let apart = self.builder.compute(Operator::Or, &[less, greater]);
                        self.builder.compare(condition, apart, ZERO)
                    }
                }
            }
            _ => {
                let value = self.value(slot)?;
                self.builder.compare(condition, value, ZERO)
            }
        })
    }
}
