//! Induction variable analysis: finds the values that change by the same amount in each round of a
//! loop, and from them how many rounds there are.
//!
//! ```text
//! loop:  t1 = read i                  {i0, +1}
//!        t2 = mul t1, n               {i0 * n, +n}
//!        t3 = add t1, 1               {i0 + 1, +1}
//!        write i, t3
//!        branch t3 < 50, loop, out    the last round is number 49 - i0
//! ```
//!
//! These are chains of recurrences (Bachmann, Wang and Zima, 1994), of the first degree. The body is
//! run symbolically twice. The first run finds the *counters*: the variables that end a round as they
//! began it, plus a constant. The second knows the counters' strides, and gives every other's.
//!
//! A 32-bit language narrows each sum, which would spoil this. So a narrowing is taken to change
//! nothing, and a recurrence lists those that it rests on. A pass that uses it must test them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cranelift_codegen::ir::condcodes::CondCode;

use super::inner_loop::InnerLoop;
use super::linear::Linear;
use super::preheader::Preheader;
use crate::native::code::{
    Action, BlockId, ByConstant, Exit, IntCC, Operation, Operator, TemporaryId, Value, VariableId,
};
use crate::native::range::Range;

/// With no more rounds than this and no larger a stride, no product of the two overflows.
pub(super) const MAX_DISTANCE: i64 = 1 << 30;

/// The value that is `first + stride * n` in round number `n`, counted from 0.
#[derive(Clone, Default)]
pub(super) struct Recurrence {
    pub first: Linear,
    pub stride: Linear,
    /// The results of the narrowings that must have changed nothing.
    pub narrowings: BTreeSet<TemporaryId>,
}

impl Recurrence {
    fn invariant(value: Value) -> Recurrence {
        Recurrence { first: value.into(), ..Recurrence::default() }
    }

    pub fn is_invariant(&self) -> bool {
        self.stride.as_constant() == Some(0)
    }

    pub fn equals(&self, other: &Recurrence) -> bool {
        self.first == other.first && self.stride == other.stride
    }

    /// Adds `factor` times the other.
    pub fn plus(&self, other: &Recurrence, factor: i64) -> Recurrence {
        Recurrence {
            first: self.first.plus(&other.first.times(factor)),
            stride: self.stride.plus(&other.stride.times(factor)),
            narrowings: &self.narrowings | &other.narrowings,
        }
    }
}

/// What each variable that the loop reads holds, at one point of a round. One that is absent is no
/// recurrence there.
type Variables = BTreeMap<VariableId, Recurrence>;

/// An operation of the loop, and the place of its block among the loop's.
#[derive(Clone)]
pub(super) struct Placed {
    pub operation: Operation,
    pub place: usize,
}

pub(super) struct Induction {
    /// The counters, as each round begins.
    pub counters: Variables,
    pub definitions: HashMap<TemporaryId, Placed>,
    recurrences: HashMap<TemporaryId, Recurrence>,
}

/// A branch that every round passes, and that leaves the loop once a recurrence reaches its bound.
pub(super) struct CountedExit {
    /// Of its block. Operations in later blocks do not run in the last round.
    pub place: usize,
    /// The number of the round in which it leaves, if [`CountedExit::require_in_range`] holds.
    pub last_round: Linear,
    /// How far the recurrence has to go.
    distance: Linear,
    /// Its first value, unless wrapping round could not mislead.
    start: Option<Linear>,
    pub narrowings: BTreeSet<TemporaryId>,
}

impl CountedExit {
    /// Goes on only if there is a complete round, and no number on the way overflows.
    pub fn require_in_range(&self, preheader: &mut Preheader) {
        preheader.require_within(&self.distance, 1, MAX_DISTANCE);
        if let Some(start) = &self.start {
            preheader.require_within(start, Range::NARROW.low, Range::NARROW.high);
        }
    }
}

