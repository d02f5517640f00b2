//! Letting a loop's counter count its steps, so that a round does no work for them at all.
//!
//! ```text
//!                                         spend_steps -30 * i
//! loop:  count_steps 30           loop:   defer_steps 30 * i
//!        ...                  =>          ...
//!        i = i + 1                        i = i + 1
//! out:                            out:    settle_steps            (spends 30 * i)
//! ```
//!
//! This is induction variable elimination, applied to the fuel. Each increase of the counter stands
//! for the steps of one round, which are taken back there, and the emitter adds up what remains at
//! compile time. A round that takes another path pays the difference as usual.
//!
//! It is safe because the exact count is always what has been counted plus what is deferred, and a
//! stop inside the loop adds the two. The loop is prepaid, so it never tests the fuel alone.

use std::collections::HashMap;

use super::induction::Induction;
use super::inner_loop::InnerLoop;
use super::late_increments;
use super::preheader::Preheader;
use crate::native::code::{Action, BlockId, Operation, Routine, Value, VariableId};

pub(in crate::native) fn run(routine: &mut Routine) {
    for inner in InnerLoop::all_closed(routine) {
        if !routine.blocks[inner.header()].is_prepaid {
            continue;
        }
        let steps = usual_steps(&inner, routine);
        let mut preheader = Preheader::new(routine, &inner);
        for (variable, counter) in Induction::new(&inner, &mut preheader).counters {
            let is_write =
                |it: &&Operation| matches!(it.action, Action::Write(to) if to == variable);
            if let Some(stride @ (1 | -1)) = counter.stride.as_constant()
                && counter.narrowings.is_empty()
                && let [write] = inner.operations(routine).filter(is_write).collect::<Vec<_>>()[..]
            {
                let increased = write.inputs[0];
                late_increments::sink(routine, &inner, increased);
                defer(routine, &inner, variable, steps * stride, steps);
                break;
            }
        }
    }
}

/// The steps of a round along the first way into each block, which is the one that the emitter
/// makes the others conform to.
fn usual_steps(inner: &InnerLoop, routine: &Routine) -> i64 {
    let mut on_entry: HashMap<BlockId, i64> = HashMap::new();
    for id in &inner.blocks {
        let mut steps = on_entry.get(id).copied().unwrap_or(0);
        for operation in &routine.blocks[*id].operations {
            if let Action::CountSteps(more) = operation.action {
                steps += more;
            }
        }
        for &target in routine.blocks[*id].exit.targets() {
            on_entry.entry(target).or_insert(steps);
        }
    }
    on_entry[&inner.header()]
}

/// `factor` times the counter's stride is the `steps` of a round.
fn defer(routine: &mut Routine, inner: &InnerLoop, counter: VariableId, factor: i64, steps: i64) {
    let mut preheader = Preheader::new(routine, inner);
    let first = preheader.read(counter);
    preheader.perform(Action::SpendSteps(-factor), &[first]);
    let entry = preheader.first;
    inner.enter_through(routine, entry);

    let defer = |value| Operation::new(Action::DeferSteps(factor), &[value], &[]);
    for &block in &inner.blocks {
        let mut operations = Vec::new();
        if block == inner.header() {
            let current = routine.new_temporary();
            operations
                .extend([Operation::read(counter, current), defer(Value::Temporary(current))]);
        }
        for operation in std::mem::take(&mut routine.blocks[block].operations) {
            if matches!(operation.action, Action::Write(to) if to == counter) {
                operations.extend([defer(operation.inputs[0]), Operation::count_steps(-steps)]);
            }
            operations.push(operation);
        }
        routine.blocks[block].operations = operations;
        for target in routine.blocks[block].exit.targets().to_vec() {
            if !inner.blocks.contains(&target) {
                routine.blocks[target]
                    .operations
                    .insert(0, Operation::new(Action::SettleSteps, &[], &[]));
            }
        }
    }
}
