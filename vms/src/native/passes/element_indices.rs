//! Cancelling address arithmetic. A compiler for navm turns an array index into an address, and the
//! lifter turns that back into an index into its region. Where the array's base is a constant, the
//! two cancel. For 8-byte elements, an array at 1040 and a region that starts at 1024:
//!
//! ```text
//! t1 = shift_left i, 3
//! t2 = add 1040, t1
//! t3 = sub t2, 1024
//! t4 = rotate_right t3, 3        =>        t4 = add i, 2
//! t5 = load memory[t4]                     t5 = load memory[t4]
//! ```
//!
//! This is algebraic simplification, done as a peephole match on the definitions of an index. The
//! other operations stay, and Cranelift removes those that have become dead.
//!
//! The two forms are equal unless the shift drops high bits of `i`. The new index is then beyond
//! the region, so the access fails its bounds check, and the original address goes to the host. If
//! that finds nothing wrong with it, the interpreter takes over.

use cranelift_entity::SecondaryMap;

use crate::native::code::{Action, Operation, Operator, Routine, TemporaryId, Value};

pub(super) fn simplify(routine: &mut Routine) {
    let definitions = Definitions::new(routine);
    let mut sums: SecondaryMap<TemporaryId, Option<[Value; 2]>> = SecondaryMap::new();
    for operation in routine.operations() {
        if matches!(operation.action, Action::CheckIndex(..))
            && let Value::Temporary(index) = operation.inputs[0]
        {
            sums[index] = definitions.as_sum(operation.inputs[0]);
        }
    }
    for operation in routine.operations_mut() {
        if let Some(&output) = operation.outputs.first()
            && let Some(&Some(addends)) = sums.get(output)
        {
            operation.action = Action::Compute(Operator::Add);
            operation.inputs = addends.to_vec();
        }
    }
}

/// The one operation that defines each temporary. A parameter has none.
struct Definitions<'a>(SecondaryMap<TemporaryId, Option<&'a Operation>>);

impl<'a> Definitions<'a> {
    fn new(routine: &'a Routine) -> Definitions<'a> {
        let mut definitions = SecondaryMap::new();
        for operation in routine.operations() {
            for &output in &operation.outputs {
                definitions[output] = Some(operation);
            }
        }
        Definitions(definitions)
    }

    /// Matches `rotate_right(base + (i << n) - start, n)`, and gives `i` and `(base - start) >> n`.
    fn as_sum(&self, index: Value) -> Option<[Value; 2]> {
        let [offset, rotation] = self.inputs_of(index, Operator::RotateRight)?;
        let [address, start] = self.inputs_of(offset, Operator::Sub)?;
        let [base, scaled] = self.inputs_of(address, Operator::Add)?;
        let [i, shift] = self.inputs_of(scaled, Operator::ShiftLeft)?;

        let distance = self.constant(base)?.wrapping_sub(self.constant(start)?);
        let bits = self.constant(rotation)?;
        let is_aligned = i64::from(distance.trailing_zeros()) >= bits;
        if self.constant(shift)? != bits || !is_aligned {
            return None;
        }
        Some([i, Value::Constant(distance >> bits)])
    }

    fn of(&self, value: Value) -> Option<&'a Operation> {
        self.0[value.as_temporary()?]
    }

    /// `None` unless the value is a result of this operator.
    fn inputs_of(&self, value: Value, wanted: Operator) -> Option<[Value; 2]> {
        let Operation { action, inputs, .. } = self.of(value)?;
        match *action {
            Action::Compute(operator) if operator == wanted => Some([inputs[0], inputs[1]]),
            _ => None,
        }
    }

    /// Looks through one copy, which is what a load of a constant cell has become.
    fn constant(&self, value: Value) -> Option<i64> {
        let source = match self.of(value) {
            Some(Operation { action: Action::Copy, inputs, .. }) => inputs[0],
            _ => value,
        };
        match source {
            Value::Constant(bits) => Some(bits),
            Value::Temporary(_) => None,
        }
    }
}
