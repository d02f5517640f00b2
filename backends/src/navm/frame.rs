//! The calling convention: where a function's result and variables lie in its stack frame.
//!
//! A caller reserves a slot for the result, and then pushes the arguments. At `-O2` the first
//! argument is declared as that slot instead, which saves an instruction at every call:
//!
//! ```text
//! stackalloc 1; push 9; call f        =>      push 9; call f
//! ```
//!
//! It is safe because the result is stored last of all, when the argument is no longer needed.

use toolkit_ir::opt::Level;
use toolkit_ir::{ExprId, Exprs, Function, LocalId, Terminator, Type, Var};

use crate::debug::Slot;

const FIRST_PARAMETER: Var = Var::Local(LocalId(0));

#[derive(Clone, Copy)]
pub struct FrameLayout {
    pub return_slots: u32,
    /// The slots that a caller reserves under the arguments. With none for a result, the first
    /// argument is declared as the return slot, and the result overwrites it.
    pub reserved_slots: u32,
    parameters: u32,
}

impl FrameLayout {
    pub fn new(function: &Function, level: Level) -> FrameLayout {
        let return_slots = u32::from(function.result != Type::Void);
        let is_shared = level == Level::O2 && works_on_first_argument(function);
        let reserved_slots = if is_shared { 0 } else { return_slots };
        FrameLayout { return_slots, reserved_slots, parameters: function.parameter_count as u32 }
    }

    /// What the file declares, beside the return slot.
    pub fn parameter_slots(self) -> u32 {
        self.reserved_slots + self.parameters - self.return_slots
    }

    pub fn slot(self, var: Var) -> Slot {
        match var {
            Var::Global(global) => Slot::Global(global.0),
            Var::Local(local) => match local.0.checked_sub(self.parameters) {
                Some(local) => Slot::Local(local),
                None => Slot::Argument(self.reserved_slots + local.0),
            },
        }
    }

    /// Whether returning this tree needs no store.
    pub fn is_in_return_slot(self, exprs: &Exprs, result: ExprId) -> bool {
        self.reserved_slots == 0 && exprs.as_var(result) == Some(FIRST_PARAMETER)
    }
}

/// A function that at most returns its first argument keeps the usual frame: with nothing but
/// `ret` for that, it would look like one that forgot its result.
fn works_on_first_argument(function: &Function) -> bool {
    let exprs = &function.exprs;
    let is_first = |id| exprs.as_var(id) == Some(FIRST_PARAMETER);
    let mut reads = 0;
    function.walk(|id, _| reads += usize::from(is_first(id)));
    let returns = function.blocks.iter().filter(
        |block| matches!(block.terminator, Terminator::Return(Some(result)) if is_first(result)),
    );
    function.parameter_count > 0 && reads > returns.count()
}
