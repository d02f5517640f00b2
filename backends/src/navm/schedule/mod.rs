//! Stack scheduling: keeps values on the operand stack instead of in variables. It is to a stack
//! machine what register allocation is to any other.
//!
//! ```text
//! loca 0; loca 0; load.64; push 1; add.i; store.64        =>      push 1; add.i
//! ```
//!
//! navm spends two instructions on every access to a variable. It has `dup` but no `swap`, so a
//! kept value must be the first thing that a statement reads, and the address where it ends up must
//! be pushed before it.
//!
//! Each kept value becomes a new local that has no slot. It is *opened* by a statement that assigns
//! it, *updated* by one that also reads it, and *closed* by one that reads it into its destination;
//! without a destination, by its only reader. It is safe because kept values are opened and closed
//! like brackets, and every other statement leaves the stack as it found it.

mod across_loops;
mod kept;
mod trees;
mod within_blocks;

use toolkit_ir::Function;
use toolkit_ir::analysis::StackUse;

pub use kept::{Kept, KeptValue};

/// The function must be one that can afford a deeper operand stack.
pub fn schedule(function: &mut Function, stack: &StackUse) -> Kept {
    let mut kept = Kept::new(function);
    across_loops::keep(function, stack, &mut kept);
    within_blocks::keep(function, stack, &mut kept);
    kept
}
