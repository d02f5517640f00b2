//! Compiled code turns an index into an address, and the lifter turns that back into an index.
//! Where the array's base is a constant, the two cancel.
//!
//! They cancel exactly unless the shift drops high bits of the index. The new index is then beyond
//! the region, so the access fails, the host finds nothing wrong, and the interpreter takes over.

use crate::native::code::{Action, Operation, Operator, Routine, Value};

pub(super) fn simplify(routine: &mut Routine) {
    let mut definitions = vec![None; routine.temporaries as usize];
    for operation in routine.operations() {
        operation.outputs.iter().for_each(|&it| definitions[it as usize] = Some(operation));
    }
    let definitions = Definitions(definitions);
    let mut replacements = vec![None; routine.temporaries as usize];
    for operation in routine.operations() {
        if let (Action::Load(..) | Action::Store(..), &[index @ Value::Temporary(id), ..]) =
            (&operation.action, &operation.inputs[..])
        {
            replacements[id as usize] = definitions.as_sum(index);
        }
    }
    for operation in routine.blocks.iter_mut().flat_map(|block| &mut block.operations) {
        if let Some(sum) = operation.outputs.first().and_then(|&it| replacements[it as usize]) {
            (operation.action, operation.inputs) = (Action::Compute(Operator::Add), sum.to_vec());
        }
    }
}

struct Definitions<'a>(Vec<Option<&'a Operation>>);

impl Definitions<'_> {
    /// `rotate(base + (x << n) - start, n)` as `x + ((base - start) >> n)`, if the base is aligned.
    fn as_sum(&self, index: Value) -> Option<[Value; 2]> {
        let [offset, bits] = self.computed(index, Operator::RotateRight)?;
        let [address, start] = self.computed(offset, Operator::Sub)?;
        let [base, scaled] = self.computed(address, Operator::Add)?;
        let [x, shift] = self.computed(scaled, Operator::ShiftLeft)?;
        let distance = self.constant(base)?.wrapping_sub(self.constant(start)?);
        let bits = self.constant(bits).filter(|&bits| self.constant(shift) == Some(bits))?;
        (i64::from(distance.trailing_zeros()) >= bits)
            .then(|| [x, Value::Constant(distance >> bits)])
    }

    fn of(&self, value: Value) -> Option<&Operation> {
        if let Value::Temporary(id) = value { self.0[id as usize] } else { None }
    }

    fn computed(&self, value: Value, operator: Operator) -> Option<[Value; 2]> {
        let operation = self.of(value)?;
        let is_wanted = matches!(operation.action, Action::Compute(it) if it == operator);
        is_wanted.then(|| [operation.inputs[0], operation.inputs[1]])
    }

    fn constant(&self, value: Value) -> Option<i64> {
        let copied = self.of(value).filter(|it| matches!(it.action, Action::Copy));
        if let Value::Constant(bits) = copied.map_or(value, |it| it.inputs[0]) {
            Some(bits)
        } else {
            None
        }
    }
}
