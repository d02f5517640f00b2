//! What the cilly lifter knows about the whole program, and about the function that it is in.

use crate::cilly::loaded::Loaded;
use crate::cilly::survey::{Function, Survey};
use crate::native::builder::Builder;
use crate::native::code::{StackChecks, Value};
use crate::work_budget::WorkBudget;

pub(super) const ZERO: Value = Value::Constant(0);

pub(super) struct Program<'a> {
    pub loaded: &'a Loaded,
    pub survey: &'a Survey,
    pub checks: StackChecks,
    pub work_budget: WorkBudget,
    /// One more than the highest global that the lifted code names.
    pub globals: u64,
    pub uses_memory: bool,
}

/// The most that one call of a function takes of the operand stack, and for each of its scopes.
#[derive(Default)]
pub(super) struct FrameSize {
    pub operands: u64,
    pub scope_slots: Vec<u64>,
}

/// What is known on entry to a block.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    pub height: usize,
    pub scopes: usize,
    /// Whether a scope has been left, which matters only to the course VM's way of returning.
    pub has_left_scope: bool,
}

pub(super) struct Lifter<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub builder: Builder<Shape>,
    /// `None` in the code outside any call.
    pub function: Option<Function>,
    pub frame_size: FrameSize,
    /// The function's own part of the operand stack.
    pub stack: Vec<Value>,
    /// The function's open scopes, each with its length if that is known. A scope's position here
    /// is its *level*, and names the group of its variables.
    pub scopes: Vec<Option<u64>>,
    /// As in [`Shape`].
    pub has_left_scope: bool,
}
