//! Value numbering: finds the operations whose result is already known, and the checks that cannot
//! fail.
//!
//! ```text
//! t1 = read v0                            t1 = read v0
//! guard t1 <u 100                         guard t1 <u 100
//! t2 = add t1, 500                        t2 = add t1, 500
//! guard t2 <u 600                 =>      t3 = load memory[t1 + 500]
//! t3 = load memory[t2]                    t5 = add t3, t3
//! t4 = load memory[t2]
//! t5 = add t3, t4
//! ```
//!
//! Here the language's bounds check has made the VM's needless. The pass walks the dominator tree
//! once (Briggs, Cooper and Simpson, 1997), and knows these things as it goes:
//!
//! | What | Where |
//! |---|---|
//! | The expressions that have been computed, and the range of each value | `facts.rs` |
//! | What variables, cells and elements hold | `contents.rs` |
//! | The range of a loop's counter | `counters.rs` |
//! | Simpler ways to get a result | `fold.rs` |
//!
//! It is safe because a fact is used only in blocks that its own block dominates, and a content only
//! if every path has left it alone.

mod contents;
mod counters;
mod facts;
mod fold;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::summaries::{Given, Seen, include};
use crate::native::code::{
    Action, BlockId, ByConstant, Division, Element, Exit, Operation, Operator, Routine,
    TemporaryId, UnitShape, Value,
};
use crate::native::control_flow::ControlFlow;
use crate::native::dominators::Dominators;
use crate::native::range::Range;
use contents::{Changes, Contents, Place};
use counters::Counter;
use facts::{Expression, Facts};
use fold::Folded;

/// For the header of each loop, what holds on all the ways back to it. One walk finds it, and the
/// next can use it.
#[derive(Default)]
pub(super) struct BackEdges {
    contents: SecondaryMap<BlockId, Option<Contents>>,
    /// The blocks that they come from.
    latches: EntitySet<BlockId>,
}

pub(super) fn run(
    routine: &mut Routine,
    shape: UnitShape,
    given: Given,
    back_edges: &mut BackEdges,
) -> Seen {
    let graph = ControlFlow::new(routine);
    let dominators = Dominators::new(&graph);
    let mut loops: SecondaryMap<BlockId, Option<LoopSummary>> = SecondaryMap::new();
    for found in graph.loops() {
        if graph.has_one_way_in(found.header, &found.blocks) {
            let changes = Changes::in_blocks(routine, &found.blocks);
            loops[found.header] =
                Some(LoopSummary { changes, counter: Counter::of(routine, &graph, &found) });
        }
    }
    let mut numbering = Numbering {
        shape,
        facts: Facts::new(&dominators, shape.word_bits),
        contents: Contents::default(),
        replacements: SecondaryMap::new(),
        kept: Vec::new(),
        given,
        seen: Seen::default(),
    };
    for (number, &range) in (0..).zip(given.parameters) {
        numbering.facts.restrict(Value::Temporary(TemporaryId::from_u32(number)), range);
    }

    // What holds on the edges into each block that have been passed so far.
    let mut on_entry: SecondaryMap<BlockId, Option<Contents>> = SecondaryMap::new();
    on_entry[BlockId::ENTRY] = Some(Contents::default());
    let (mut branched_to, mut latches) = (EntitySet::new(), EntitySet::new());
    for &block in &dominators.preorder {
        if loops[block].is_none()
            && graph.predecessors[block].iter().any(|&from| graph.is_back_edge(from, block))
        {
            // A tangled cycle: nothing is known, not even that it is never reached.
            on_entry[block] = Some(Contents::default());
        }
        let Some(contents) = on_entry[block].take() else { continue };
        numbering.contents = contents;
        numbering.facts.enter(block);
        if let Some(summary) = &loops[block] {
            // Deciding a branch can make a loop of a tangle, with a way back that was not seen as one.
            let mut latches =
                graph.predecessors[block].iter().filter(|&&from| graph.is_back_edge(from, block));
            let are_all_seen = latches.all(|&latch| back_edges.latches.contains(latch));
            let back = if are_all_seen { back_edges.contents[block].as_ref() } else { None };
            numbering.enter_loop(routine, summary, back);
        }
        if branched_to.contains(block) {
            let branch = &routine.blocks[graph.predecessors[block][0]];
            numbering.facts.assume(branch.inputs[0], branch.exit.targets()[0] == block);
        }
        numbering.block(routine, block);

        let exit = &routine.blocks[block].exit;
        for &target in exit.targets() {
            if let Exit::Branch(_) = exit {
                branched_to.insert(target);
            } else if graph.is_back_edge(block, target) {
                latches.insert(block);
            }
            match &mut on_entry[target] {
                Some(known) => known.keep_common(&numbering.contents),
                unreached => *unreached = Some(numbering.contents.clone()),
            }
        }
    }
    // Each block's entry was taken as the walk came to it, so what is left has come back to it.
    *back_edges = BackEdges { contents: on_entry, latches };
    numbering.seen
}

