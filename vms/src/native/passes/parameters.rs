//! Finding the range of each parameter from the calls that there are.
//!
//! ```text
//! call sum(0, 100)
//! call sum(100, 50)          =>      sum(base: 0 to 100, length: 50 to 100)
//! ```
//!
//! An array is passed as such a pair. Within `sum`, an index that has passed the language's check
//! against `length` is then known to pass the VM's as well.
//!
//! This is interprocedural range propagation, callers first. A routine that calls itself keeps the
//! range of a parameter that it passes on unchanged. In any longer cycle of calls some caller comes
//! too late, and then nothing is assumed.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::numbering::SeenCall;
use crate::native::code::{Action, Routine, RoutineId, Routines, TemporaryId, Value};
use crate::native::range::Range;

pub(super) struct Parameters {
    callers: SecondaryMap<RoutineId, Vec<RoutineId>>,
    visited: EntitySet<RoutineId>,
    /// Over the calls that have been seen. It is empty before the first, and if nothing is known.
    ranges: SecondaryMap<RoutineId, Vec<Range>>,
}

impl Parameters {
    pub fn new(routines: &Routines, reachable: &[RoutineId]) -> Parameters {
        let mut callers: SecondaryMap<RoutineId, Vec<RoutineId>> = SecondaryMap::new();
        for &id in reachable {
            for callee in routines[id].callees().filter(|&callee| callee != id) {
                callers[callee].push(id);
            }
        }
        Parameters { callers, visited: EntitySet::new(), ranges: SecondaryMap::new() }
    }

    /// Fixes the ranges of a routine's parameters, when its turn has come.
    pub fn settle(&mut self, id: RoutineId, routine: &Routine, word_bits: u32) {
        if !self.callers[id].iter().all(|&caller| self.visited.contains(caller)) {
            self.ranges[id].clear();
        }
        for operation in routine.operations() {
            if !matches!(operation.action, Action::Call { routine, .. } if routine == id) {
                continue;
            }
            for (number, range) in (0..).zip(&mut self.ranges[id]) {
                if operation.inputs[number as usize]
                    != Value::Temporary(TemporaryId::from_u32(number))
                {
                    *range = Range::signed(word_bits);
                }
            }
        }
    }

    /// Takes in all the calls that one routine makes.
    pub fn add_calls(&mut self, caller: RoutineId, calls: Vec<SeenCall>) {
        self.visited.insert(caller);
        for SeenCall { callee, arguments } in calls {
            if self.visited.contains(callee) {
                continue;
            }
            let ranges = &mut self.ranges[callee];
            if ranges.is_empty() {
                ranges.clone_from(&arguments);
            }
            for (range, argument) in ranges.iter_mut().zip(arguments) {
                *range = range.union(argument);
            }
        }
    }

    pub fn of(&self, id: RoutineId) -> &[Range] {
        &self.ranges[id]
    }
}
