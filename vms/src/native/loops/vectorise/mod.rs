//! Vectorisation: a simple counted loop does most of its rounds several at a time.
//!
//! ```text
//! while i < n {                       if a and b do not overlap closely {
//!     a[i] = a[i] + x * b[i]   =>         8 rounds at a time, leaving at least one
//!     i = i + 1                       }
//! }                                   the loop as it was, for the rest
//! ```
//!
//! A loop that only fills or copies elements becomes one call of the runtime instead.
//!
//! It takes the fast copies that `hoist` has made, if they are one straight line that cannot fault.
//! So the rounds differ only in their counter, and each takes a known number of steps. `round.rs`
//! sorts a round's operations, and `lanes.rs` says which of them keep their exact results. A sum of
//! floats would be rounded in another order, so it is left alone.
//!
//! What remains is the order of memory accesses: one operation is done for several rounds before the
//! next is done for any. The preheader tests that this changes nothing. The scalar loop always runs
//! afterwards, and leaves the variables as the last round does.

mod lanes;
mod round;

use super::induction::{CountedExit, Induction};
use super::inner_loop::InnerLoop;
use super::linear::Linear;
use super::preheader::Preheader;
use crate::native::code::{
    Action, Exit, IntCC, Operation, Operator, Region, Routine, Value, VectorLoop,
};
use crate::native::range::Range;
use round::{Round, Use};

/// A shorter fill or copy is not worth a call.
const MIN_ELEMENTS_FOR_CALL: i64 = 16;

/// Tells whether it has changed any loop.
pub(in crate::native) fn run(routine: &mut Routine) -> bool {
    let mut has_changed = false;
    for inner in InnerLoop::all(routine) {
        let branches =
            inner.blocks.iter().filter(|&&it| matches!(routine.blocks[it].exit, Exit::Branch(_)));
        if !routine.blocks[inner.header()].is_prepaid || branches.count() != 1 {
            continue;
        }
        let mut preheader = Preheader::new(routine, &inner);
        if prepare(&inner, &mut preheader).is_some() {
            let first = preheader.first;
            inner.enter_through(routine, first);
            has_changed = true;
        }
    }
    has_changed
}

/// Writes the code that comes before the scalar loop. `None` if the loop is not fit for it.
fn prepare(inner: &InnerLoop, preheader: &mut Preheader) -> Option<()> {
    let induction = Induction::new(inner, preheader);
    let exit = induction.counted_exit(inner, preheader).filter(|it| it.narrowings.is_empty())?;
    let round = Round::new(inner, &induction, preheader.routine)?;
    exit.require_in_range(preheader);
    let available = complete_rounds(inner, &exit, preheader.routine);
    let done = match whole_row(&round) {
        Some(operation) => call_runtime(&round, operation, &available, preheader),
        None => run_vectors(&round, &available, preheader)?,
    };

    preheader.perform(Action::SpendSteps(inner.steps(preheader.routine)), &[done]);
    for (&variable, counter) in &induction.counters {
        let advance = preheader.multiply(&counter.stride, &done.into());
        let value = preheader.evaluate(&counter.first.plus(&advance));
        preheader.perform(Action::Write(variable), &[value]);
    }
    Some(())
}

/// The rounds that may be done here. The scalar loop must still reach every write of a variable.
fn complete_rounds(inner: &InnerLoop, exit: &CountedExit, routine: &Routine) -> Linear {
    let mut after_exit =
        inner.blocks[exit.place + 1..].iter().flat_map(|&it| &routine.blocks[it].operations);
    let writes_late = after_exit.any(|operation| matches!(operation.action, Action::Write(_)));
    exit.last_round.plus_constant(-i64::from(writes_late))
}

/// The store of a round that does nothing but fill or copy.
fn whole_row(round: &Round) -> Option<&Operation> {
    let store = match &round.body[..] {
        [store] if store.inputs.get(2).is_some_and(|&value| round.is_invariant(value)) => store,
        [Operation { action: Action::Load(_), outputs, .. }, store]
            if store.inputs.get(2) == Some(&Value::Temporary(outputs[0])) =>
        {
            store
        }
        _ => return None,
    };
    let is_memory = round.uses.iter().all(|it| it.element.access.region == Region::Memory);
    if is_memory && round.sums.is_empty() { Some(store) } else { None }
}

