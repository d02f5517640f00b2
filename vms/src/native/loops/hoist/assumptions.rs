//! What the fast copy of a loop takes for granted, and the tests that make sure of it.
//!
//! Both a guard on an index and a narrowing say that a recurrence is below a limit, as unsigned
//! numbers. For a narrowing it is `x + 2^31 <u 2^32`.

use std::collections::BTreeSet;

use crate::native::code::{IntCC, TemporaryId, Value};
use crate::native::loops::induction::{
    Comparison, CountedExit, Induction, MAX_DISTANCE, Recurrence,
};
use crate::native::loops::linear::Linear;
use crate::native::loops::preheader::Preheader;

pub(super) struct Assumptions<'i> {
    induction: &'i Induction,
    exit_place: usize,
    /// The tests of the guards that are left out.
    pub guards: Vec<Value>,
    /// The results of the narrowings that are left out.
    pub narrowings: BTreeSet<TemporaryId>,
    invariants: Vec<Comparison>,
    bounds: Vec<Bound>,
}

/// Recurrences that differ only by constants, as in `a[i - 1] + a[i + 1]`, and share their limit.
/// Only the lowest and the highest need be tested.
struct Bound {
    /// Without its constant.
    first: Linear,
    stride: Linear,
    lowest: i64,
    highest: i64,
    limit: Linear,
    runs_in_last_round: bool,
}

impl<'i> Assumptions<'i> {
    pub fn new(induction: &'i Induction, exit_place: usize) -> Assumptions<'i> {
        Assumptions {
            induction,
            exit_place,
            guards: Vec::new(),
            narrowings: BTreeSet::new(),
            invariants: Vec::new(),
            bounds: Vec::new(),
        }
    }

    /// Takes on a guard, if it is of a kind that can be tested beforehand.
    pub fn add_guard(&mut self, test: Value, comparison: Comparison, place: usize) {
        let is_bound =
            comparison.condition == IntCC::UnsignedLessThan && is_modest(&comparison.value);
        if !(is_bound || comparison.value.is_invariant())
            || self.add_narrowings(&comparison.value.narrowings).is_none()
        {
            return;
        }
        self.guards.push(test);
        if comparison.value.is_invariant() {
            self.invariants.push(comparison);
        } else {
            self.add_bound(&comparison.value, comparison.bound, place);
        }
    }

    /// Takes on these narrowings and all that they rest on. `None`, and takes none, if one of them
    /// cannot be tested.
    pub fn add_narrowings(&mut self, wanted: &BTreeSet<TemporaryId>) -> Option<()> {
        let mut worklist: Vec<TemporaryId> = wanted.iter().copied().collect();
        let (mut seen, mut added) = (self.narrowings.clone(), Vec::new());
        while let Some(narrowed) = worklist.pop() {
            if seen.insert(narrowed) {
                let definition = &self.induction.definitions[&narrowed];
                let input = self.induction.of(definition.operation.inputs[0]).filter(is_modest)?;
                worklist.extend(&input.narrowings);
                added.push((input, definition.place));
            }
        }
        self.narrowings = seen;
        for (mut input, place) in added {
            input.first = input.first.plus_constant(1 << 31);
            self.add_bound(&input, Linear::constant(1 << 32), place);
        }
        Some(())
    }

    fn add_bound(&mut self, value: &Recurrence, limit: Linear, place: usize) {
        let constant = value.first.constant;
        let new = Bound {
            first: Linear { constant: 0, ..value.first.clone() },
            stride: value.stride.clone(),
            lowest: constant,
            highest: constant,
            limit,
            runs_in_last_round: place <= self.exit_place,
        };
        match self.bounds.iter_mut().find(|old| old.is_like(&new)) {
            Some(old) => {
                (old.lowest, old.highest) = (old.lowest.min(constant), old.highest.max(constant))
            }
            None => self.bounds.push(new),
        }
    }

    pub fn require(&self, exit: &CountedExit, preheader: &mut Preheader) {
        for Comparison { value, condition, bound } in &self.invariants {
            preheader.require(&value.first, *condition, bound);
        }
        // The tighter limits go first, so that value numbering finds the looser ones needless.
        let mut bounds: Vec<&Bound> = self.bounds.iter().collect();
        bounds.sort_by_key(|bound| bound.limit.as_constant());
        for bound in bounds {
            bound.require(exit, preheader);
        }
    }
}

/// Whether its constants are too small to overflow in a test.
fn is_modest(value: &Recurrence) -> bool {
    let stride = value.stride.as_constant().unwrap_or(0);
    stride.unsigned_abs() <= MAX_DISTANCE as u64 && value.first.constant.unsigned_abs() < 1 << 40
}

impl Bound {
    fn is_like(&self, other: &Bound) -> bool {
        self.first == other.first
            && self.stride == other.stride
            && self.limit == other.limit
            && self.runs_in_last_round == other.runs_in_last_round
    }

    /// The limit is not negative and the two ends are less than 2^62 apart. So if both are below it,
    /// nothing between them has wrapped round.
    fn require(&self, exit: &CountedExit, preheader: &mut Preheader) {
        preheader.require(&self.limit, IntCC::SignedGreaterThanOrEqual, &Linear::constant(0));
        preheader.require_within(&self.stride, -MAX_DISTANCE, MAX_DISTANCE);
        let rounds = exit.last_round.plus_constant(if self.runs_in_last_round { 0 } else { -1 });
        let (first, last) =
            (&self.first, &self.first.plus(&preheader.multiply(&self.stride, &rounds)));
        let extremes = match self.stride.as_constant() {
            Some(0..) => vec![(first, self.lowest), (last, self.highest)],
            Some(_) => vec![(last, self.lowest), (first, self.highest)],
            None => vec![
                (first, self.lowest),
                (first, self.highest),
                (last, self.lowest),
                (last, self.highest),
            ],
        };
        for (end, constant) in extremes {
            preheader.require(&end.plus_constant(constant), IntCC::UnsignedLessThan, &self.limit);
        }
    }
}
