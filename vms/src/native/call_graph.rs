//! What follows from which routine calls which.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::code::{Action, RoutineId, Routines};
use super::postorder::postorder;

/// The routines that can be reached, each after those that it calls but for recursion.
pub(super) fn callees_first(routines: &Routines) -> Vec<RoutineId> {
    postorder(RoutineId::ENTRY, |id| routines[id].callees().collect())
}

/// Every routine that can be on the call stack more than once at a time, and perhaps a few more.
///
/// This is Kahn's topological sort: take away a routine that nothing calls, and repeat. What is
/// left lies on a cycle or is called from one.
pub(super) fn maybe_recursive(routines: &Routines) -> EntitySet<RoutineId> {
    let mut calls_of: SecondaryMap<RoutineId, usize> = SecondaryMap::new();
    for routine in routines.values() {
        for callee in routine.callees() {
            calls_of[callee] += 1;
        }
    }
    let mut uncalled: Vec<RoutineId> = routines.keys().filter(|&id| calls_of[id] == 0).collect();
    while let Some(id) = uncalled.pop() {
        for callee in routines[id].callees() {
            calls_of[callee] -= 1;
            if calls_of[callee] == 0 {
                uncalled.push(callee);
            }
        }
    }
    let mut recursive = EntitySet::new();
    for (id, routine) in routines {
        let is_leaf = routine.callees().next().is_none();
        if calls_of[id] > 0 && !is_leaf {
            recursive.insert(id);
        }
    }
    recursive
}

/// How many open calls are sure to fit in what is `available`, if a call of each routine takes its
/// `size`. `None` if even one call of each may not.
pub(crate) fn calls_that_fit(
    routines: &Routines,
    mut available: u64,
    size: impl Fn(RoutineId) -> u64,
) -> Option<u64> {
    let recursive = maybe_recursive(routines);
    let mut largest_recursive = 0;
    for id in routines.keys() {
        available = available.checked_sub(size(id))?;
        if recursive.contains(id) {
            largest_recursive = size(id).max(largest_recursive);
        }
    }
    Some(available.checked_div(largest_recursive).unwrap_or(u64::MAX))
}

/// The routines that store to a cell, and all that call them, directly or not.
pub(super) fn cell_writers(routines: &Routines) -> EntitySet<RoutineId> {
    let mut callers: SecondaryMap<RoutineId, Vec<RoutineId>> = SecondaryMap::new();
    let mut worklist = Vec::new();
    for (id, routine) in routines {
        for callee in routine.callees() {
            callers[callee].push(id);
        }
        if routine.operations().any(|operation| matches!(operation.action, Action::StoreCell(_))) {
            worklist.push(id);
        }
    }
    let mut writers = EntitySet::new();
    while let Some(id) = worklist.pop() {
        writers.insert(id);
        // This empties the list, so a cycle is followed only once.
        worklist.append(&mut callers[id]);
    }
    writers
}
