//! Shortcuts: the cilly interpreter's fast path. Most of an interpreter's time goes on choosing and
//! checking the next instruction. So at load, each straight stretch of loads, arithmetic and stores
//! becomes a few three-address operations, which are checked once, as a whole.
//!
//! ```text
//! LoadVar 0 2; LoadConst 1; BinOpAdd; StoreVar 0 2          top[2] = top[2] + 1
//! LoadVar 0 2; LoadGlobal 0; BinOpLt                  =>    stack[0] = top[2] < globals[0]
//! JmpTrue 7                                                 go to 7 unless that was 0
//! ```
//!
//! These are superinstructions (Proebsting, 1995, calls them superoperators), made for each program.
//! `divide` chooses the stretches, `fuse` makes their operations, and `footprint` works out what to
//! check.
//!
//! It is safe because a shortcut does exactly what its instructions would, or leaves them to the
//! interpreter. It starts only if the steps, the stack and the scopes suffice for all of it. Then
//! only a division can fault, and the shortcut stops short of that.

mod divide;
mod footprint;
mod fuse;
mod operation;
mod path;

use toolkit_formats::cilly::Instruction;

use super::scopes::View;
use super::window::{WINDOW, cells};
use crate::cilly::quirks::CillyQuirks;
use crate::memory::Stack;
use divide::Table;
use footprint::Footprint;
use operation::{Area, perform};

pub(super) struct Shortcuts<'a> {
    code: &'a [Instruction],
    table: Table,
}

impl<'a> Shortcuts<'a> {
    pub fn new(code: &'a [Instruction], quirks: CillyQuirks) -> Shortcuts<'a> {
        Shortcuts { code, table: divide::into_shortcuts(code, quirks) }
    }

    #[inline(always)]
    pub fn starts_at(&self, index: usize) -> bool {
        matches!(self.table.starts.get(index), Some(Some(_)))
    }

    /// Takes shortcuts from the instruction `next` for as long as it can, and gives the one that
    /// comes after them. The stack may grow to `most_slots`.
    #[inline(always)]
    pub fn take(
        &mut self,
        mut next: usize,
        stack: &mut Stack<'_, i32>,
        most_slots: usize,
        mut scopes: View<'_>,
        budget: &mut u64,
    ) -> usize {
        stack.reserve(WINDOW);
        let slots = cells(stack.slots);
        let Some(constants) = cells(&mut self.table.constants).first_chunk() else { return next };
        // In the order of `Area`. The stack's window is set for each shortcut.
        let mut windows = [constants, constants, scopes.globals, scopes.top, scopes.second];
        while let Some(Some(shortcut)) = self.table.starts.get(next) {
            let whole = &shortcut.footprint;
            let Some(base) = stack.height.checked_sub(whole.pops) else { break };
            let Some(operands) = slots.get(base..).and_then(<[_]>::first_chunk) else { break };
            if whole.steps > *budget
                || base + whole.peak > most_slots
                || !scopes.admit(&whole.scopes)
            {
                break;
            }
            windows[Area::Stack as usize] = operands;
            // Accounts for instructions that have been done, and gives the steps that are left.
            let mut finish = |done: &Footprint| {
                *budget -= done.steps;
                stack.height = stack.height - done.pops + done.leaves;
                scopes.grow_top(done.scopes.stored_in_top);
                *budget
            };
            // What was checked holds for every turn of a loop that leaves the stack as it was.
            let repeats_at = if whole.pops == whole.leaves { Some(next) } else { None };
            loop {
                match perform(&shortcut.operations, &windows) {
                    Ok(last_result) => next = shortcut.path.after(last_result),
                    Err(steps) => {
                        // The interpreter goes on from the operation that would fault.
                        let mut indices = shortcut.path.indices();
                        let done =
                            Footprint::of(indices.by_ref().take(steps).map(|it| self.code[it]));
                        finish(&done);
                        return indices.next().unwrap_or(next);
                    }
                }
                if finish(whole) < whole.steps || Some(next) != repeats_at {
                    break;
                }
            }
        }
        next
    }
}