impl Induction {
    /// The terms of its forms are temporaries from before the loop, or from the preheader.
    pub fn new(inner: &InnerLoop, preheader: &mut Preheader) -> Induction {
        let mut induction = Induction {
            counters: Variables::new(),
            definitions: HashMap::new(),
            recurrences: HashMap::new(),
        };
        let (mut read, mut written) = (BTreeSet::new(), BTreeSet::new());
        for (place, &block) in inner.blocks.iter().enumerate() {
            for operation in &preheader.routine.blocks[block].operations {
                match operation.action {
                    Action::Read(variable) => _ = read.insert(variable),
                    Action::Write(variable) => _ = written.insert(variable),
                    _ => {}
                }
                for &output in &operation.outputs {
                    induction
                        .definitions
                        .insert(output, Placed { operation: operation.clone(), place });
                }
            }
        }

        // For now a variable that changes stands for itself, and any stride marks it as changing.
        let mut at_start = Variables::new();
        for &variable in &read {
            let mut recurrence = Recurrence::invariant(preheader.read(variable));
            recurrence.stride = Linear::constant(written.contains(&variable).into());
            at_start.insert(variable, recurrence);
        }
        let at_end = induction.run_round(inner, at_start.clone(), preheader);

        at_start.retain(|variable, start| {
            let Some(end) = at_end.get(variable) else { return false };
            start.stride = end.first.minus(&start.first);
            start.narrowings = end.narrowings.clone();
            if let Some(constant) = inner.initial_constant(preheader.routine, *variable) {
                start.first = Linear::constant(constant);
            }
            start.stride.as_constant().is_some()
        });
        induction.run_round(inner, at_start.clone(), preheader);
        at_start.retain(|variable, _| written.contains(variable));
        induction.counters = at_start;
        induction
    }

    /// Finds the recurrences of one round, and gives the variables at its end.
    fn run_round(
        &mut self,
        inner: &InnerLoop,
        at_start: Variables,
        preheader: &mut Preheader,
    ) -> Variables {
        self.recurrences.clear();
        let mut on_entry: HashMap<BlockId, Variables> = HashMap::from([(inner.header(), at_start)]);
        for block in &inner.blocks {
            let mut variables = on_entry.remove(block).expect("a predecessor comes before it");
            let block = preheader.routine.blocks[*block].clone();
            for Operation { action, inputs, outputs } in &block.operations {
                let result = match *action {
                    Action::Read(variable) => variables.get(&variable).cloned(),
                    Action::Compute(operator) => {
                        self.compute(operator, inputs, outputs[0], preheader)
                    }
                    Action::Write(variable) => {
                        variables.remove(&variable);
                        variables.extend(self.of(inputs[0]).map(|value| (variable, value)));
                        None
                    }
                    _ => None,
                };
                if let Some(recurrence) = result {
                    self.recurrences.insert(outputs[0], recurrence);
                }
            }
            for &target in block.exit.targets() {
                let known = on_entry.entry(target).or_insert_with(|| variables.clone());
                known.retain(|variable, recurrence| {
                    let Some(other) = variables.get(variable) else { return false };
                    recurrence.narrowings.extend(&other.narrowings);
                    recurrence.equals(other)
                });
            }
        }
        on_entry.remove(&inner.header()).expect("a latch leads to it")
    }

    /// `None` for a value that changes in some other way.
    pub fn of(&self, value: Value) -> Option<Recurrence> {
        match value {
            Value::Temporary(temporary) if self.definitions.contains_key(&temporary) => {
                self.recurrences.get(&temporary).cloned()
            }
            _ => Some(Recurrence::invariant(value)),
        }
    }

    fn compute(
        &self,
        operator: Operator,
        inputs: &[Value],
        output: TemporaryId,
        preheader: &mut Preheader,
    ) -> Option<Recurrence> {
        let x = inputs.iter().map(|&input| self.of(input)).collect::<Option<Vec<_>>>()?;
        let narrowings = x.iter().flat_map(|input| input.narrowings.iter().copied()).collect();
        let mut scaled = |varying: &Recurrence, by: &Linear, narrowings| Recurrence {
            first: preheader.multiply(&varying.first, by),
            stride: preheader.multiply(&varying.stride, by),
            narrowings,
        };
        match (operator, inputs) {
            (Operator::Add, _) => Some(x[0].plus(&x[1], 1)),
            (Operator::Sub, _) => Some(x[0].plus(&x[1], -1)),
            (Operator::Mul, _) if x[1].is_invariant() => {
                Some(scaled(&x[0], &x[1].first, narrowings))
            }
            (Operator::Mul, _) if x[0].is_invariant() => {
                Some(scaled(&x[1], &x[0].first, narrowings))
            }
            (Operator::ShiftLeft, &[_, Value::Constant(bits @ 0..64)]) => {
                Some(scaled(&x[0], &Linear::constant(1 << bits), narrowings))
            }
            // An invariant `i - 1` counts too, so that it is one index whether it is narrowed or not.
            (Operator::Narrow, _) if !x[0].is_invariant() || x[0].first.terms.values().eq([&1]) => {
                let mut same = x[0].clone();
                same.narrowings.insert(output);
                Some(same)
            }
            _ if x.iter().all(Recurrence::is_invariant) => {
                // What the loop has found out about a dividend need not hold before it.
                let operator = match operator {
                    Operator::Divide(how) => Operator::Divide(ByConstant {
                        is_remainder: how.is_remainder,
                        ..ByConstant::QUOTIENT
                    }),
                    other => other,
                };
                let mut values = Vec::new();
                for input in &x {
                    // A divisor must stay a constant.
                    let constant = input.first.as_constant().map(Value::Constant);
                    values.push(constant.unwrap_or_else(|| preheader.evaluate(&input.first)));
                }
                Some(Recurrence {
                    narrowings,
                    ..Recurrence::invariant(preheader.compute(operator, &values))
                })
            }
            _ => None,
        }
    }

