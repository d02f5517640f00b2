//! What the navm lifter knows about the whole program, and about the function that it is in.

use std::collections::{BTreeSet, HashMap};

use cranelift_entity::PrimaryMap;
use toolkit_formats::navm::{Function, Instruction};

use super::host::Arena;
use crate::native::builder::{Builder, VariableName, Version};
use crate::native::code::{RoutineId, StackChecks, Value};
use crate::navm::loaded::Loaded;
use crate::work_budget::WorkBudget;

/// What an operand slot holds, as far as that is known at compile time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Value(Value),
    /// The result of a `cmp`, not yet computed, so that the test which follows compares directly.
    Comparison(Compared, Value, Value),
    /// From `loca` or `arga`. It can only be loaded from or stored to.
    VariableAddress(VariableName),
    GlobalAddress(u32),
    /// Whatever was there before `stackalloc`.
    Uninitialised,
}

impl Slot {
    /// Whether it is an ordinary number, which can pass through a variable or to a callee.
    pub fn is_number(self) -> bool {
        matches!(self, Slot::Value(_) | Slot::Comparison(..))
    }
}

/// How a `cmp` reads its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Compared {
    Signed,
    Unsigned,
    Floats,
}

pub(super) const ZERO: Value = Value::Constant(0);

/// The variable for a slot of `arga`: a return slot, or a parameter.
pub(super) fn argument(slot: u32) -> VariableName {
    VariableName::in_scope(0, slot.into())
}

/// The variable for a slot of `loca`.
pub(super) fn local(slot: u32) -> VariableName {
    VariableName::in_scope(1, slot.into())
}

/// A function, and how it is called. Each that occurs becomes a routine of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Specialisation {
    pub number: usize,
    /// The caller has put values in the return slots, which the function may read, or leave as they
    /// are. Usually they come from `stackalloc`, and hold nothing.
    pub has_preset_results: bool,
}

impl Specialisation {
    /// The first argument slot that the caller has set.
    pub fn first_given(self, function: &Function) -> u32 {
        if self.has_preset_results { 0 } else { function.return_slots }
    }
}

/// What a caller must know of a specialisation.
#[derive(Clone)]
pub(super) struct Signature {
    pub routine: RoutineId,
    /// The return slots that can hold a value afterwards. They are the routine's results.
    pub result_slots: Vec<u32>,
}

pub(super) struct Program<'a> {
    pub loaded: &'a Loaded,
    pub checks: StackChecks,
    pub arena: Option<Arena>,
    pub work_budget: WorkBudget,
    /// What each routine is lifted from. If function 0 is called, it is lifted a second time.
    pub specialisations: PrimaryMap<RoutineId, Specialisation>,
    pub signatures: HashMap<Specialisation, Signature>,
    /// The globals whose first 8 bytes are a cell.
    pub cells: BTreeSet<u32>,
}

impl Program<'_> {
    /// Asking for the first time queues the specialisation to be lifted.
    pub fn signature(&mut self, specialisation: Specialisation, function: &Function) -> Signature {
        let signature = self.signatures.entry(specialisation).or_insert_with(|| {
            let may_be_set = |&slot: &u32| {
                specialisation.has_preset_results
                    || function.code.contains(&Instruction::ArgA(slot))
            };
            Signature {
                routine: self.specialisations.push(specialisation),
                result_slots: (0..function.return_slots).filter(may_be_set).collect(),
            }
        });
        signature.clone()
    }
}

/// The operand stack on entry to a block.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    /// Where paths meet, each number is replaced by 0, so that their shapes can be equal.
    pub slots: Vec<Slot>,
    /// Whether slots that nobody should pop again lie below these: results that a compiler forgot
    /// to drop. They only use up stack.
    pub has_leaked_slots: bool,
}

pub(super) struct Lifter<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub builder: Builder<Shape>,
    pub number: usize,
    pub function: &'a Function,
    /// Whether this is function 0 as the run starts in it, with no caller.
    pub is_entry: bool,
    /// As in [`Signature`].
    pub result_slots: Vec<u32>,
    pub stack: Vec<Slot>,
    /// As in [`Shape`].
    pub has_leaked_slots: bool,
    /// For each instruction, whether a branch leads there.
    pub is_target: Vec<bool>,
    /// For each instruction, whether two paths meet there.
    pub is_join: Vec<bool>,
    /// Branch targets with no other way in, such as the code after a bounds check. They keep the
    /// very values of the stack, which need not pass through variables.
    pub continuations: Vec<Version<Shape>>,
    /// The greatest height of the stack in the function.
    pub max_height: usize,
    /// The greatest height in this block. Up to there, the stack is known not to overflow.
    pub checked_height: usize,
}
