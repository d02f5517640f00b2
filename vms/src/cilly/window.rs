//! Fixed-size views of the stack and the scopes, through which shortcuts reach their operands.

use std::cell::Cell;

/// Slots that any 16-bit offset lies within, so that an access needs no test of its own.
pub(super) type Window = [Cell<i32>; WINDOW];

pub(super) const WINDOW: usize = 1 << 16;

pub(super) fn cells(slots: &mut [i32]) -> &[Cell<i32>] {
    Cell::from_mut(slots).as_slice_of_cells()
}
