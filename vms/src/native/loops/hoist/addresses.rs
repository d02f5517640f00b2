//! The accesses of a loop's fast copy: strength reduction, and elements that stay in a variable.
//!
//! ```text
//!                                                     p = i * n; q = j; offset = 0; c = m[p + j]
//! m[i * n + j] += a[i * n + k] * b[k * n + j]   =>    c += a[p + k] * b[q + offset]
//! k += 1                                              m[p + j] = c
//!                                                     k += 1; offset += n
//! ```
//!
//! An index that is a recurrence is split into a base, which the preheader computes, and a part that
//! grows by the stride. That part is a counter of the loop if one has that stride, or else a new one.
//!
//! Two kinds of load become reads of a variable. One is of an element that is the same in every round,
//! if the loop stores to no other. The other is of what the round before has stored, as in
//! `a[i] = a[i - 1] + x`, if every round stores there and nowhere else (predictive commoning). The
//! stores stay, so the loop may end anywhere. The variable's first value is loaded beforehand, with a
//! bounds test of its own, since the loop might never have made that load.

use super::assumptions::Assumptions;
use crate::native::code::{
    Access, Action, BlockId, Element, IntCC, Operation, Operator, Routine, TemporaryId, UnitShape,
    Value, VariableId,
};
use crate::native::loops::induction::{Induction, Recurrence};
use crate::native::loops::inner_loop::InnerLoop;
use crate::native::loops::linear::Linear;
use crate::native::loops::preheader::Preheader;
use crate::native::range::Range;

pub(super) struct Addresses {
    offsets: Vec<Offset>,
    rows: Vec<Row>,
}

/// The part of an index that grows.
struct Offset {
    variable: VariableId,
    first: Linear,
    stride: Linear,
    /// The stride, for a variable that is new, and that the loop does not yet increase.
    increment: Option<Value>,
    /// Its value in the present round.
    current: TemporaryId,
}

/// What becomes of the accesses with the same element and inputs in the original loop.
struct Row {
    element: Element,
    inputs: [Value; 2],
    base: Value,
    index: Value,
    cached: Option<Cached>,
}

/// A variable that stands for a load. Every store of the loop writes it too.
#[derive(Clone, Copy)]
struct Cached {
    variable: VariableId,
    /// Its value as the round began, if the load is of the round before's element.
    carried: Option<TemporaryId>,
}

/// The number of the element that a load or a store names.
pub(super) fn index_of(operation: &Operation, induction: &Induction) -> Option<Recurrence> {
    let mut sum = induction.of(operation.inputs[0])?.plus(&induction.of(operation.inputs[1])?, 1);
    sum.first = sum.first.plus_constant(element_of(operation)?.displacement);
    Some(sum)
}

fn element_of(operation: &Operation) -> Option<Element> {
    match operation.action {
        Action::Load(element) | Action::Store(element) => Some(element),
        _ => None,
    }
}

impl Row {
    fn is_for(&self, operation: &Operation) -> bool {
        element_of(operation) == Some(self.element) && operation.inputs[..2] == self.inputs
    }
}

impl Addresses {
    pub fn new(
        inner: &InnerLoop,
        induction: &Induction,
        assumptions: &Assumptions,
        shape: UnitShape,
        preheader: &mut Preheader,
    ) -> Addresses {
        let mut addresses = Addresses { offsets: Vec::new(), rows: Vec::new() };
        let is_sure = |value: &Recurrence| value.narrowings.is_subset(&assumptions.narrowings);
        for (&variable, counter) in induction.counters.iter().filter(|(_, it)| is_sure(it)) {
            let (first, stride) = (counter.first.clone(), counter.stride.clone());
            let current = preheader.routine.new_temporary();
            addresses.offsets.push(Offset { variable, first, stride, increment: None, current });
        }

        let accesses: Vec<Operation> = inner
            .operations(preheader.routine)
            .filter(|it| element_of(it).is_some())
            .cloned()
            .collect();
        let stores: Vec<&Operation> = accesses.iter().filter(|it| it.outputs.is_empty()).collect();
        let always_stores = stores_in_every_round(inner, preheader.routine);
        for operation in &accesses {
            let (Some(element), Some(index)) =
                (element_of(operation), index_of(operation, induction))
            else {
                continue;
            };
            if !is_sure(&index) || addresses.rows.iter().any(|row| row.is_for(operation)) {
                continue;
            }
            let inputs = [operation.inputs[0], operation.inputs[1]];
            let (base, offset) = addresses.split(&index, preheader);
            let mut row = Row { element, inputs, base, index: offset, cached: None };
            // Whether every store of the loop is to the load's element, plus this much.
            let stores_at = |distance: &Linear| {
                let wanted = Recurrence { first: index.first.plus(distance), ..index.clone() };
                stores.iter().all(|store| {
                    is_read_back_by(store, element.access)
                        && index_of(store, induction)
                            .is_some_and(|it| is_sure(&it) && it.equals(&wanted))
                })
            };
            let is_load = !operation.outputs.is_empty();
            let is_carried =
                index.stride.as_constant().is_some_and(|stride| stride != 0) && always_stores;
            if is_load && (index.is_invariant() || is_carried) && stores_at(&index.stride) {
                let variable = load_first(&index, element.access, shape, preheader);
                let carried =
                    if is_carried { Some(preheader.routine.new_temporary()) } else { None };
                row.cached = Some(Cached { variable, carried });
            }
            addresses.rows.push(row);
        }
        addresses
    }

