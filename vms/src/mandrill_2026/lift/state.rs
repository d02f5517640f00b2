//! What the lifter knows about the function that it is in.

use super::elements::Elements;
use crate::mandrill_2026::loaded::Loaded;
use crate::mandrill_2026::survey::{Function, Survey};
use crate::native::builder::{Builder, VariableName};
use crate::native::code::{StackChecks, Value};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;

/// How many words of the heap have been handed out. It is each routine's last parameter and its
/// last result, so that it stays in a register.
pub(super) const HEAP_LENGTH: VariableName = VariableName::in_scope(0, 0);

/// A frame may be larger, but to use a local from this one on is to hand over.
pub(super) const MAX_LOCALS: usize = 1024;

/// The variable that stands for a word of the frame.
pub(super) fn local(number: usize) -> VariableName {
    VariableName::in_scope(1, number as u64)
}

pub(super) struct Lifter<'a> {
    pub loaded: &'a Loaded,
    pub survey: &'a Survey,
    pub checks: StackChecks,
    pub work_budget: &'a mut WorkBudget,
    /// The shape of a block is the height of the stack on entry.
    pub builder: Builder<usize>,
    pub function: Function,
    /// The function's own part of the operand stack, which starts as its arguments.
    pub stack: Vec<Value>,
    /// The most that it has held.
    pub highest: usize,
    pub elements: Elements,
}

impl Lifter<'_> {
    /// The top values, the top one last. Below the function's own, the interpreter takes over.
    pub fn pop<const N: usize>(&mut self) -> Result<[Value; N], Stop> {
        let values = *self.stack.last_chunk().ok_or(Stop::HandOver)?;
        self.stack.truncate(self.stack.len() - N);
        Ok(values)
    }
}