#[derive(Clone)]
struct LoopSummary {
    changes: Changes,
    counter: Option<Counter>,
}

struct Numbering<'d> {
    shape: UnitShape,
    facts: Facts<'d>,
    contents: Contents,
    /// What stands for each temporary whose operation has been removed.
    replacements: SecondaryMap<TemporaryId, Option<Value>>,
    /// The operations of the present block that stay.
    kept: Vec<Operation>,
    given: Given<'d>,
    seen: Seen,
}

impl Numbering<'_> {
    fn enter_loop(
        &mut self,
        routine: &mut Routine,
        summary: &LoopSummary,
        back: Option<&Contents>,
    ) {
        let first = summary.counter.and_then(|it| self.contents.get(Place::Variable(it.variable)));
        self.contents.forget(&summary.changes, back);
        let (Some(mut counter), Some(first)) = (summary.counter, first) else { return };
        self.replace(std::slice::from_mut(&mut counter.bound));
        let (first, bound) = (self.facts.range(first), self.facts.range(counter.bound));
        if let Some(range) = counter.range(first, bound, self.shape.word_bits) {
            // A fact needs a temporary to be about.
            let current = routine.new_temporary();
            self.kept.push(Operation::read(counter.variable, current));
            self.contents.set(Place::Variable(counter.variable), Value::Temporary(current));
            self.facts.restrict(Value::Temporary(current), range);
            self.restrict(current, self.contents.range(counter.variable));
        }
    }

    fn block(&mut self, routine: &mut Routine, id: BlockId) {
        let block = &mut routine.blocks[id];
        for mut operation in std::mem::take(&mut block.operations) {
            self.replace(&mut operation.inputs);
            match self.visit(&mut operation) {
                Visited::Stays => self.kept.push(operation),
                Visited::Equals(value) => self.replacements[operation.outputs[0]] = Some(value),
                Visited::IsNeedless => {}
            }
        }
        block.operations = std::mem::take(&mut self.kept);
        self.replace(&mut block.inputs);
        self.contents.note_ranges(&mut self.facts);
        if let Exit::Return = block.exit {
            let results = self.ranges(&block.inputs);
            include(&mut self.seen.results, &results);
        }
        if let Exit::Branch([if_true, if_false]) = block.exit
            && let Some(holds) = self.facts.truth(block.inputs[0])
        {
            block.exit = Exit::Jump(if holds { if_true } else { if_false });
            block.inputs.clear();
        }
    }

    fn ranges(&mut self, values: &[Value]) -> Vec<Range> {
        values.iter().map(|&value| self.facts.range(value)).collect()
    }

    fn restrict(&mut self, temporary: TemporaryId, range: Option<Range>) {
        if let Some(range) = range {
            self.facts.restrict(Value::Temporary(temporary), range);
        }
    }

    fn replace(&mut self, values: &mut [Value]) {
        for value in values {
            if let Value::Temporary(temporary) = *value {
                *value = self.replacements[temporary].unwrap_or(*value);
            }
            if let Some(constant) = self.facts.range(*value).as_constant() {
                *value = Value::Constant(constant);
            }
        }
    }

    fn visit(&mut self, operation: &mut Operation) -> Visited {
        let inputs = &operation.inputs;
        match operation.action {
            Action::Copy => return Visited::Equals(inputs[0]),
            Action::Compute(operator) => return self.compute(operator, operation),
            Action::Divide { division, .. } => return self.divide(division, operation),
            Action::CountSteps(steps) => return self.count_steps(steps),
            Action::SpendSteps(factor) if let Value::Constant(count) = inputs[0] => {
                let steps = factor.wrapping_mul(count);
                *operation = Operation::count_steps(steps);
                return self.count_steps(steps);
            }
            Action::Guard(_) if self.facts.truth(inputs[0]) == Some(true) => {
                return Visited::IsNeedless;
            }
            Action::Guard(_) => self.facts.assume(inputs[0], true),

            Action::Read(variable) => {
                self.restrict(operation.outputs[0], self.contents.range(variable));
                return self.load(Place::Variable(variable), operation);
            }
            Action::LoadCell(cell) => {
                self.restrict(operation.outputs[0], self.given.cell(cell));
                return self.load(Place::Cell(cell), operation);
            }
            Action::Load(element) => {
                let place = self.element(element, operation);
                let range = Range::of_element(element.access, self.shape.word_bits);
                if let Some(value) = self.contents.get(place)
                    && !self.facts.range(value).is_within(range)
                {
                    // The store has cut the value short.
                    self.contents.overwrite(place);
                }
                self.facts.restrict(Value::Temporary(operation.outputs[0]), range);
                return self.load(place, operation);
            }
            Action::Write(variable) => self.store(Place::Variable(variable), inputs[0]),
            Action::StoreCell(cell) => {
                self.seen.stores.push((cell, self.facts.range(inputs[0])));
                self.store(Place::Cell(cell), inputs[0]);
            }
            Action::Store(element) => {
                let place = self.element(element, operation);
                self.store(place, operation.inputs[2]);
            }

            Action::Call { routine, .. } => {
                let arguments = self.ranges(inputs);
                self.seen.calls.push((routine, arguments));
                for (&output, &range) in operation.outputs.iter().zip(self.given.results(routine)) {
                    self.facts.restrict(Value::Temporary(output), range);
                }
                self.contents.forget_memory();
            }
            Action::CallHost(..) | Action::Fill(_) | Action::Move(_) | Action::Vectors(_) => {
                self.contents.forget_memory()
            }
            _ => {}
        }
        Visited::Stays
    }

    /// Joins two counts that have nothing between them.
    fn count_steps(&mut self, steps: i64) -> Visited {
        let Some(Operation { action: Action::CountSteps(earlier), .. }) = self.kept.last_mut()
        else {
            return Visited::Stays;
        };
        *earlier = earlier.wrapping_add(steps);
        Visited::IsNeedless
    }

    fn compute(&mut self, operator: Operator, operation: &mut Operation) -> Visited {
        let mut expression = Expression::new(operator, &operation.inputs);
        loop {
            match fold::fold(expression, &mut self.facts) {
                Some(Folded::Value(value)) => return Visited::Equals(value),
                Some(Folded::Expression(simpler)) => expression = simpler,
                None => break,
            }
        }
        if let Some(earlier) = self.facts.find_or_add(expression, operation.outputs[0]) {
            return Visited::Equals(earlier);
        }
        operation.action = Action::Compute(expression.operator);
        operation.inputs = expression.inputs().to_vec();
        Visited::Stays
    }

    /// A division by a harmless constant is plain arithmetic.
    fn divide(&mut self, division: Division, operation: &mut Operation) -> Visited {
        let [dividend, divisor] = [0, 1].map(|it| self.facts.range(operation.inputs[it]));
        if let Value::Constant(2..) = operation.inputs[1]
            && division != Division::UnsignedQuotient
        {
            operation.inputs.truncate(2);
            let how = ByConstant {
                is_remainder: division == Division::Remainder,
                ..ByConstant::QUOTIENT
            };
            return self.compute(Operator::Divide(how), operation);
        }
        self.restrict(operation.outputs[0], dividend.divided(division, divisor));
        if let Action::Divide { known, .. } = &mut operation.action {
            known.is_narrow |=
                dividend.is_within(Range::NARROW) && divisor.is_within(Range::NARROW);
            known.is_by_positive |= divisor.low > 0;
        }
        Visited::Stays
    }

    fn load(&mut self, place: Place, operation: &Operation) -> Visited {
        if let Some(value) = self.contents.get(place) {
            return Visited::Equals(value);
        }
        self.contents.set(place, Value::Temporary(operation.outputs[0]));
        Visited::Stays
    }

    fn store(&mut self, place: Place, value: Value) {
        self.contents.overwrite(place);
        self.contents.set(place, value);
    }

    /// The place that a load or a store names. Constants move into its displacement, where the
    /// host adds them for nothing.
    fn element(&mut self, mut element: Element, operation: &mut Operation) -> Place {
        let word_bits = self.shape.word_bits;
        let [base, index] = [0, 1].map(|it| self.facts.range(operation.inputs[it]));
        let sum = Range::of(Operator::Add, &[base, index], word_bits);
        let numbers =
            Range::of(Operator::Add, &[sum, Range::only(element.displacement)], word_bits);
        // An address has 64 bits, so a sum that wraps at 32 must be left whole.
        if word_bits == 64 {
            for part in &mut operation.inputs[..2] {
                let (rest, constant) = self.facts.split_constant(*part);
                *part = rest;
                element.displacement = element.displacement.wrapping_add(constant);
            }
        }
        if let Action::Load(old) | Action::Store(old) = &mut operation.action {
            *old = element;
        }
        let length = self.shape.length(element.access);
        let numbers =
            Range { low: numbers.low.clamp(0, length), high: numbers.high.clamp(0, length) };
        Place::Element { element, base: operation.inputs[0], index: operation.inputs[1], numbers }
    }
}

/// What becomes of an operation.
enum Visited {
    Stays,
    /// Its result is this value.
    Equals(Value),
    IsNeedless,
}
