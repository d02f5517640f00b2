//! The last look at lifted code before it is compiled.
//!
//! An index is checked by guards, which the builder writes with each access. What no guard checks
//! is checked here, so that a mistake in a lifter cannot become an access outside the run's memory:
//!
//! - A cell that is named directly lies within the region of cells.
//! - An access by index has the width of the element that its bounds check assumes.
//! - A call takes some stack, so that recursion is bounded.

use super::code::{Access, Action, CELL_BYTES, Routine, Unit};

/// Whether the rules above hold. If not, the program is left to the interpreter.
pub(super) fn is_safe_to_compile(unit: &Unit) -> bool {
    let is_valid_width = |access: Access| {
        access.bytes.is_power_of_two() && 8 * u32::from(access.bytes) <= unit.word_bits
    };
    unit.routines.values().flat_map(Routine::operations).all(|operation| match operation.action {
        Action::LoadCell(cell) | Action::StoreCell(cell) => cell_offset(cell, unit.cells).is_some(),
        Action::Load(element) | Action::Store(element) => is_valid_width(element.access),
        // A double is loaded and stored as 8 bytes, which would overrun a narrower element.
        Action::Compute(operator) if operator.is_floating() => unit.word_bits == 64,
        Action::Call { stack_cost, .. } => stack_cost > 0,
        _ => true,
    })
}

/// The displacement of a cell from the start of its region, which holds `cells` of them. `None` if
/// it is outside, or too far for the offset of a load or a store.
pub(super) fn cell_offset(cell: u32, cells: usize) -> Option<i32> {
    if cell as usize >= cells {
        return None;
    }
    i32::try_from(u64::from(cell) * CELL_BYTES as u64).ok()
}
