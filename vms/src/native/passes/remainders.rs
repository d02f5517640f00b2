//! Finding remainders. navm and cilly have no `%`, so a program multiplies the quotient back, though
//! the host's division has the remainder ready.
//!
//! ```text
//! t1 = divide a, b                    t1 = remainder a, b
//! t2 = mul t1, b              =>
//! t3 = sub a, t2                      t3 = copy t1
//! ```
//!
//! It is done only if nothing else uses the quotient or the product. Both divisions fault on the
//! same operands, at the same site.

use cranelift_entity::SecondaryMap;

use crate::native::code::{Action, Division, Operation, Operator, Routine, TemporaryId, Value};
use crate::native::range::Range;

/// Where an operation is, among all those of the routine.
type Position = usize;

pub(super) fn run(routine: &mut Routine, word_bits: u32) {
    let mut uses: SecondaryMap<TemporaryId, u32> = SecondaryMap::new();
    for value in routine.blocks.values().flat_map(|block| block.used_values()) {
        if let Value::Temporary(temporary) = value {
            uses[temporary] += 1;
        }
    }
    let mut operations: Vec<&mut Operation> = routine.operations_mut().collect();
    let mut used_once: SecondaryMap<TemporaryId, Option<Position>> = SecondaryMap::new();
    for (position, operation) in operations.iter().enumerate() {
        if let [output] = operation.outputs[..]
            && uses[output] == 1
        {
            used_once[output] = Some(position);
        }
    }
    for position in 0..operations.len() {
        let Some(divide) = division_behind(&operations, position, &used_once) else { continue };
        let Action::Divide { division, overflow, .. } = &mut operations[divide].action else {
            continue;
        };
        *division = Division::Remainder;
        // Where the minimum by -1 gives q, the program computes the minimum plus q.
        let unused_bits = 64 - word_bits;
        let minimum = Range::signed(word_bits).low;
        *overflow = overflow.map(|q| minimum.wrapping_add(q) << unused_bits >> unused_bits);
        operations[position].action = Action::Copy;
        operations[position].inputs = vec![Value::Temporary(operations[divide].outputs[0])];
    }
}

/// If the operation at `position` is `a - a / b * b`, where that division is.
fn division_behind(
    operations: &[&mut Operation],
    position: Position,
    used_once: &SecondaryMap<TemporaryId, Option<Position>>,
) -> Option<Position> {
    let Action::Compute(Operator::Sub) = operations[position].action else { return None };
    let [a, product] = operations[position].inputs[..] else { return None };
    let multiply = &operations[used_once[product.as_temporary()?]?];
    let Action::Compute(Operator::Mul) = multiply.action else { return None };
    let [quotient, b] = multiply.inputs[..] else { return None };
    let divide = used_once[quotient.as_temporary()?]?;
    let Action::Divide { division: Division::Quotient, .. } = operations[divide].action else {
        return None;
    };
    if operations[divide].inputs[..2] == [a, b] { Some(divide) } else { None }
}
