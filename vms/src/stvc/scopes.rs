//! Variables, scopes and exception handlers.
//!
//! A name has one slot in its frame, however many scopes there are. A scope that creates a
//! variable puts the slot's old content on a trail, and popping the scope puts it back.

use std::ops::Range;

use toolkit_formats::stvc::Operand;

use super::link::Binding;
use super::raise::{ErrorName, Raise};
use super::state::{Interpreter, Mark, Scopes};
use super::value::Value;
use crate::stop::Stop;

impl Interpreter<'_> {
    /// The slot of the variable or literal that a binding means now.
    fn find(&self, binding: &Binding) -> Option<usize> {
        let local = binding.local.map(|slot| self.base + slot as usize);
        let global = (!binding.is_temporary).then_some(binding.constant.0 as usize);
        let is_set = |&slot: &usize| self.stack[slot].is_set();
        local.filter(is_set).or_else(|| global.filter(is_set))
    }

    pub(super) fn read(&self, operand: Operand) -> Result<Value, Raise> {
        let binding = self.loaded.linked.binding(operand);
        self.find(binding).map(|slot| self.stack[slot]).ok_or_else(|| {
            let name = self.loaded.program.constants.spell(binding.constant);
            ErrorName::Identifier.because(format_args!("there is no variable `{name}`"))
        })
    }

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
            self.scopes.open.last().is_some_and(|(mark, _)| mark.frame == self.frames.len());
        let is_global = self.frames.is_empty() && !has_inner_scope && !binding.is_temporary;
        let local = binding.local.filter(|_| !is_global).map(|slot| self.base + slot as usize);
        let slot = local.unwrap_or(binding.constant.0 as usize);
        if let Some(owner) =
            binding.depth.filter(|_| has_inner_scope).map(|slot| self.base + slot as usize)
        {
            let innermost = Value::int(self.scopes.open.len() as i32);
            if self.stack[owner] != innermost {
                self.scopes.trail.extend([slot, owner].map(|slot| (slot, self.stack[slot])));
                self.stack[owner] = innermost;
            }
        }
        self.stack[slot] = value;
    }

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
        self.new_mark().map(|mark| self.scopes.open.push((mark, self.scopes.trail.len())))
    }

    pub(super) fn pop_scope(&mut self) -> Result<(), Raise> {
        let frame = self.frames.len();
        let popped = self.pop_scope_if(|mark| mark.frame == frame);
        popped.then_some(()).ok_or_else(|| ErrorName::State.because("there is no scope to pop"))
    }

    fn pop_scope_if(&mut self, is_wanted: impl Fn(Mark) -> bool) -> bool {
        let Some((_, trail)) = self.scopes.open.pop_if(|(mark, _)| is_wanted(*mark)) else {
            return false;
        };
        for (slot, old) in self.scopes.trail.drain(trail..) {
            self.stack[slot] = old;
        }
        true
    }

    pub(super) fn push_catch(&mut self, target: usize) -> Result<(), Stop> {
        self.new_mark().map(|mark| self.scopes.catches.push((mark, target)))
    }

    pub(super) fn pop_catch(&mut self) -> Result<(), Raise> {
        let popped = self.scopes.catches.pop_if(|(mark, _)| mark.frame == self.frames.len());
        popped
            .map(drop)
            .ok_or_else(|| ErrorName::State.because("there is no `pushcatch` handler to pop"))
    }

    pub(super) fn push_try(&mut self, guarded: Range<usize>) -> Result<(), Stop> {
        self.new_mark().map(|mark| self.scopes.tries.push((mark, guarded)))
    }

    /// Drops this frame's `try` handlers whose code it has left.
    pub(super) fn drop_spent_tries(&mut self) {
        let (tries, frame) = (&mut self.scopes.tries, self.frames.len());
        if tries.last().is_some_and(|(mark, _)| mark.frame == frame) {
            let first = tries.partition_point(|(mark, _)| mark.frame < frame);
            tries.extract_if(first.., |(_, guarded)| !guarded.contains(&self.next)).for_each(drop);
        }
    }

    /// Drops the scopes and handlers of this frame, which is about to end.
    pub(super) fn close_scopes(&mut self) {
        let frame = self.frames.len();
        while self.pop_scope_if(|mark| mark.frame == frame) {}
        while self.scopes.catches.pop_if(|(mark, _)| mark.frame == frame).is_some() {}
        while self.scopes.tries.pop_if(|(mark, _)| mark.frame == frame).is_some() {}
    }

    pub(super) fn has_handler(&self) -> bool {
        !(self.scopes.catches.is_empty() && self.scopes.tries.is_empty())
    }

    /// Uses up the newest handler, and goes to its target.
    pub(super) fn unwind(&mut self) {
        let Scopes { catches, tries, .. } = &mut self.scopes;
        let is_try = tries.last().map(|it| it.0) > catches.last().map(|it| it.0);
        let newest = if is_try {
            tries.pop().map(|(mark, guarded)| (mark, guarded.end))
        } else {
            catches.pop()
        };
        let Some((handler, target)) = newest else { return };
        while self.pop_scope_if(|mark| mark > handler) {}
        if let Some(frame) = self.frames.get(handler.frame) {
            (self.base, self.top) = (frame.base as usize, frame.top as usize);
        }
        self.frames.truncate(handler.frame);
        self.next = target;
    }
}
