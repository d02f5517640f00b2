//! Complete unrolling: a loop of a few rounds, known at compile time, becomes a copy for each.
//!
//! ```text
//! for dx in 0..3 {                    sum += k[0] * a[x - 1]
//!     sum += k[dx] * a[x + dx - 1]    =>    sum += k[1] * a[x]
//! }                                   sum += k[2] * a[x + 1]
//! ```
//!
//! The tests and jumps go, and the loop around it becomes an innermost one, for the other passes.
//!
//! This pass only peels: each copy keeps its exit test, and the last jumps to the loop as it was. So
//! it is right whatever the count. Value numbering then decides the tests and drops the loop.

use super::allowance::Allowance;
use super::induction::Induction;
use super::inner_loop::InnerLoop;
use super::preheader::Preheader;
use crate::native::cloning::copy_blocks;
use crate::native::code::{Exit, Routine};

const MAX_ROUNDS: i64 = 9;

/// Of all the copies together.
const MAX_SIZE: usize = 300;

/// Tells whether it has unrolled any.
pub(in crate::native) fn run(routine: &mut Routine, allowance: &mut Allowance) -> bool {
    let mut has_changed = false;
    for inner in InnerLoop::all_closed(routine) {
        let mut preheader = Preheader::new(routine, &inner);
        let exit = Induction::new(&inner, &mut preheader).counted_exit(&inner, &mut preheader);
        let Some(last_round @ 0..MAX_ROUNDS) = exit.and_then(|it| it.last_round.as_constant())
        else {
            continue;
        };
        let rounds = last_round as usize + 1;
        if rounds * inner.size <= MAX_SIZE && allowance.take(rounds * inner.size) {
            peel(routine, &inner, rounds);
            has_changed = true;
        }
    }
    has_changed
}

/// From the last round to the first, so that each copy's successor exists.
fn peel(routine: &mut Routine, inner: &InnerLoop, rounds: usize) {
    let mut next = inner.header();
    for _ in 0..rounds {
        let copy = copy_blocks(routine, &inner.blocks);
        for latch in &inner.latches {
            routine.blocks[copy.blocks[latch]].exit = Exit::Jump(next);
        }
        next = copy.blocks[&inner.header()];
    }
    inner.enter_through(routine, next);
}
