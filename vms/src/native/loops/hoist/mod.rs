//! Loop versioning: the checks of a counted loop are made once, before it, for all its rounds.
//!
//! ```text
//!                                     if 0 <= i and n <= 1000 and the steps suffice {
//! while i < n {                           p = address of a[row * 1000]
//!     guard i <u 1000                     while i < n { p[i] = 0; i = i + 1 }
//!     a[row * 1000 + i] = 0       =>  } else {
//!     i = narrow(i + 1)                   the loop as it was
//!     test the steps                  }
//! }
//! ```
//!
//! An index that changes by the same amount in each round is within bounds in all of them if it is in
//! the first and the last. So the fast copy has no such guards, no narrowings and no test of the
//! steps. `assumptions.rs` writes the tests, and `addresses.rs` simplifies the copy's accesses.
//!
//! It is safe because the copy runs only when nothing that was left out could have had an effect. A
//! loop that would fault, or might use up its steps, runs as it was and stops at the exact place.

mod addresses;
mod assumptions;

use super::allowance::Allowance;
use super::induction::{CountedExit, Induction};
use super::inner_loop::InnerLoop;
use super::preheader::Preheader;
use crate::native::cloning::copy_blocks;
use crate::native::code::{Action, BlockId, Exit, IntCC, Operator, Routine, UnitShape};
use addresses::Addresses;
use assumptions::Assumptions;

/// A loop with no guard to hoist saves only a few instructions, which count only in a small one.
const MAX_SIZE_WITHOUT_GUARDS: usize = 60;

/// Tells whether it has made any fast copy.
pub(in crate::native) fn run(
    routine: &mut Routine,
    shape: UnitShape,
    allowance: &mut Allowance,
) -> bool {
    let mut has_changed = false;
    for inner in InnerLoop::all_closed(routine) {
        let mut preheader = Preheader::new(routine, &inner);
        let induction = Induction::new(&inner, &mut preheader);
        if let Some(exit) = induction.counted_exit(&inner, &mut preheader)
            && let Some(assumptions) = choose(&inner, &induction, &exit, preheader.routine)
            && (!assumptions.guards.is_empty() || inner.size <= MAX_SIZE_WITHOUT_GUARDS)
            && allowance.take(inner.size)
        {
            exit.require_in_range(&mut preheader);
            assumptions.require(&exit, &mut preheader);
            require_steps(&inner, &exit, &mut preheader);
            let addresses = Addresses::new(&inner, &induction, &assumptions, shape, &mut preheader);
            add_fast_copy(&inner, &assumptions, addresses, preheader);
            has_changed = true;
        }
    }
    has_changed
}

/// Picks the guards to hoist. `None` if the count of rounds itself cannot be tested.
fn choose<'i>(
    inner: &InnerLoop,
    induction: &'i Induction,
    exit: &CountedExit,
    routine: &Routine,
) -> Option<Assumptions<'i>> {
    let mut assumptions = Assumptions::new(induction, exit.place);
    assumptions.add_narrowings(&exit.narrowings)?;
    // A branch on a counter, as in `if (i >= w) a[i - w]`, is often there to keep an index within
    // bounds. A test for all rounds would then always fail. `a[i]` itself is worth the risk.
    let (mut follows_branch, mut follows_exit) = (false, false);
    for (place, id) in inner.blocks.iter().enumerate() {
        let block = &routine.blocks[*id];
        let is_doubtful = follows_exit || (follows_branch && !inner.unconditional.contains(id));
        for operation in &block.operations {
            if let Action::Guard(_) = operation.action
                && let Some(comparison) = induction.comparison(operation.inputs[0])
            {
                let is_counter = induction.counters.values().any(|it| it.equals(&comparison.value));
                if !is_doubtful || comparison.value.is_invariant() || (is_counter && !follows_exit)
                {
                    assumptions.add_guard(operation.inputs[0], comparison, place);
                }
            } else if let Action::Load(_) | Action::Store(_) = operation.action
                && let Some(index) = addresses::index_of(operation, induction)
            {
                assumptions.add_narrowings(&index.narrowings);
            }
        }
        if let Exit::Branch(targets) = block.exit
            && place != exit.place
            && induction.comparison(block.inputs[0]).is_some_and(|it| !it.value.is_invariant())
        {
            follows_branch = true;
            follows_exit |= targets.iter().any(|target| !inner.blocks.contains(target));
        }
    }
    Some(assumptions)
}

/// The count stays exact without this. It keeps a run from going on for long past its limit.
fn require_steps(inner: &InnerLoop, exit: &CountedExit, preheader: &mut Preheader) {
    let needed = exit.last_round.plus_constant(1).times(inner.steps(preheader.routine));
    let left = preheader.append(Action::StepsLeft, &[]);
    preheader.require(&left.into(), IntCC::SignedGreaterThanOrEqual, &needed);
}

fn add_fast_copy(
    inner: &InnerLoop,
    assumptions: &Assumptions,
    addresses: Addresses,
    preheader: Preheader,
) {
    let Preheader { routine, first, last, .. } = preheader;
    let copy = copy_blocks(routine, &inner.blocks);
    for original in &inner.blocks {
        // The analysis knows the temporaries by the names that they have in the original.
        let originals = routine.blocks[*original].operations.clone();
        let block = copy.blocks[original];
        let operations = std::mem::take(&mut routine.blocks[block].operations);
        if *original == inner.header() {
            addresses.begin_round(routine, block);
        }
        for (mut operation, original) in operations.into_iter().zip(&originals) {
            match operation.action {
                Action::Guard(_) if assumptions.guards.contains(&original.inputs[0]) => continue,
                Action::Compute(Operator::Narrow)
                    if assumptions.narrowings.contains(&original.outputs[0]) =>
                {
                    operation.action = Action::Copy
                }
                Action::Load(_) | Action::Store(_) => {
                    addresses.rewrite(routine, block, operation, original);
                    continue;
                }
                _ => {}
            }
            routine.blocks[block].operations.push(operation);
        }
    }
    // An empty latch should stay empty, so that the emitter can leave it out.
    let is_used = |block: &&BlockId| !routine.blocks[**block].operations.is_empty();
    let end = inner.unconditional.iter().rfind(is_used).unwrap_or(&inner.blocks[0]);
    addresses.end_round(routine, copy.blocks[end]);
    let header = copy.blocks[&inner.header()];
    routine.blocks[header].is_prepaid = true;
    routine.blocks[last].exit = Exit::Jump(header);
    inner.enter_through(routine, first);
}
