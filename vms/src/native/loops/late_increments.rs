//! Moving a counter's increase down to where it is first needed.
//!
//! ```text
//! t2 = add i, 1                           store memory[i + 1], t5
//! store memory[i + 1], t5         =>      t2 = add i, 1
//! branch t2 < n                           branch t2 < n
//! ```
//!
//! Value numbering keeps the first `i + 1` of a round, and then turns its use as an index into a
//! displacement from `i`. So both numbers would need a register, and each round a move between them.
//! An addition has no effect, so it can be anywhere after its input and before its uses.

use super::inner_loop::InnerLoop;
use crate::native::code::{Action, Operation, Operator, Routine, Value};

/// The loop's temporaries must not be used outside it.
pub(super) fn sink(routine: &mut Routine, inner: &InnerLoop, increased: Value) -> Option<()> {
    let is_definition = |it: &Operation| {
        matches!(it.action, Action::Compute(Operator::Add))
            && Value::Temporary(it.outputs[0]) == increased
    };
    let user = *inner
        .blocks
        .iter()
        .find(|&&it| routine.blocks[it].used_values().any(|used| used == increased))?;
    let home = *inner
        .blocks
        .iter()
        .find(|&&it| routine.blocks[it].operations.iter().any(is_definition))?;
    // Every later block of the round comes after such a one.
    if !inner.unconditional.contains(&user) {
        return None;
    }
    let position = routine.blocks[home].operations.iter().position(is_definition)?;
    let addition = routine.blocks[home].operations.remove(position);
    let operations = &mut routine.blocks[user].operations;
    let first_use = operations.iter().position(|it| it.inputs.contains(&increased));
    operations.insert(first_use.unwrap_or(operations.len()), addition);
    Some(())
}
