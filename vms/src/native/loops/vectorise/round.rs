//! One round of a straight loop, sorted into what is the same in every round, what is done for each,
//! and what is added up over all of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::lanes::{self, Lane};
use crate::native::code::{
    Access, Action, Element, Operation, Operator, Routine, Sum, TemporaryId, Value, VariableId,
};
use crate::native::loops::induction::Induction;
use crate::native::loops::inner_loop::InnerLoop;
use crate::native::loops::linear::Linear;
use crate::native::loops::preheader::Preheader;
use crate::native::range::Range;

/// The tests of overlap grow with the square of this.
const MAX_ACCESSES: usize = 12;

pub(super) struct Round {
    /// The counter that indexes the accesses, its value in the round, and its stride.
    pub counter_variable: VariableId,
    pub counter: TemporaryId,
    pub step: i64,
    /// All the accesses are of this width.
    pub access: Access,
    /// Operations whose result is the same in every round.
    invariant: Vec<Operation>,
    pub body: Vec<Operation>,
    /// The temporaries that differ between rounds.
    varying: BTreeSet<TemporaryId>,
    pub uses: Vec<Use>,
    pub sums: Vec<Accumulation>,
}

/// An access, for the tests of overlap. A store always follows the counter.
pub(super) struct Use {
    pub element: Element,
    /// Those of its inputs that are the same in every round.
    parts: Vec<Value>,
    pub follows_counter: bool,
    pub is_store: bool,
}

pub(super) struct Accumulation {
    pub sum: Sum,
    target: Target,
}

/// Where a sum goes.
enum Target {
    Variable(VariableId),
    /// It is multiplied by this.
    Steps(i64),
}

/// The preheader's names for the invariant results of the loop.
pub(super) struct Outside(HashMap<Value, Value>);

impl Outside {
    pub fn of(&self, value: Value) -> Value {
        self.0.get(&value).copied().unwrap_or(value)
    }
}

impl Use {
    /// The number of its element, less the counter if it follows that.
    pub fn base(&self, outside: &Outside) -> Linear {
        let mut sum = Linear::constant(self.element.displacement);
        for &part in &self.parts {
            sum = sum.plus(&outside.of(part).into());
        }
        sum
    }
}

impl Accumulation {
    pub fn variable(&self) -> Option<VariableId> {
        if let Target::Variable(variable) = self.target { Some(variable) } else { None }
    }

    pub fn add_total(&self, total: Value, lane_bytes: u8, preheader: &mut Preheader) {
        match self.target {
            Target::Steps(factor) => preheader.perform(Action::SpendSteps(factor), &[total]),
            Target::Variable(variable) => {
                let old = preheader.read(variable);
                let mut sum = preheader.compute(Operator::Add, &[old, total]);
                if lane_bytes == 4 {
                    sum = preheader.compute(Operator::Narrow, &[sum]);
                }
                preheader.perform(Action::Write(variable), &[sum]);
            }
        }
    }
}

/// What a round reads from variables, and what it leaves in them.
#[derive(Default)]
struct Variables {
    read: BTreeMap<VariableId, TemporaryId>,
    written: BTreeMap<VariableId, Value>,
}

impl Variables {
    /// `None` unless each variable is read at most once, before it is written.
    fn of(operations: &[&Operation]) -> Option<Variables> {
        let mut variables = Variables::default();
        for Operation { action, inputs, outputs } in operations {
            match *action {
                Action::Read(variable) if variables.written.contains_key(&variable) => return None,
                Action::Read(variable) if variables.read.insert(variable, outputs[0]).is_some() => {
                    return None;
                }
                Action::Write(variable) => _ = variables.written.insert(variable, inputs[0]),
                _ => {}
            }
        }
        Some(variables)
    }
}

