//! Scopes and globals. A slot of one of the function's own scopes becomes a variable, and a global
//! becomes a cell.
//!
//! On this VM a store makes its scope long enough, and a load beyond the length is a fault. So the
//! length matters too: it is followed at compile time for a scope, and kept in a cell for the globals.

use super::state::{Lifter, ZERO};
use crate::cilly::scopes::SCOPE_OVERHEAD;
use crate::native::builder::VariableName;
use crate::native::code::{Action, Failure, Group, IntCC, Operator, Value};
use crate::stop::Stop;

// Beyond these the interpreter takes over.
const MAX_GLOBALS: u64 = 1 << 24;
pub(super) const MAX_SLOTS: u64 = 4096;
const MAX_SCOPES: usize = 64;

/// The cell that holds how many globals there are.
const GLOBAL_COUNT: u32 = 0;

/// The globals follow their count.
pub(super) const FIRST_GLOBAL: u32 = 1;

/// The scope that an instruction means.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    Globals,
    /// One of the function's own, by its level.
    Own(usize),
}

impl Lifter<'_, '_> {
    /// Hands over for a scope of the caller's, whose variables are out of reach.
    pub(super) fn scope_at(&self, depth: u64) -> Result<Scope, Stop> {
        let open = self.scopes.len() as u64;
        if depth < open {
            Ok(Scope::Own((open - 1 - depth) as usize))
        } else if depth == open && self.function.is_none() {
            Ok(Scope::Globals)
        } else {
            Err(Stop::HandOver)
        }
    }

    /// `index` is that of the instruction.
    pub(super) fn load(&mut self, scope: Scope, slot: u64, index: usize) -> Result<Value, Stop> {
        if let Scope::Own(level) = scope {
            return Ok(self.builder.read(variable(level, slot)?));
        }
        let cell = self.global_cell(slot)?;
        if slot >= self.program.survey.globals_before(index) {
            let count = self.builder.load_cell(GLOBAL_COUNT);
            let exists = self.is_below(slot, count);
            self.builder.guard(exists, Failure::HAND_OVER, &[]);
        }
        Ok(self.builder.load_cell(cell))
    }

    pub(super) fn store(
        &mut self,
        scope: Scope,
        slot: u64,
        value: Value,
        index: usize,
    ) -> Result<(), Stop> {
        if let Scope::Own(level) = scope {
            return self.store_own(level, slot, value);
        }
        let cell = self.global_cell(slot)?;
        if slot >= self.program.survey.globals_before(index) {
            let count = self.builder.load_cell(GLOBAL_COUNT);
            let exists = self.is_below(slot, count);
            let grown = Value::Constant(slot as i64 + 1);
            let count = self.builder.compute(Operator::Select, &[exists, count, grown]);
            self.builder.store_cell(GLOBAL_COUNT, count);
        }
        self.builder.store_cell(cell, value);
        Ok(())
    }

    fn global_cell(&mut self, slot: u64) -> Result<u32, Stop> {
        if slot >= MAX_GLOBALS {
            return Err(Stop::HandOver);
        }
        self.program.globals = self.program.globals.max(slot + 1);
        Ok(FIRST_GLOBAL + slot as u32)
    }

    fn is_below(&mut self, slot: u64, count: Value) -> Value {
        self.builder.compare(IntCC::SignedGreaterThan, count, Value::Constant(slot as i64))
    }

    /// A store beyond the end fills the gap with zeros. Where the scope's length is not known, the
    /// gap stays uninitialised instead, and reading from it hands over.
    fn store_own(&mut self, level: usize, slot: u64, value: Value) -> Result<(), Stop> {
        let name = variable(level, slot)?;
        if let Some(length) = &mut self.scopes[level] {
            for skipped in *length..slot {
                self.builder.write(variable(level, skipped)?, ZERO);
            }
            *length = (slot + 1).max(*length);
        }
        let most = &mut self.frame_size.scope_slots[level];
        *most = (SCOPE_OVERHEAD + slot + 1).max(*most);
        self.builder.write(name, value);
        Ok(())
    }

    /// Opens a scope that holds these values.
    pub(super) fn enter_scope(&mut self, values: &[Value]) -> Result<(), Stop> {
        let level = self.scopes.len();
        if level == MAX_SCOPES {
            return Err(Stop::HandOver);
        }
        if level == self.frame_size.scope_slots.len() {
            self.frame_size.scope_slots.push(SCOPE_OVERHEAD);
        }
        self.scopes.push(Some(0));
        // An earlier scope at this level used the same variables.
        self.builder.append(Action::Forget(Group::Scope(level as u32)), &[], 0);
        for (&value, slot) in values.iter().zip(0..) {
            self.store_own(level, slot, value)?;
        }
        Ok(())
    }
}

fn variable(level: usize, slot: u64) -> Result<VariableName, Stop> {
    if slot >= MAX_SLOTS {
        return Err(Stop::HandOver);
    }
    Ok(VariableName::in_scope(level as u32, slot))
}
