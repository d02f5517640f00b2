//! What is done to lifted code before Cranelift sees it. Cranelift optimises one function at a time,
//! takes any store to change any memory and leaves branches and loops as they are. These passes do
//! the rest. This file is the pass manager, and those for loops are in `../loops`.

mod cached_cells;
mod conditions;
mod constant_cells;
mod dead_code;
mod element_indices;
mod guards;
mod inline;
mod numbering;
mod remainders;
mod selects;
mod straighten;
mod summaries;
mod thread;
mod uninitialised;

use super::call_graph::callees_first;
use super::code::{Routine, StackChecks, Unit, UnitShape};
use super::control_flow::ControlFlow;
use super::loops::{self, Allowance};
use numbering::BackEdges;
use summaries::{Given, Seen, Summaries};

/// Compiling takes more than linear time and memory in these, so a larger routine is declined.
const MAX_SIZE: usize = 400_000;
const MAX_VARIABLES_TIMES_BLOCKS: usize = 1 << 25;

/// How many loops of a nest are unrolled.
const MAX_UNROLLED_DEPTH: usize = 3;

pub(super) fn is_small_enough(unit: &Unit) -> bool {
    unit.routines.values().all(|routine| {
        routine.size() <= MAX_SIZE
            && routine.variables.len() * routine.blocks.len() <= MAX_VARIABLES_TIMES_BLOCKS
    })
}

pub(super) fn run(unit: &mut Unit) {
    let shape = unit.shape();
    // `uninitialised` and `from_index_checks` are needed for correctness. The rest are for speed.
    for routine in unit.routines.values_mut() {
        uninitialised::guard_reads(routine);
    }
    constant_cells::propagate(unit);
    for routine in unit.routines.values_mut() {
        element_indices::simplify(routine);
        guards::from_index_checks(routine, shape);
    }

    let reachable = callees_first(&unit.routines);
    let mut summaries = Summaries::new(unit, &reachable);
    for &id in reachable.iter().rev() {
        let routine = &mut unit.routines[id];
        if routine.callees().any(|callee| callee == id) {
            // This shows which parameters it passes on unchanged.
            simplify(routine, shape, Given::default());
        }
        summaries.settle_parameters(id, routine, shape.word_bits);
        let seen = simplify(routine, shape, summaries.early(id));
        summaries.add_effects(id, seen);
        guards::from_branches(routine);
        conditions::split(routine);
        remainders::run(routine, shape.word_bits);
        straighten::run(routine);
    }

    // An exact check is relative to its own routine's frame, which inlining would do away with.
    if unit.checks == StackChecks::Coarse {
        inline::inline_calls(&mut unit.routines);
    }
    // After inlining, fewer loops hold a call.
    cached_cells::keep_in_variables(&mut unit.routines);

    let mut allowance = Allowance::default();
    for id in callees_first(&unit.routines) {
        let seen = finish(&mut unit.routines[id], shape, summaries.complete(id), &mut allowance);
        summaries.add_results(id, seen);
    }
}

/// The passes that come after inlining. Each leaves work for `simplify`.
fn finish(
    routine: &mut Routine,
    shape: UnitShape,
    given: Given,
    allowance: &mut Allowance,
) -> Seen {
    let tidy = |routine: &mut Routine| simplify(routine, shape, given);
    let mut seen = tidy(routine);
    if thread::run(routine) {
        tidy(routine);
    }
    let has_loops = !ControlFlow::new(routine).loops().is_empty();
    if has_loops {
        // A second walk knows what the first has seen on the way back round each loop.
        let mut back_edges = BackEdges::default();
        numbering::run(routine, shape, given, &mut back_edges);
        seen = numbering::run(routine, shape, given, &mut back_edges);
        clean_up(routine);
    }
    // The tests before a loop are written for words of 64 bits, in which they cannot overflow.
    let has_loops = has_loops && shape.word_bits == 64;
    // Unrolling one loop makes the next an innermost one.
    for _ in 0..MAX_UNROLLED_DEPTH {
        if !has_loops || !loops::unroll::run(routine, allowance) {
            break;
        }
        tidy(routine);
    }
    let has_fast_loops = has_loops && loops::hoist::run(routine, shape, allowance);
    if has_fast_loops {
        tidy(routine);
    }
    // The second round takes the branches that had another one inside.
    if selects::run(routine) {
        tidy(routine);
        if selects::run(routine) {
            tidy(routine);
        }
    }
    if has_fast_loops {
        if loops::vectorise::run(routine) {
            tidy(routine);
        }
        loops::defer_steps::run(routine);
    }
    straighten::run(routine);
    seen
}

fn simplify(routine: &mut Routine, shape: UnitShape, given: Given) -> Seen {
    let seen = numbering::run(routine, shape, given, &mut BackEdges::default());
    clean_up(routine);
    seen
}

fn clean_up(routine: &mut Routine) {
    straighten::run(routine);
    dead_code::remove(routine);
}
