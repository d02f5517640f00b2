//! Dead code elimination: removes what computes a value that nothing needs.
//!
//! ```text
//! t1 = add t0, 1
//! write v, t1         (v is never read)       =>
//! store_cell 3, t0                                    store_cell 3, t0
//! ```
//!
//! This is mark and sweep. An operation with an effect is needed, and so is whatever gives it an
//! input. A read needs every write of its variable. Cranelift would remove most of the rest too, but
//! the passes here choose by the size of a block and by what is in it.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::native::code::{Action, Operation, Routine, TemporaryId, Value, VariableId};

pub(super) fn remove(routine: &mut Routine) {
    let mut definitions: SecondaryMap<TemporaryId, Option<&Operation>> = SecondaryMap::new();
    let mut written: SecondaryMap<VariableId, Vec<Value>> = SecondaryMap::new();
    let mut worklist: Vec<Value> = Vec::new();
    for block in routine.blocks.values() {
        worklist.extend(&block.inputs);
        for operation in &block.operations {
            match operation.action {
                Action::Write(variable) => written[variable].push(operation.inputs[0]),
                ref action if action.is_pure() => {
                    definitions[operation.outputs[0]] = Some(operation)
                }
                _ => worklist.extend(&operation.inputs),
            }
        }
    }

    let (mut needed_temporaries, mut needed_variables) = (EntitySet::new(), EntitySet::new());
    while let Some(value) = worklist.pop() {
        let Value::Temporary(temporary) = value else { continue };
        needed_temporaries.insert(temporary);
        // Taking it leaves nothing to follow the next time.
        let Some(operation) = definitions[temporary].take() else { continue };
        worklist.extend(&operation.inputs);
        if let Action::Read(variable) = operation.action {
            needed_variables.insert(variable);
            worklist.append(&mut written[variable]);
        }
    }

    for block in routine.blocks.values_mut() {
        block.operations.retain(|operation| match operation.action {
            Action::Write(variable) => needed_variables.contains(variable),
            ref action if action.is_pure() => needed_temporaries.contains(operation.outputs[0]),
            _ => true,
        });
    }
}