impl Round {
    /// `None` if a round can fault, or depends on the one before in any way but by a sum.
    pub fn new(inner: &InnerLoop, induction: &Induction, routine: &Routine) -> Option<Round> {
        let operations: Vec<&Operation> = inner.operations(routine).collect();
        let variables = Variables::of(&operations)?;
        let mut round = Round::around_counter(&operations, &variables, induction)?;
        for (&variable, &before) in &variables.read {
            let Some(&after) = variables.written.get(&variable) else { continue };
            round.varying.insert(before);
            if !induction.counters.get(&variable).is_some_and(|it| it.narrowings.is_empty()) {
                let sum = Sum::Total { before, after: after.as_temporary()? };
                round.sums.push(Accumulation { sum, target: Target::Variable(variable) });
            }
        }
        for operation in operations {
            round.add(operation)?;
        }
        round.remove_unused();
        let is_sound = |it: &Accumulation| match it.sum {
            Sum::Total { before, after } => round.only_adds_to(before, after),
            Sum::Count(_) => true,
        };
        // A counter that is narrowed may wrap, and is no sum either.
        let has_plain_counters = induction.counters.values().all(|it| it.narrowings.is_empty());
        if has_plain_counters && round.sums.iter().all(is_sound) && round.uses.len() <= MAX_ACCESSES
        {
            Some(round)
        } else {
            None
        }
    }

    /// An empty round, for the first access that a counter indexes.
    fn around_counter(
        operations: &[&Operation],
        variables: &Variables,
        induction: &Induction,
    ) -> Option<Round> {
        for operation in operations {
            let (Action::Load(element) | Action::Store(element)) = operation.action else {
                continue;
            };
            for (&counter_variable, &counter) in &variables.read {
                if operation.inputs[1] == Value::Temporary(counter)
                    && let Some(step @ (1 | -1)) =
                        induction.counters.get(&counter_variable)?.stride.as_constant()
                {
                    let (invariant, body, uses, sums) = Default::default();
                    let (access, varying) = (element.access, BTreeSet::new());
                    return Some(Round {
                        counter_variable,
                        counter,
                        step,
                        access,
                        invariant,
                        body,
                        varying,
                        uses,
                        sums,
                    });
                }
            }
        }
        None
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        value.as_temporary().is_none_or(|temporary| !self.varying.contains(&temporary))
    }

    fn add(&mut self, operation: &Operation) -> Option<()> {
        let Operation { action, inputs, outputs } = operation;
        let is_invariant = inputs.iter().all(|&input| self.is_invariant(input));
        match *action {
            Action::CountSteps(_) | Action::Write(_) => return Some(()),
            Action::Read(_) if self.varying.contains(&outputs[0]) => return Some(()),
            Action::Read(_) | Action::Compute(_) => {}
            Action::SpendSteps(factor) if !is_invariant => {
                let sum = Sum::Count(inputs[0].as_temporary()?);
                self.sums.push(Accumulation { sum, target: Target::Steps(factor) });
                return Some(());
            }
            Action::Load(element) | Action::Store(element)
                if element.access.bytes == self.access.bytes =>
            {
                let (follows_counter, is_store) =
                    (inputs[1] == Value::Temporary(self.counter), outputs.is_empty());
                let parts = inputs[..if follows_counter { 1 } else { 2 }].to_vec();
                if !parts.iter().all(|&part| self.is_invariant(part))
                    || (is_store && !follows_counter)
                {
                    return None;
                }
                self.uses.push(Use { element, parts, follows_counter, is_store });
            }
            _ => return None,
        }
        if is_invariant {
            self.invariant.push(operation.clone());
        } else {
            self.varying.extend(outputs);
            self.body.push(operation.clone());
        }
        Some(())
    }

    /// Drops the arithmetic that serves only the counters and the exit test.
    fn remove_unused(&mut self) {
        let mut needed: Vec<Value> = Vec::new();
        for Accumulation { sum: Sum::Total { after: result, .. } | Sum::Count(result), .. } in
            &self.sums
        {
            needed.push(Value::Temporary(*result));
        }
        for operation in std::mem::take(&mut self.body).into_iter().rev() {
            let is_arithmetic = matches!(operation.action, Action::Compute(_));
            if !is_arithmetic || needed.contains(&Value::Temporary(operation.outputs[0])) {
                needed.extend(&operation.inputs);
                self.body.insert(0, operation);
            }
        }
    }

