//! If-conversion: both arms of a small branch are computed, and a conditional move picks the result.
//! That costs a few instructions, where a branch that the processor guesses wrongly costs dozens.
//!
//! ```text
//!         branch t1, yes, no                  count_steps 2
//! yes:    count_steps 7                       spend_steps 5 * t1
//!         write v, t2             =>          t3 = read v
//!         jump join                           t4 = select t1, t2, t3
//! no:     count_steps 2                       write v, t4
//!         jump join                           jump join
//! ```
//!
//! It is safe because an arm may hold only arithmetic, which cannot fail, and writes of variables,
//! which are put off until the choice is made. A store is allowed if both arms have one, to the same
//! element. The steps are those of the arm that would have run.

use std::collections::BTreeMap;

use crate::native::classes::{ByHolder, Classes, demanded_classes};
use crate::native::code::{
    Action, Block, BlockId, Class, Element, Exit, IntCC, Operation, Operator, Routine, Value,
    VariableId,
};

/// The most arithmetic in both arms together, and the most values to choose between.
const MAX_COMPUTED: usize = 4;
const MAX_CHOICES: usize = 2;

/// What one arm of a branch does.
#[derive(Default)]
struct Arm {
    /// Arithmetic, and reads of what the variables held before the branch.
    computed: Vec<Operation>,
    steps: i64,
    /// From branches within it that are already converted.
    spent: Vec<Operation>,
    writes: BTreeMap<VariableId, Value>,
    store: Option<Store>,
}

#[derive(Clone, Copy)]
struct Store {
    element: Element,
    base: Value,
    index: Value,
    value: Value,
}

/// Tells whether it has converted any.
pub(super) fn run(routine: &mut Routine) -> bool {
    let mut has_changed = false;
    let classes = demanded_classes(routine);
    for block in routine.blocks.keys() {
        let Exit::Branch([if_true, if_false]) = routine.blocks[block].exit else { continue };
        let (yes, no) = (&routine.blocks[if_true], &routine.blocks[if_false]);
        if let (&Exit::Jump(join), &Exit::Jump(other)) = (&yes.exit, &no.exit)
            && join == other
            && let (Some(yes), Some(no)) = (Arm::of(yes), Arm::of(no))
            && !is_easily_guessed(&routine.blocks[block])
            && is_worth_converting(&yes, &no, &classes)
        {
            convert(routine, block, yes, no);
            routine.blocks[block].exit = Exit::Jump(join);
            has_changed = true;
        }
    }
    has_changed
}

impl Arm {
    /// `None` if the block does anything else.
    fn of(block: &Block) -> Option<Arm> {
        let mut arm = Arm::default();
        for operation in &block.operations {
            let inputs = &operation.inputs;
            match operation.action {
                Action::CountSteps(steps) => arm.steps += steps,
                Action::SpendSteps(_) if is_truth_value(block, inputs[0]) => {
                    arm.spent.push(operation.clone())
                }
                Action::Compute(Operator::Divide(_)) => return None,
                Action::Compute(operator) if operator.input_class() == Class::Integer => {
                    arm.computed.push(operation.clone())
                }
                Action::Read(variable) if !arm.writes.contains_key(&variable) => {
                    arm.computed.push(operation.clone())
                }
                Action::Write(variable) => _ = arm.writes.insert(variable, inputs[0]),
                Action::Store(element) if arm.store.is_none() => {
                    arm.store =
                        Some(Store { element, base: inputs[0], index: inputs[1], value: inputs[2] })
                }
                _ => return None,
            }
        }
        Some(arm)
    }
}

/// Whether the block makes the value by a comparison.
fn is_truth_value(block: &Block, value: Value) -> bool {
    block
        .definition(value)
        .is_some_and(|it| matches!(it.action, Action::Compute(Operator::Compare(_))))
}

/// Two numbers are seldom equal, so a processor guesses such a test well, unless it is one of parity.
fn is_easily_guessed(block: &Block) -> bool {
    let tested = match block.definition(block.inputs[0]) {
        Some(Operation {
            action: Action::Compute(Operator::Compare(condition)), inputs, ..
        }) => match condition {
            IntCC::Equal | IntCC::NotEqual => block.definition(inputs[0]),
            _ => return false,
        },
        Some(Operation {
            action: Action::Compute(Operator::CompareFloats(_) | Operator::CompareSingles(_)),
            ..
        }) => return false,
        other => other,
    };
    !tested.is_some_and(|it| match it.action {
        Action::Compute(Operator::Divide(how)) => {
            how.is_remainder && it.inputs[1] == Value::Constant(2)
        }
        Action::Compute(Operator::And) => it.inputs[1] == Value::Constant(1),
        _ => false,
    })
}

fn is_worth_converting(yes: &Arm, no: &Arm, classes: &ByHolder<Classes>) -> bool {
    let written = written_by_either(yes, no);
    let place = |arm: &Arm| arm.store.map(|store| (store.element, store.base, store.index));
    let is_arithmetic = |operation: &&Operation| matches!(operation.action, Action::Compute(_));
    let computed = yes.computed.iter().chain(&no.computed).filter(is_arithmetic).count();
    // Cranelift chooses between floats by a branch.
    let is_float = |&variable: &VariableId| {
        classes.variables[variable].intersects(Classes::FLOAT | Classes::SINGLE)
    };
    place(yes) == place(no)
        && computed <= MAX_COMPUTED
        && written.len() + usize::from(yes.store.is_some()) <= MAX_CHOICES
        && !written.iter().any(is_float)
}

fn written_by_either(yes: &Arm, no: &Arm) -> Vec<VariableId> {
    let only_in_no = no.writes.keys().filter(|variable| !yes.writes.contains_key(variable));
    yes.writes.keys().chain(only_in_no).copied().collect()
}

fn convert(routine: &mut Routine, block: BlockId, yes: Arm, no: Arm) {
    let compared = [routine.blocks[block].inputs.remove(0), Value::Constant(0)];
    let compare = |condition| Action::Compute(Operator::Compare(condition));
    let is_true = routine.append(block, compare(IntCC::NotEqual), &compared);
    let is_false = routine.append(block, compare(IntCC::Equal), &compared);

    let mut effects = vec![Operation::count_steps(no.steps)];
    if yes.steps != no.steps {
        effects.push(Operation::new(Action::SpendSteps(yes.steps - no.steps), &[is_true], &[]));
    }
    for (arm, is_taken) in [(&yes, is_true), (&no, is_false)] {
        routine.blocks[block].operations.extend_from_slice(&arm.computed);
        for Operation { action, inputs, .. } in &arm.spent {
            let both =
                routine.append(block, Action::Compute(Operator::And), &[is_taken, inputs[0]]);
            effects.push(Operation::new(action.clone(), &[both], &[]));
        }
    }
    let select = Action::Compute(Operator::Select);
    for variable in written_by_either(&yes, &no) {
        let old = routine.append(block, Action::Read(variable), &[]);
        let [if_true, if_false] = [&yes, &no].map(|arm| *arm.writes.get(&variable).unwrap_or(&old));
        let chosen = routine.append(block, select.clone(), &[is_true, if_true, if_false]);
        effects.push(Operation::write(variable, chosen));
    }
    if let (Some(store), Some(other)) = (yes.store, no.store) {
        let chosen = routine.append(block, select, &[is_true, store.value, other.value]);
        effects.push(Operation::new(
            Action::Store(store.element),
            &[store.base, store.index, chosen],
            &[],
        ));
    }
    routine.blocks[block].operations.extend(effects);
}