/// Gives the number of rounds that it has done.
fn call_runtime(
    round: &Round,
    store: &Operation,
    count: &Linear,
    preheader: &mut Preheader,
) -> Value {
    preheader.require(
        count,
        IntCC::SignedGreaterThanOrEqual,
        &Linear::constant(MIN_ELEMENTS_FOR_CALL),
    );
    let outside = round.compute_invariants(preheader);
    let start = Linear::from(preheader.read(round.counter_variable));
    require_independent(round, &outside, &start, count, count, preheader);

    let lowest = if round.step < 0 { start.minus(count).plus_constant(1) } else { start };
    let mut rows = Vec::new();
    for row in round.uses.iter().filter(|it| it.follows_counter) {
        rows.push(preheader.evaluate(&row.base(&outside).plus(&lowest)));
    }
    let count = preheader.evaluate(count);
    let access = round.access;
    match rows[..] {
        [from, to] => preheader.perform(Action::Move(access), &[to, count, from]),
        _ => {
            preheader.perform(Action::Fill(access), &[rows[0], count, outside.of(store.inputs[2])])
        }
    }
    count
}

/// Gives the number of rounds that it has done. `None` if some operation has no vector form.
fn run_vectors(round: &Round, available: &Linear, preheader: &mut Preheader) -> Option<Value> {
    let must_be_narrow = round.check_lanes()?;
    let vectors = VectorLoop {
        lane_bytes: round.access.bytes,
        counter: round.counter,
        step: round.step,
        invariants: round.invariants_used(),
        body: round.body.clone(),
        sums: round.sums.iter().map(|it| it.sum).collect(),
    };
    preheader.require(
        available,
        IntCC::SignedGreaterThanOrEqual,
        &Linear::constant(vectors.chunk()),
    );
    let available = preheader.evaluate(available);
    let count = preheader.compute(Operator::And, &[available, Value::Constant(-vectors.chunk())]);
    let outside = round.compute_invariants(preheader);
    let start = preheader.read(round.counter_variable);
    let lanes = Linear::constant(vectors.lanes());
    require_independent(round, &outside, &start.into(), &count.into(), &lanes, preheader);
    let mut narrow: Vec<Value> = must_be_narrow.into_iter().map(|it| outside.of(it)).collect();
    if vectors.lane_bytes == 4 {
        narrow
            .extend(round.sums.iter().filter_map(|it| it.variable()).map(|it| preheader.read(it)));
    }
    for value in narrow {
        preheader.require_within(&value.into(), Range::NARROW.low, Range::NARROW.high);
    }

    let mut inputs = vec![count, start];
    inputs.extend(vectors.invariants.iter().map(|&it| outside.of(Value::Temporary(it))));
    let totals: Vec<_> = round.sums.iter().map(|_| preheader.routine.new_temporary()).collect();
    let operation = Operation::new(Action::Vectors(Box::new(vectors)), &inputs, &totals);
    preheader.routine.blocks[preheader.last].operations.push(operation);
    for (sum, total) in round.sums.iter().zip(totals) {
        sum.add_total(Value::Temporary(total), round.access.bytes, preheader);
    }
    Some(count)
}

/// Tests that no access is moved past a store to the same element, or a store past any such access.
/// `together` rounds are done at a time, and `count` in all.
fn require_independent(
    round: &Round,
    outside: &round::Outside,
    start: &Linear,
    count: &Linear,
    together: &Linear,
    preheader: &mut Preheader,
) {
    let is_conflict = |a: &Use, b: &Use| {
        (a.is_store || b.is_store) && a.element.access.region == b.element.access.region
    };
    for (position, earlier) in round.uses.iter().enumerate() {
        for later in round.uses[position + 1..].iter().filter(|later| is_conflict(earlier, later)) {
            if earlier.follows_counter && later.follows_counter {
                // The earlier access comes to the later one's element this many rounds afterwards.
                let delay = later.base(outside).minus(&earlier.base(outside)).times(round.step);
                preheader.require(
                    &delay.plus_constant(-1),
                    IntCC::UnsignedGreaterThanOrEqual,
                    &together.plus_constant(-1),
                );
            } else {
                // One element is loaded beforehand, so no round may store to it.
                let (load, store) =
                    if earlier.is_store { (later, earlier) } else { (earlier, later) };
                let in_round =
                    load.base(outside).minus(&store.base(outside).plus(start)).times(round.step);
                preheader.require(&in_round, IntCC::UnsignedGreaterThanOrEqual, count);
            }
        }
    }
}
