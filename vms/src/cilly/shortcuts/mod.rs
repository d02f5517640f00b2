//! Most of an interpreter's time goes on choosing and checking the next instruction. So each
//! straight stretch of loads, arithmetic and stores becomes a shortcut at load: it is checked once,
//! as a whole, and `LoadVar; LoadConst; BinOpAdd; StoreVar` in it is one three-address operation.
//!
//! A shortcut does exactly what its instructions would, or nothing: wherever one of them could
//! fault, the interpreter runs them one by one instead.

mod footprint;
mod join;
mod operation;

use toolkit_formats::cilly::Instruction;

use super::scopes::View;
use super::window::{WINDOW, cells};
use crate::cilly::quirks::CillyQuirks;
use crate::memory::Stack;
use footprint::Footprint;
use join::Table;
use operation::{Area, perform};

pub(super) struct Shortcuts<'a> {
    code: &'a [Instruction],
    table: Table,
}

impl<'a> Shortcuts<'a> {
    pub fn new(code: &'a [Instruction], quirks: CillyQuirks) -> Shortcuts<'a> {
        Shortcuts { code, table: join::all(code, quirks) }
    }

    #[inline(always)]
    pub fn starts_at(&self, index: usize) -> bool {
        matches!(self.table.starts.get(index), Some(Some(_)))
    }

    /// Takes shortcuts from the instruction `next` for as long as it can, and gives the one that
    /// is then due. The stack may grow to `most_slots`.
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
            let mut finish = |done: &Footprint| {
                *budget -= done.steps;
                stack.height = stack.height - done.pops + done.leaves;
                scopes.grow_top(done.scopes.stored_in_top);
                *budget
            };
            // What was checked holds for every turn of a loop that leaves the stack as it was.
            let again = (whole.pops == whole.leaves).then_some(next);
            loop {
                match perform(&shortcut.operations, &windows) {
                    Ok(last_result) => next = shortcut.path.after(last_result),
                    Err(steps) => {
                        let mut indices = shortcut.path.indices();
                        let done =
                            Footprint::of(indices.by_ref().take(steps).map(|it| self.code[it]));
                        finish(&done);
                        return indices.next().unwrap_or(next);
                    }
                }
                if finish(whole) < whole.steps || Some(next) != again {
                    break;
                }
            }
        }
        next
    }
}