    /// Whether `after` is `before` plus something, and nothing else depends on `before`. Then each
    /// lane can keep a total of its own, since integers add up alike in any order.
    fn only_adds_to(&self, before: TemporaryId, after: TemporaryId) -> bool {
        let mut totals = vec![Value::Temporary(before)];
        for Operation { action, inputs, outputs } in &self.body {
            let is_total: Vec<bool> = inputs.iter().map(|input| totals.contains(input)).collect();
            match (action, &is_total[..]) {
                _ if !is_total.contains(&true) => {}
                (Action::Compute(Operator::Add), [true, false] | [false, true])
                | (Action::Compute(Operator::Sub), [true, false])
                | (Action::Compute(Operator::Narrow), _)
                | (Action::Compute(Operator::Select), [false, true, true]) => {
                    totals.push(Value::Temporary(outputs[0]))
                }
                _ => return false,
            }
        }
        totals.contains(&Value::Temporary(after))
    }

    /// `None` unless every operation keeps its result in lanes. Otherwise gives the invariants that
    /// must fit in a lane for that.
    pub fn check_lanes(&self) -> Option<Vec<Value>> {
        let is_narrow = match self.access.bytes {
            4 => true,
            8 => false,
            _ => return None,
        };
        let unknown = if is_narrow { Lane::Half } else { Lane::Whole };
        let mut kinds = HashMap::from([(Value::Temporary(self.counter), unknown)]);
        for accumulation in &self.sums {
            if let Sum::Total { before, .. } = accumulation.sum {
                kinds.insert(Value::Temporary(before), Lane::Whole);
            }
        }
        let mut must_be_narrow = Vec::new();
        for Operation { action, inputs, outputs } in &self.body {
            let needs_whole =
                matches!(action, Action::Compute(Operator::Compare(_) | Operator::Select));
            let mut given = Vec::new();
            for &input in inputs {
                given.push(match input {
                    _ if !self.is_invariant(input) => *kinds.get(&input)?,
                    Value::Constant(constant)
                        if !Range::only(constant).is_within(Range::NARROW) =>
                    {
                        unknown
                    }
                    Value::Temporary(_) if is_narrow && needs_whole => {
                        must_be_narrow.push(input);
                        Lane::Whole
                    }
                    Value::Temporary(_) => unknown,
                    Value::Constant(_) => Lane::Whole,
                });
            }
            let result = match *action {
                Action::Compute(operator) => lanes::result_of(operator, &given, self.access.bytes)?,
                Action::Load(element) if element.access.is_signed => Lane::Whole,
                Action::Store(_) if given[2] == Lane::Mask => return None,
                _ => unknown,
            };
            kinds.extend(outputs.iter().map(|&output| (Value::Temporary(output), result)));
        }
        for accumulation in &self.sums {
            let (result, wanted) = match accumulation.sum {
                Sum::Total { after, .. } => (after, Lane::Whole),
                Sum::Count(test) => (test, Lane::Mask),
            };
            if kinds.get(&Value::Temporary(result)) != Some(&wanted) {
                return None;
            }
        }
        Some(must_be_narrow)
    }

    pub fn invariants_used(&self) -> Vec<TemporaryId> {
        let inputs = self.body.iter().flat_map(|operation| &operation.inputs);
        let used: BTreeSet<TemporaryId> = inputs.filter_map(|input| input.as_temporary()).collect();
        used.difference(&self.varying).copied().collect()
    }

    /// The preheader must have shown that a complete round follows, which would load the same.
    pub fn compute_invariants(&self, preheader: &mut Preheader) -> Outside {
        let mut outside = Outside(HashMap::new());
        for Operation { action, inputs, outputs } in &self.invariant {
            let inputs: Vec<Value> = inputs.iter().map(|&input| outside.of(input)).collect();
            outside
                .0
                .insert(Value::Temporary(outputs[0]), preheader.append(action.clone(), &inputs));
        }
        outside
    }
}
