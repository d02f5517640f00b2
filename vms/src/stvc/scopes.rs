//! Variables, scopes and exception handlers.
//!
//! A name has one slot in its frame, however many scopes there are. A scope that creates a
//! variable puts the slot's old content on a trail, and popping the scope puts it back. This is
//! shallow binding, as in early Lisps: a lookup never searches.

use std::ops::Range;

use toolkit_formats::stvc::Operand;

use super::link::Binding;
use super::raise::{ErrorName, Raise};
use super::state::{CatchHandler, Interpreter, Mark, OpenScope, SavedSlot, Scopes, TryHandler};
use super::value::Value;
use crate::stop::Stop;

impl Interpreter<'_> {
    /// The slot of the variable or literal that a binding means now.
    fn find(&self, binding: &Binding) -> Option<usize> {
        if let Some(local) = binding.local
            && self.stack[self.base + local as usize].is_set()
        {
            return Some(self.base + local as usize);
        }
        let global = binding.constant.0 as usize;
        if !binding.is_temporary && self.stack[global].is_set() {
            return Some(global);
        }
        None
    }

    pub(super) fn read(&self, operand: Operand) -> Result<Value, Raise> {
        let binding = self.loaded.linked.binding(operand);
        self.find(binding).map(|slot| self.stack[slot]).ok_or_else(|| {
            let name = self.loaded.program.constants.spell(binding.constant);
            ErrorName::Identifier.because(format_args!("there is no variable `{name}`"))
        })
    }

    /// Assigns to the variable that the name means now, or creates one.
    pub(super) fn write(&mut self, operand: Operand, value: Value) {
        match self.find(self.loaded.linked.binding(operand)) {
            Some(slot) => self.stack[slot] = value,
            None => self.define(operand, value),
        }
    }

    /// Creates a variable in the innermost scope, or resets the one that is there.
    pub(super) fn define(&mut self, operand: Operand, value: Value) {
        let binding = self.loaded.linked.binding(operand);
        let has_inner_scope =
            self.scopes.open.last().is_some_and(|scope| scope.mark.frame == self.frames.len());
        let is_global = self.frames.is_empty() && !has_inner_scope && !binding.is_temporary;
        let slot = match binding.local {
            Some(local) if !is_global => self.base + local as usize,
            _ => binding.constant.0 as usize,
        };
        if has_inner_scope && let Some(depth) = binding.depth {
            // This slot says which scope the variable belongs to.
            let owner = self.base + depth as usize;
            let innermost = Value::int(self.scopes.open.len() as i32);
            if self.stack[owner] != innermost {
                for slot in [slot, owner] {
                    self.scopes.trail.push(SavedSlot { slot, value: self.stack[slot] });
                }
                self.stack[owner] = innermost;
            }
        }
        self.stack[slot] = value;
    }

    /// Comes before each new scope or handler, and holds them all to the memory limit.
    fn new_mark(&mut self) -> Result<Mark, Stop> {
        let Scopes { open, trail, catches, tries, made } = &mut self.scopes;
        let bytes = size_of_val(&open[..])
            + size_of_val(&trail[..])
            + size_of_val(&catches[..])
            + size_of_val(&tries[..]);
        let limit = self.loaded.limits.memory_bytes;
        if bytes as u64 > limit {
            return Err(Stop::memory_limit("the scopes and handlers", limit));
        }
        *made += 1;
        Ok(Mark { serial: *made, frame: self.frames.len() })
    }

    pub(super) fn push_scope(&mut self) -> Result<(), Stop> {
        let mark = self.new_mark()?;
        self.scopes.open.push(OpenScope { mark, trail_length: self.scopes.trail.len() });
        Ok(())
    }

    pub(super) fn pop_scope(&mut self) -> Result<(), Raise> {
        let frame = self.frames.len();
        if !self.pop_scope_if(|mark| mark.frame == frame) {
            return Err(ErrorName::State.because("there is no scope to pop"));
        }
        Ok(())
    }

    /// Pops the innermost scope if it is wanted, and says whether it did.
    fn pop_scope_if(&mut self, is_wanted: impl Fn(Mark) -> bool) -> bool {
        let Some(scope) = self.scopes.open.pop_if(|scope| is_wanted(scope.mark)) else {
            return false;
        };
        for SavedSlot { slot, value } in self.scopes.trail.drain(scope.trail_length..) {
            self.stack[slot] = value;
        }
        true
    }

    pub(super) fn push_catch(&mut self, target: usize) -> Result<(), Stop> {
        let mark = self.new_mark()?;
        self.scopes.catches.push(CatchHandler { mark, target });
        Ok(())
    }

    pub(super) fn pop_catch(&mut self) -> Result<(), Raise> {
        match self.scopes.catches.pop_if(|handler| handler.mark.frame == self.frames.len()) {
            Some(_) => Ok(()),
            None => Err(ErrorName::State.because("there is no `pushcatch` handler to pop")),
        }
    }

    pub(super) fn push_try(&mut self, guarded: Range<usize>) -> Result<(), Stop> {
        let mark = self.new_mark()?;
        self.scopes.tries.push(TryHandler { mark, guarded });
        Ok(())
    }

    /// Drops this frame's `try` handlers whose code it has left.
    pub(super) fn drop_spent_tries(&mut self) {
        let (tries, frame) = (&mut self.scopes.tries, self.frames.len());
        if tries.last().is_none_or(|handler| handler.mark.frame != frame) {
            return;
        }
        // Unlike `retain`, this takes no time over the callers' handlers, of which there may be many.
        let first_own = tries.partition_point(|handler| handler.mark.frame < frame);
        let mut kept = first_own;
        for index in first_own..tries.len() {
            if tries[index].guarded.contains(&self.next) {
                tries.swap(kept, index);
                kept += 1;
            }
        }
        tries.truncate(kept);
    }

    /// Drops the scopes and handlers of this frame, which is about to end.
    pub(super) fn close_scopes(&mut self) {
        let frame = self.frames.len();
        while self.pop_scope_if(|mark| mark.frame == frame) {}
        while self.scopes.catches.pop_if(|handler| handler.mark.frame == frame).is_some() {}
        while self.scopes.tries.pop_if(|handler| handler.mark.frame == frame).is_some() {}
    }

    pub(super) fn has_handler(&self) -> bool {
        !(self.scopes.catches.is_empty() && self.scopes.tries.is_empty())
    }

    /// Removes the newest handler of either kind.
    fn pop_handler(&mut self) -> Option<CatchHandler> {
        let Scopes { catches, tries, .. } = &mut self.scopes;
        let newest_catch = catches.last().map(|handler| handler.mark);
        match tries.pop_if(|handler| Some(handler.mark) > newest_catch) {
            Some(TryHandler { mark, guarded }) => Some(CatchHandler { mark, target: guarded.end }),
            None => catches.pop(),
        }
    }

    /// Uses up the newest handler, drops the scopes and frames made since, and goes to its target.
    pub(super) fn unwind(&mut self) {
        let Some(CatchHandler { mark: handler, target }) = self.pop_handler() else { return };
        while self.pop_scope_if(|mark| mark > handler) {}
        if let Some(frame) = self.frames.get(handler.frame) {
            (self.base, self.top) = (frame.base as usize, frame.top as usize);
        }
        self.frames.truncate(handler.frame);
        self.next = target;
    }
}
