//! What is done to lifted code before Cranelift sees it. Cranelift optimises one function at a time
//! and takes any store to change any memory, so these passes do what needs the whole program, or
//! knowledge of what a VM's memory can alias.

mod cached_cells;
mod constant_cells;
mod element_indices;
mod inline;
mod uninitialised;

use super::code::{StackChecks, Unit};

/// Compiling takes more than linear time and memory in these, so a larger routine is declined.
const MAX_SIZE: usize = 400_000;
const MAX_VARIABLES_TIMES_BLOCKS: usize = 1 << 25;

pub(super) fn is_small_enough(unit: &Unit) -> bool {
    unit.routines.values().all(|routine| {
        routine.size() <= MAX_SIZE
            && routine.variables.len() * routine.blocks.len() <= MAX_VARIABLES_TIMES_BLOCKS
    })
}

pub(super) fn run(unit: &mut Unit) {
    // This one is needed for correctness, and the others rely on it. They are only for speed.
    for routine in unit.routines.values_mut() {
        uninitialised::guard_reads(routine);
    }
    constant_cells::propagate(unit);
    for routine in unit.routines.values_mut() {
        element_indices::simplify(routine);
    }
    // An exact check is relative to its own routine's frame, which inlining would do away with.
    if unit.checks == StackChecks::Coarse {
        inline::inline_calls(&mut unit.routines);
    }
    // After inlining, fewer loops hold a call.
    cached_cells::keep_in_variables(&mut unit.routines);
}
