//! What value numbering finds out in one routine, and can use in another: the ranges of parameters,
//! of results and of cells.
//!
//! ```text
//! call sum(0, 100)
//! call sum(100, 50)          =>      sum(base: 0 to 100, length: 50 to 100)
//! ```
//!
//! An array is passed as such a pair. Within `sum`, an index that has passed the language's check
//! against `length` is then known to pass the VM's as well.
//!
//! This is interprocedural range propagation. The first visit goes callers first, and gathers
//! arguments and stores. A routine that calls itself keeps the range of a parameter that it passes on
//! unchanged. In any longer cycle of calls some caller comes too late, and then nothing is assumed.
//! The second visit goes callees first, and gathers results.

use std::collections::HashMap;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::native::code::{Action, Routine, RoutineId, TemporaryId, Unit, Value};
use crate::native::range::Range;

/// What one routine has been seen to pass on.
#[derive(Default)]
pub(super) struct Seen {
    pub calls: Vec<(RoutineId, Vec<Range>)>,
    pub stores: Vec<(u32, Range)>,
    pub results: Vec<Range>,
}

/// An empty list of ranges says nothing.
pub(super) struct Summaries {
    callers: SecondaryMap<RoutineId, Vec<RoutineId>>,
    visited: EntitySet<RoutineId>,
    /// Over the calls that have been seen.
    parameters: SecondaryMap<RoutineId, Vec<Range>>,
    results: SecondaryMap<RoutineId, Vec<Range>>,
    /// Over the first values and the stores that have been seen. A cell may also be 0.
    cells: HashMap<u32, Range>,
}

/// Widens each range to take in another case.
pub(super) fn include(ranges: &mut Vec<Range>, more: &[Range]) {
    if ranges.is_empty() {
        ranges.extend(more);
    }
    for (range, &other) in ranges.iter_mut().zip(more) {
        *range = range.union(other);
    }
}

impl Summaries {
    pub fn new(unit: &Unit, reachable: &[RoutineId]) -> Summaries {
        let mut callers: SecondaryMap<RoutineId, Vec<RoutineId>> = SecondaryMap::new();
        for &id in reachable {
            for callee in unit.routines[id].callees().filter(|&callee| callee != id) {
                callers[callee].push(id);
            }
        }
        let cells =
            unit.initial_cells.iter().map(|&(cell, value)| (cell, Range::only(value))).collect();
        let (visited, parameters, results) = Default::default();
        Summaries { callers, visited, parameters, results, cells }
    }

    /// Fixes the ranges of a routine's parameters, when its turn has come.
    pub fn settle_parameters(&mut self, id: RoutineId, routine: &Routine, word_bits: u32) {
        if !self.callers[id].iter().all(|&caller| self.visited.contains(caller)) {
            self.parameters[id].clear();
        }
        for operation in routine.operations() {
            if !matches!(operation.action, Action::Call { routine, .. } if routine == id) {
                continue;
            }
            for (number, range) in (0..).zip(&mut self.parameters[id]) {
                if operation.inputs[number as usize]
                    != Value::Temporary(TemporaryId::from_u32(number))
                {
                    *range = Range::signed(word_bits);
                }
            }
        }
    }

    /// Takes in the calls and the stores of a routine's first visit.
    pub fn add_effects(&mut self, id: RoutineId, seen: Seen) {
        self.visited.insert(id);
        for (callee, arguments) in seen.calls {
            if !self.visited.contains(callee) {
                include(&mut self.parameters[callee], &arguments);
            }
        }
        for (cell, stored) in seen.stores {
            let range = self.cells.entry(cell).or_insert(stored);
            *range = range.union(stored);
        }
    }

    pub fn add_results(&mut self, id: RoutineId, seen: Seen) {
        self.results[id] = seen.results;
    }

    /// What holds in a routine before all have had their first visit.
    pub fn early(&self, id: RoutineId) -> Given<'_> {
        Given { parameters: &self.parameters[id], all: None }
    }

    pub fn complete(&self, id: RoutineId) -> Given<'_> {
        Given { all: Some(self), ..self.early(id) }
    }
}

/// What value numbering may take for granted in one routine.
#[derive(Clone, Copy, Default)]
pub(super) struct Given<'s> {
    pub parameters: &'s [Range],
    all: Option<&'s Summaries>,
}

impl Given<'_> {
    pub fn cell(&self, cell: u32) -> Option<Range> {
        Some(self.all?.cells.get(&cell)?.union(Range::only(0)))
    }

    pub fn results(&self, callee: RoutineId) -> &[Range] {
        self.all.map_or(&[], |all| &all.results[callee])
    }
}
