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
//! An element that is the same in every round is loaded once, if the loop stores to no other. Its
//! stores stay, so the loop may end anywhere. The early load has a bounds test of its own, since the
//! loop might never have made it.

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
    /// The variable that holds the element, and how it was loaded.
    cached: Option<(VariableId, Access)>,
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
            let is_load = !operation.outputs.is_empty();
            if is_load
                && index.is_invariant()
                && stores.iter().all(|store| is_same_element(store, operation))
            {
                let length = Linear::constant(shape.length(element.access));
                preheader.require(&index.first, IntCC::UnsignedLessThan, &length);
                let whole = Element { displacement: 0, ..element };
                let value = preheader.append(Action::Load(whole), &[base, offset]);
                let variable = preheader.routine.new_variable();
                preheader.perform(Action::Write(variable), &[value]);
                row.cached = Some((variable, element.access));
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

    /// Reads the offsets at the start of the copy's header.
    pub fn begin_round(&self, routine: &mut Routine, header: BlockId) {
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
            // If any element is cached, then every store of the loop is to that one.
            for (variable, access) in self.rows.iter().filter_map(|row| row.cached) {
                let value = as_loaded(routine, block, operation.inputs[2], access);
                routine.blocks[block].operations.push(Operation::write(variable, value));
            }
        }
        if let Some(row) = self.rows.iter().find(|row| row.is_for(original)) {
            match (&mut operation.action, row.cached) {
                (Action::Load(_), Some((variable, _))) => {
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

/// Whether a store writes just what a load reads, and [`as_loaded`] can tell what that will give.
fn is_same_element(store: &Operation, load: &Operation) -> bool {
    let place = |operation: &Operation| {
        let Element { access, displacement } = element_of(operation)?;
        Some((access.region, access.bytes, displacement, operation.inputs[0], operation.inputs[1]))
    };
    place(store) == place(load)
        && element_of(load).is_some_and(|it| it.access.bytes >= 4 || !it.access.is_signed)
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
