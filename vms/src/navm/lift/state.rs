//! What the navm lifter knows about the whole program, and about the function that it is in.

use std::collections::{BTreeSet, HashMap};

use toolkit_formats::navm::{Function, Instruction};

use super::host::Arena;
use crate::native::builder::{Builder, Key};
use crate::native::code::{BlockId, StackChecks, Value};
use crate::navm::loaded::Loaded;
use crate::work_budget::WorkBudget;

/// What an operand slot holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Value(Value),
    /// The result of a `cmp`, kept apart so that the test which follows compares directly.
    Order(Ordered, Value, Value),
    VariableAddress(Key),
    GlobalAddress(u32),
    /// Whatever was there before `stackalloc`.
    Stale,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ordered {
    Signed,
    Unsigned,
    Floats,
}

/// The groups of variables.
pub(super) const ARGUMENTS: u32 = 0;

pub(super) const LOCALS: u32 = 1;

pub(super) const ZERO: Value = Value::Constant(0);

/// A function, and how it is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Called {
    pub number: usize,
    /// Its return slots hold values, which it may read, or leave as they are.
    pub gets_results: bool,
}

impl Called {
    /// The first argument slot that the caller has set.
    pub fn first_given(self, function: &Function) -> u32 {
        if self.gets_results { 0 } else { function.return_slots }
    }
}

pub(super) struct Program<'a> {
    pub loaded: &'a Loaded,
    pub checks: StackChecks,
    pub arena: Option<Arena>,
    pub work_budget: WorkBudget,
    /// The function of each routine. If function 0 is called, it is lifted a second time.
    pub functions: Vec<Called>,
    /// For each function that is called: its routine, and the return slots that it can set.
    pub routines: HashMap<Called, (usize, Vec<usize>)>,
    /// The globals whose first 8 bytes are a cell.
    pub cells: BTreeSet<u32>,
}

impl Program<'_> {
    pub fn routine(&mut self, called: Called, function: &Function) -> (usize, Vec<usize>) {
        let new = || {
            let is_set = |&slot: &u32| {
                called.gets_results || function.code.contains(&Instruction::ArgA(slot))
            };
            self.functions.push(called);
            (
                self.functions.len() - 1,
                (0..function.return_slots).filter(is_set).map(|it| it as usize).collect(),
            )
        };
        self.routines.entry(called).or_insert_with(new).clone()
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Shape {
    /// Where paths meet, each value is replaced by 0.
    pub slots: Vec<Slot>,
    /// Whether slots that nobody should pop again lie below these: results that a compiler forgot
    /// to drop. They only take room.
    pub has_leaked_slots: bool,
}

pub(super) struct Lifter<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub builder: Builder<Shape>,
    pub number: usize,
    pub function: &'a Function,
    pub is_first_frame: bool,
    pub results: Vec<usize>,
    pub stack: Vec<Slot>,
    pub has_leaked_slots: bool,
    /// For each instruction, whether two paths meet there.
    pub merges: Vec<bool>,
    /// Branch targets with no other way in, such as the code after a bounds check. They keep the
    /// very values of the stack, which need not pass through variables.
    pub continuations: Vec<(BlockId, usize, Shape)>,
    /// The greatest height of the stack in the function, and in this block.
    pub highest: usize,
    pub checked_height: usize,
}
