//! The range of a loop's counter, which no single path through the loop shows.
//!
//! ```text
//!        write i, 0
//! loop:  t1 = read i                  t1 is from 0 to 7
//!        ...
//!        t2 = add t1, 1
//!        write i, t2
//!        branch t2 != 8, loop, out
//! ```
//!
//! The proof is by induction. The range holds on entry. If it holds in one round, the sum does not
//! wrap, and the test on the only way back keeps it within the range for the next.

use cranelift_codegen::ir::condcodes::CondCode;

use crate::native::code::{Action, Exit, IntCC, Operation, Operator, Routine, Value, VariableId};
use crate::native::control_flow::{ControlFlow, Loop};
use crate::native::range::Range;

/// A variable whose one write in a loop adds a constant, and that is then compared with a bound.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub variable: VariableId,
    stride: i64,
    is_narrowed: bool,
    /// The loop goes on if the new value compares so with the bound, which is from outside it.
    condition: IntCC,
    pub bound: Value,
}

impl Counter {
    pub fn of(
        routine: &Routine,
        graph: &ControlFlow,
        Loop { header, blocks }: &Loop,
    ) -> Option<Counter> {
        let mut latches =
            graph.predecessors[*header].iter().filter(|&&from| graph.is_back_edge(from, *header));
        let (Some(&latch), None) = (latches.next(), latches.next()) else { return None };
        let &[test] = &graph.predecessors[latch][..] else { return None };
        let Exit::Branch([if_true, if_false]) = routine.blocks[test].exit else { return None };
        if blocks.contains(&if_true) && blocks.contains(&if_false) {
            return None;
        }
        let operations = || blocks.iter().flat_map(|&block| &routine.blocks[block].operations);
        let definition =
            |value: Value| blocks.iter().find_map(|&block| routine.blocks[block].definition(value));

        let comparison = definition(routine.blocks[test].inputs[0])?;
        let Action::Compute(Operator::Compare(mut condition)) = comparison.action else {
            return None;
        };
        if if_true != latch {
            condition = condition.complement();
        }
        let [next, bound] = comparison.inputs[..] else { return None };
        let mut sum = definition(next)?;
        let is_narrowed = matches!(sum.action, Action::Compute(Operator::Narrow));
        if is_narrowed {
            sum = definition(sum.inputs[0])?;
        }
        let (Action::Compute(Operator::Add), &[old, Value::Constant(stride)]) =
            (&sum.action, &sum.inputs[..])
        else {
            return None;
        };
        let Action::Read(variable) = definition(old)?.action else { return None };

        // The write is in the block of the test, after the read, so it happens once in each round.
        let is_write = |it: &&Operation| matches!(it.action, Action::Write(to) if to == variable);
        let write = routine.blocks[test].operations.iter().find(is_write)?;
        let is_counter = write.inputs[0] == next && operations().filter(is_write).count() == 1;
        if is_counter && definition(bound).is_none() {
            Some(Counter { variable, stride, is_narrowed, condition, bound })
        } else {
            None
        }
    }

    /// Its range at the start of every round, from that on entry and that of its bound.
    pub fn range(self, first: Range, bound: Range, word_bits: u32) -> Option<Range> {
        let condition = match (self.condition, self.stride) {
            // It cannot step over a bound that it starts short of.
            (IntCC::NotEqual, 1) if first.high < bound.low => IntCC::SignedLessThan,
            (IntCC::NotEqual, -1) if first.low > bound.high => IntCC::SignedGreaterThan,
            (condition, _) => condition,
        };
        let allowed = Range::signed(word_bits).assuming(condition, bound)?;
        let range = match self.stride {
            1.. => Range { high: allowed.high.max(first.high), ..first },
            _ => Range { low: allowed.low.min(first.low), ..first },
        };
        let sums = Range {
            low: range.low.checked_add(self.stride)?,
            high: range.high.checked_add(self.stride)?,
        };
        let unwrapped = if self.is_narrowed { Range::NARROW } else { Range::signed(word_bits) };
        if sums.is_within(unwrapped) { Some(range) } else { None }
    }
}
