//! The VM's stack and the host's. Native code keeps nothing on the first, but must still stop where
//! it would overflow, and must never overflow the second.
//!
//! The plain way is to pass down how much of the VM's stack is left. That takes a register in every
//! call. But each call also takes a known amount of the host's stack, so the stack pointer already
//! gives an upper bound on the VM's use, and a coarse check needs no more than that.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::call_graph::maybe_recursive;
use super::code::{Action, Routine, RoutineId, StackChecks, Unit};

/// Host stack for the runtime's own functions.
const RUNTIME_BYTES: u64 = 1 << 20;

/// The most host stack that is taken for recursion. Only the pages that a run reaches cost anything.
const MAX_BYTES: u64 = 1 << 30;

/// With a smaller VM stack than this, a bound is too rough.
const MIN_UNITS_FOR_POINTER: u64 = 4096;

/// The bytes of host stack that a call of a routine takes.
#[derive(Clone, Copy, Default)]
pub(super) struct FrameBytes {
    pub least: u64,
    pub most: u64,
}

/// How the code of one unit watches its stack.
pub(super) struct Accounting {
    recursive: EntitySet<RoutineId>,
    /// What recursion may take of the VM's stack, if the stack pointer measures that.
    units_by_pointer: Option<u64>,
}

/// What a run is given: a count for its entry routine, and a host stack that holds so much.
pub(super) struct Grant {
    /// Units of the VM's stack, or bytes of the host's if the pointer measures.
    pub count: u64,
    pub fixed_bytes: u64,
    pub bytes_per_count: u64,
}

impl Accounting {
    pub fn new(unit: &Unit) -> Accounting {
        let recursive = maybe_recursive(&unit.routines);
        // Any other routine is active at most once, and only the innermost needs its whole frame.
        let (mut once, mut innermost) = (0u64, 0);
        for (id, routine) in &unit.routines {
            innermost = innermost.max(routine.frame_size);
            if !recursive.contains(id) {
                once = once.saturating_add(call_costs(routine).max().unwrap_or(0));
            }
        }
        let mut operations = unit.routines.values().flat_map(Routine::operations);
        let needs_count = unit.checks == StackChecks::Exact
            || operations
                .any(|it| matches!(it.action, Action::LeakStack(..) | Action::CheckStack(..)));
        let units = unit.stack_limit.saturating_sub(once).saturating_sub(innermost);
        let units_by_pointer =
            if needs_count || units < MIN_UNITS_FOR_POINTER { None } else { Some(units) };
        Accounting { recursive, units_by_pointer }
    }

    pub fn is_by_pointer(&self) -> bool {
        self.units_by_pointer.is_some()
    }

    pub fn grant(&self, unit: &Unit, frames: &SecondaryMap<RoutineId, FrameBytes>) -> Grant {
        let mut fixed_bytes = RUNTIME_BYTES;
        // The most bytes that recursion takes for a unit, and the fewest in which it can take all.
        let (mut bytes_per_unit, mut bytes_for_all) = (0, MAX_BYTES);
        for (id, routine) in &unit.routines {
            let FrameBytes { least, most } = frames[id];
            fixed_bytes += 2 * most;
            if most > 0
                && self.recursive.contains(id)
                && let (Some(cheapest), Some(dearest)) =
                    (call_costs(routine).min(), call_costs(routine).max())
            {
                bytes_per_unit = bytes_per_unit.max(most.div_ceil(cheapest));
                let calls = self.units_by_pointer.unwrap_or(0) / dearest;
                bytes_for_all = bytes_for_all.min(calls.saturating_mul(least));
            }
        }
        if self.is_by_pointer() {
            let count = if bytes_per_unit == 0 { 0 } else { bytes_for_all };
            return Grant { count, fixed_bytes, bytes_per_count: 1 };
        }
        let most_units = MAX_BYTES.checked_div(bytes_per_unit).unwrap_or(i64::MAX as u64);
        Grant {
            count: unit.stack_limit.min(most_units),
            fixed_bytes,
            bytes_per_count: bytes_per_unit,
        }
    }
}

/// What one routine does about the stack.
#[derive(Clone, Copy)]
pub(super) enum StackWatch {
    /// It is told what is left, and its operations check that.
    Exact,
    /// It is told what is left, and checks on entry that a frame of this size fits.
    Coarse(u64),
    /// The entry routine is told how far the stack pointer may move, and sets the floor.
    SetsFloor,
    TestsFloor,
    /// It cannot recurse, so its share has been set aside.
    Nothing,
}

impl StackWatch {
    pub fn new(id: RoutineId, unit: &Unit, accounting: &Accounting) -> StackWatch {
        match unit.checks {
            StackChecks::Exact => StackWatch::Exact,
            _ if !accounting.is_by_pointer() => StackWatch::Coarse(unit.routines[id].frame_size),
            _ if id == RoutineId::ENTRY => StackWatch::SetsFloor,
            _ if accounting.recursive.contains(id) => StackWatch::TestsFloor,
            _ => StackWatch::Nothing,
        }
    }

    pub fn takes_count(self) -> bool {
        !matches!(self, StackWatch::TestsFloor | StackWatch::Nothing)
    }

    pub fn passes_count(self) -> bool {
        matches!(self, StackWatch::Exact | StackWatch::Coarse(_))
    }
}

/// What each of its calls takes of the VM's stack.
fn call_costs(routine: &Routine) -> impl Iterator<Item = u64> {
    routine.operations().filter_map(|operation| match operation.action {
        Action::Call { stack_cost, .. } => Some(stack_cost),
        _ => None,
    })
}
