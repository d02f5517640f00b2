//! Native code keeps neither the interpreter's frames nor its strings, so it cannot tell when those
//! would pass a limit. It stays where they surely would not, and hands over beyond that.

use cranelift_entity::PrimaryMap;
use toolkit_formats::stvc::Constant;

use super::host::{FreeSpace, LONGEST_TEXT, UNIT_BYTES};
use super::state::Program;
use crate::native::call_graph::calls_that_fit;
use crate::native::code::{RoutineId, Routines};
use crate::stvc::heap::cost;
use crate::stvc::loaded::Loaded;

/// An index of four-byte elements must fit in a word of 32 bits.
const MAX_SEQUENCE_BYTES: u64 = 1 << 32;

/// What one call of a function takes in the interpreter.
pub(super) struct FrameSize {
    pub slots: u64,
    /// Its variables that may hold a string that was made at run time.
    pub texts: u64,
}

/// Sequences may have three quarters of the heap, and strings the rest.
pub(super) fn space_for_sequences(loaded: &Loaded) -> FreeSpace {
    let bytes = (loaded.limits.memory_bytes / 4 * 3).min(MAX_SEQUENCE_BYTES);
    FreeSpace { start: 0, end: (bytes / UNIT_BYTES) as i64 }
}

/// How many open calls are sure to fit. `None` if even one call of each function may not.
pub(super) fn safe_call_depth(
    program: &Program<'_>,
    routines: &Routines,
    frames: &PrimaryMap<RoutineId, FrameSize>,
) -> Option<u64> {
    let (loaded, constants) = (program.loaded, program.loaded.program.constants.entries());
    let slots = loaded.most_slots().checked_sub(constants.len() as u64)?;

    let mut string_bytes = loaded.limits.memory_bytes / 4;
    for constant in constants {
        if let Constant::String(bytes) = constant {
            string_bytes = string_bytes.checked_sub(cost::<u8>(bytes.len()))?;
        }
    }
    // One more is being made, or else a list to throw.
    let texts = (string_bytes / cost::<u8>(LONGEST_TEXT))
        .checked_sub(program.globals_with_text.len() as u64 + 1)?;

    let by_slots = calls_that_fit(routines, slots, |id| frames[id].slots)?;
    let by_texts = calls_that_fit(routines, texts, |id| frames[id].texts)?;
    Some(loaded.call_depth.min(by_slots).min(by_texts))
}
