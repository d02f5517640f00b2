//! Inlining: a call of a small routine is replaced by a copy of its code.
//!
//! ```text
//! double(p):  t1 = add p, p
//!             return t1
//!
//! caller:     t5 = call double(t4)       =>       caller:  p' = copy t4
//!             ...                                          jump copy
//!                                                 copy:    t1' = add p', p'
//!                                                          write result, t1'
//!                                                          jump rest
//!                                                 rest:    t5 = read result
//!                                                          ...
//! ```
//!
//! This is bottom-up inline expansion: callees are done before their callers, and within a routine
//! the most deeply nested calls come first, until its allowance for growth is spent. A small
//! recursive routine is copied into itself a few levels deep, which unrolls it. Of a hot call that
//! remains, the callee's base cases are copied.
//!
//! The copy has temporaries and blocks of its own, so it computes what the call did. Three other
//! things can be seen of a call, and each is kept:
//!
//! - Steps are counted by operations, which are copied like any other.
//! - Each site in the copy also lists the call, so a fault reports the same call stack.
//! - The caller's frame grows by the callee's, so its check on entry covers both.

mod base_cases;
mod expand;

use std::cmp::Reverse;

use cranelift_entity::{EntitySet, PrimaryMap};

use crate::native::call_graph::{callees_first, maybe_recursive};
use crate::native::code::{Action, Routine, RoutineId, Routines};
use crate::native::control_flow::{ControlFlow, loop_depths};
use expand::Inliner;

/// The largest callee that is inlined, as [`Routine::size`] measures it.
const MAX_SIZE: usize = 48;

/// The same for a hot call, which is one in a loop or in a recursive routine.
const MAX_SIZE_IF_HOT: usize = 160;

/// The most that one routine grows by at a time.
const MAX_GROWTH: usize = 2_500;

/// A recursive routine is unrolled by so many levels, as long as it stays this small.
const MAX_LEVELS: usize = 5;
const MAX_UNROLLED_SIZE: usize = 700;

/// That size is halved after so many routines, and again after as many more, so that a program of
/// many still compiles quickly.
const UNROLLED_PER_HALVING: usize = 2;

/// A routine as it can be copied.
#[derive(Clone, Copy)]
struct Body<'r> {
    routine: &'r Routine,
    size: usize,
}

struct Call {
    callee: RoutineId,
    is_hot: bool,
}

pub(super) fn inline_calls(routines: &mut Routines) {
    let recursive = maybe_recursive(routines);
    let base_cases: PrimaryMap<RoutineId, _> =
        routines.iter().map(|(id, routine)| base_cases::only(id, routine)).collect();
    let mut sizes: PrimaryMap<RoutineId, _> = routines.values().map(size_if_inlinable).collect();
    let mut unrolled = 0;
    for id in callees_first(routines) {
        let mut routine =
            replace_calls(routines[id].clone(), id, &recursive, |Call { callee, is_hot }| {
                // The copy of a recursive routine still ends up calling it, so gains little.
                let limit =
                    if is_hot && !recursive.contains(callee) { MAX_SIZE_IF_HOT } else { MAX_SIZE };
                let size = sizes[callee].filter(|&size| size <= limit && callee != id)?;
                Some(Body { routine: &routines[callee], size })
            });
        if routine.callees().any(|callee| callee == id) {
            let halvings = (unrolled / UNROLLED_PER_HALVING).min(3);
            routine = unroll(routine, id, &recursive, MAX_UNROLLED_SIZE >> halvings);
            unrolled += 1;
        }
        routine = replace_calls(routine, id, &recursive, |Call { callee, is_hot }| {
            if !is_hot {
                return None;
            }
            let routine = base_cases[callee].as_ref()?;
            Some(Body { routine, size: routine.size() })
        });
        sizes[id] = size_if_inlinable(&routine);
        routines[id] = routine;
    }
}

/// Each level is the routine with the level before in the place of its calls of itself.
fn unroll(
    routine: Routine,
    id: RoutineId,
    recursive: &EntitySet<RoutineId>,
    max_size: usize,
) -> Routine {
    let calls = routine.callees().filter(|&callee| callee == id).count();
    // Many loops within loops would not find registers for all their variables.
    let levels = if ControlFlow::new(&routine).loops().is_empty() { MAX_LEVELS } else { 1 };
    let mut unrolled = routine.clone();
    for _ in 0..levels {
        let Some(size) = size_if_inlinable(&unrolled) else { break };
        if routine.size() + calls * size > max_size {
            break;
        }
        let body = Body { routine: &unrolled, size };
        unrolled = replace_calls(routine.clone(), id, recursive, |call| {
            if call.callee == id { Some(body) } else { None }
        });
    }
    unrolled
}

/// Inlines each call for which `choose` gives a body.
fn replace_calls<'r>(
    caller: Routine,
    id: RoutineId,
    recursive: &EntitySet<RoutineId>,
    choose: impl Fn(Call) -> Option<Body<'r>>,
) -> Routine {
    let graph = ControlFlow::new(&caller);
    let depths = loop_depths(&graph.loops());
    let mut blocks = graph.order;
    blocks.sort_by_key(|&block| Reverse(depths[block]));

    let mut inliner = Inliner::new(caller);
    let mut growth = 0;
    for block in blocks {
        let is_hot = depths[block] > 0 || recursive.contains(id);
        if id == RoutineId::ENTRY && !is_hot {
            // These calls are made only once.
            continue;
        }
        // From the last call to the first, so that the earlier ones stay where they are.
        for position in (0..inliner.caller.blocks[block].operations.len()).rev() {
            let operation = &inliner.caller.blocks[block].operations[position];
            if let Action::Call { routine: callee, .. } = operation.action
                && let Some(body) = choose(Call { callee, is_hot })
                && growth + body.size <= MAX_GROWTH
            {
                growth += body.size;
                inliner.inline(block, position, body.routine);
            }
        }
    }
    inliner.caller
}

/// `None` for a routine that leaks stack, which only a real return gives back.
fn size_if_inlinable(routine: &Routine) -> Option<usize> {
    let leaks = routine.operations().any(|it| matches!(it.action, Action::LeakStack(..)));
    if leaks { None } else { Some(routine.size()) }
}