    /// An index as a base that is the same in every round, and what is added to it.
    fn split(&mut self, index: &Recurrence, preheader: &mut Preheader) -> (Value, Value) {
        if index.is_invariant() {
            return (preheader.evaluate(&index.first), Value::Constant(0));
        }
        let position =
            self.offsets.iter().position(|it| it.stride == index.stride).unwrap_or_else(|| {
                let variable = preheader.routine.new_variable();
                preheader.perform(Action::Write(variable), &[Value::Constant(0)]);
                self.offsets.push(Offset {
                    variable,
                    first: Linear::constant(0),
                    stride: index.stride.clone(),
                    increment: Some(preheader.evaluate(&index.stride)),
                    current: preheader.routine.new_temporary(),
                });
                self.offsets.len() - 1
            });
        let offset = &self.offsets[position];
        (preheader.evaluate(&index.first.minus(&offset.first)), Value::Temporary(offset.current))
    }

    /// Reads the offsets and the carried elements at the start of the copy's header.
    pub fn begin_round(&self, routine: &mut Routine, header: BlockId) {
        for row in &self.rows {
            if let Some(Cached { variable, carried: Some(before) }) = row.cached {
                routine.blocks[header].operations.push(Operation::read(variable, before));
            }
        }
        for offset in &self.offsets {
            routine.blocks[header]
                .operations
                .push(Operation::read(offset.variable, offset.current));
        }
    }

    /// Readies the new offsets for the next round, in a block that every round passes through.
    pub fn end_round(&self, routine: &mut Routine, block: BlockId) {
        for &Offset { variable, increment, current, .. } in &self.offsets {
            let Some(increment) = increment else { continue };
            let add = Action::Compute(Operator::Add);
            let next = routine.append(block, add, &[Value::Temporary(current), increment]);
            routine.blocks[block].operations.push(Operation::write(variable, next));
        }
    }

    /// Adds an access of the copy to its block, in its new form.
    pub fn rewrite(
        &self,
        routine: &mut Routine,
        block: BlockId,
        mut operation: Operation,
        original: &Operation,
    ) {
        if let Action::Store(_) = operation.action {
            for row in &self.rows {
                let Some(Cached { variable, .. }) = row.cached else { continue };
                let value = as_loaded(routine, block, operation.inputs[2], row.element.access);
                routine.blocks[block].operations.push(Operation::write(variable, value));
            }
        }
        if let Some(row) = self.rows.iter().find(|row| row.is_for(original)) {
            match (&mut operation.action, row.cached) {
                (Action::Load(_), Some(Cached { carried: Some(before), .. })) => {
                    operation = Operation::new(
                        Action::Copy,
                        &[Value::Temporary(before)],
                        &operation.outputs,
                    )
                }
                (Action::Load(_), Some(Cached { variable, .. })) => {
                    operation = Operation::read(variable, operation.outputs[0])
                }
                (Action::Load(element) | Action::Store(element), _) => {
                    element.displacement = 0;
                    operation.inputs[..2].copy_from_slice(&[row.base, row.index]);
                }
                _ => {}
            }
        }
        routine.blocks[block].operations.push(operation);
    }
}

/// Gives a new variable that holds the element of the first round.
fn load_first(
    index: &Recurrence,
    access: Access,
    shape: UnitShape,
    preheader: &mut Preheader,
) -> VariableId {
    preheader.require(
        &index.first,
        IntCC::UnsignedLessThan,
        &Linear::constant(shape.length(access)),
    );
    let first = preheader.evaluate(&index.first);
    let value = preheader
        .append(Action::Load(Element { access, displacement: 0 }), &[first, Value::Constant(0)]);
    let variable = preheader.routine.new_variable();
    preheader.perform(Action::Write(variable), &[value]);
    variable
}

/// Whether no way round the loop is without a store.
fn stores_in_every_round(inner: &InnerLoop, routine: &Routine) -> bool {
    let mut reached_without = vec![inner.header()];
    for id in &inner.blocks {
        let block = &routine.blocks[*id];
        let stores = block.operations.iter().any(|it| matches!(it.action, Action::Store(_)));
        if reached_without.contains(id) && !stores {
            if inner.latches.contains(id) {
                return false;
            }
            reached_without.extend(block.exit.targets());
        }
    }
    true
}

/// Whether a store has the width of such a load, and [`as_loaded`] can tell what that will give.
fn is_read_back_by(store: &Operation, load: Access) -> bool {
    let is_alike = |stored: Access| stored.region == load.region && stored.bytes == load.bytes;
    element_of(store).is_some_and(|it| is_alike(it.access)) && (load.bytes >= 4 || !load.is_signed)
}

/// What a load gives after this value is stored.
fn as_loaded(routine: &mut Routine, block: BlockId, stored: Value, access: Access) -> Value {
    if access.bytes == 8 {
        stored
    } else if access.is_signed {
        routine.append(block, Action::Compute(Operator::Narrow), &[stored])
    } else {
        let mask = Value::Constant(Range::of_element(access, 64).high);
        routine.append(block, Action::Compute(Operator::And), &[stored, mask])
    }
}
