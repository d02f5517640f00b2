//! What is done to lifted code before Cranelift sees it: that which needs the whole program, or
//! knowledge of what a VM's memory can alias.

mod cached_cells;
mod constant_cells;
mod element_indices;
mod inline;
mod unwritten;

use super::code::{Routine, StackChecks, Unit};

/// Compiling takes more than linear time and memory in these, so a larger routine is declined.
const MAX_WEIGHT: usize = 400_000;
const MAX_VARIABLES_TIMES_BLOCKS: usize = 1 << 25;

pub(super) fn prepare(unit: &mut Unit) -> Option<()> {
    let fits = |routine: &Routine| {
        routine.weight() <= MAX_WEIGHT
            && routine.variables.len() * routine.blocks.len() <= MAX_VARIABLES_TIMES_BLOCKS
    };
    unit.routines.iter().all(fits).then_some(())?;
    unit.routines.iter_mut().for_each(unwritten::guard_reads);
    constant_cells::propagate(unit);
    unit.routines.iter_mut().for_each(element_indices::simplify);
    if unit.checks == StackChecks::Coarse {
        inline::inline_calls(&mut unit.routines);
    }
    cached_cells::keep_in_variables(&mut unit.routines);
    Some(())
}