    /// A test as a comparison of two recurrences, of which only the first may change.
    pub fn comparison(&self, test: Value) -> Option<Comparison> {
        let definition = test.as_temporary().and_then(|it| self.definitions.get(&it));
        let (condition, a, b) = match definition.map(|it| &it.operation) {
            Some(Operation {
                action: Action::Compute(Operator::Compare(condition)),
                inputs,
                ..
            }) => (*condition, self.of(inputs[0])?, self.of(inputs[1])?),
            _ => (IntCC::NotEqual, self.of(test)?, Recurrence::default()),
        };
        let narrowings = &a.narrowings | &b.narrowings;
        let (condition, mut value, bound) = if b.is_invariant() {
            (condition, a, b.first)
        } else if a.is_invariant() {
            (condition.swap_args(), b, a.first)
        } else {
            return None;
        };
        value.narrowings = narrowings;
        Some(Comparison { value, condition, bound })
    }

    /// The first such exit, if the loop has one.
    pub fn counted_exit(
        &self,
        inner: &InnerLoop,
        preheader: &mut Preheader,
    ) -> Option<CountedExit> {
        for (place, id) in inner.blocks.iter().enumerate() {
            let block = &preheader.routine.blocks[*id];
            if let Exit::Branch(targets) = block.exit
                && let [stays_if_true, stays_if_false] =
                    targets.map(|it| inner.blocks.contains(&it))
                && stays_if_true != stays_if_false
                && inner.unconditional.contains(id)
                && let Some(mut stays) = self.comparison(block.inputs[0])
            {
                if stays_if_false {
                    stays.condition = stays.condition.complement();
                }
                if let Some(exit) = stays.into_exit(place, preheader) {
                    return Some(exit);
                }
            }
        }
        None
    }
}

pub(super) struct Comparison {
    pub value: Recurrence,
    pub condition: IntCC,
    pub bound: Linear,
}

impl Comparison {
    /// Counts the rounds of a loop that goes on while this holds. `None` unless the value moves
    /// towards the bound.
    fn into_exit(self, place: usize, preheader: &mut Preheader) -> Option<CountedExit> {
        use IntCC::*;
        let Recurrence { first, stride, narrowings } = self.value;
        let stride =
            stride.as_constant().filter(|it| (-MAX_DISTANCE..=MAX_DISTANCE).contains(it))?;
        let gap = self.bound.minus(&first).times(stride.signum());
        let distance = match (self.condition, stride) {
            (NotEqual, 1 | -1) | (SignedLessThan, 1..) | (SignedGreaterThan, ..0) => gap,
            (SignedLessThanOrEqual, 1..) | (SignedGreaterThanOrEqual, ..0) => gap.plus_constant(1),
            _ => return None,
        };
        let rounded_up = distance.plus_constant(stride.abs() - 1);
        let last_round = match (rounded_up.as_constant(), stride.abs()) {
            (_, 1) => rounded_up,
            (Some(constant), size) => Linear::constant(constant / size),
            (None, size) => {
                let operands = [preheader.evaluate(&rounded_up), Value::Constant(size)];
                preheader.compute(Operator::Divide(ByConstant::QUOTIENT), &operands).into()
            }
        };
        let start = if self.condition == NotEqual { None } else { Some(first) };
        Some(CountedExit { place, last_round, distance, start, narrowings })
    }
}
