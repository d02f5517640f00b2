//! Locals become variables, and globals become cells.

use toolkit_formats::stvc::Operand;

use super::places::Place;
use super::state::{Lifter, Part, Program, Typed, ZERO};
use super::types::Type;
use crate::native::builder::VariableName;
use crate::native::code::{Failure, IntCC, Value};

/// The state of a global that exists. One that does not is 0.
pub(super) const HAS_USUAL_TYPE: i64 = 1;
const HAS_OTHER_TYPE: i64 = 2;

fn variable(slot: u32, part: Part) -> VariableName {
    VariableName::in_scope(0, u64::from(slot) * Part::COUNT + part as u64)
}

impl Program<'_> {
    fn cell(&mut self, name: usize, part: Part) -> u32 {
        let next = self.cells.len() as u32;
        *self.cells.entry((name, part)).or_insert(next)
    }

    /// The cell for a global's state, unless it is sure to have its usual type.
    fn state_cell(&mut self, name: usize) -> Option<u32> {
        let global = self.inferred.globals[name];
        let is_sure = global.is_set_at_start && !global.has_other_types;
        if is_sure { None } else { Some(self.cell(name, Part::State)) }
    }
}

impl Lifter<'_, '_> {
    /// Reads an operand whose type has been inferred. If it is not set, that hands over.
    pub fn read(&mut self, operand: Operand, ty: Type) -> Typed {
        match self.place(operand) {
            Place::Literal(ty, bits) => Typed::new(ty, Value::Constant(bits)),
            Place::Local(slot) | Place::HidingLocal(slot) => self.read_local(slot, ty),
            Place::Global(name) => self.read_global(name, ty),
        }
    }

    fn read_local(&mut self, slot: u32, ty: Type) -> Typed {
        if let Some(&known) = self.known.get(&slot) {
            return Typed { ty, ..known };
        }
        if Part::all_of(ty).is_empty() {
            self.check_is_set(slot);
        }
        let mut words =
            Part::all_of(ty).iter().map(|&part| self.builder.read(variable(slot, part)));
        let value = Typed::from_words(ty, &mut words);
        self.known.insert(slot, value);
        value
    }

    /// The engine guards each read of a variable that may not have been written.
    fn check_is_set(&mut self, slot: u32) {
        self.builder.read(variable(slot, Part::State));
    }

    fn read_global(&mut self, name: usize, ty: Type) -> Typed {
        // Another type is inferred only just after a store of it.
        if ty == self.program.inferred.globals[name].usual_type
            && let Some(cell) = self.program.state_cell(name)
        {
            let state = self.builder.load_cell(cell);
            let is_usual =
                self.builder.compare(IntCC::Equal, state, Value::Constant(HAS_USUAL_TYPE));
            self.builder.guard(is_usual, Failure::HAND_OVER, &[]);
        }
        let mut words = Part::all_of(ty)
            .iter()
            .map(|&part| self.builder.load_cell(self.program.cell(name, part)));
        Typed::from_words(ty, &mut words)
    }

    /// Only `def` makes a local that hides a global.
    pub fn write(&mut self, operand: Operand, value: Typed, is_definition: bool) {
        match self.place(operand) {
            Place::Literal(..) => {}
            Place::HidingLocal(slot) if !is_definition => {
                self.check_is_set(slot);
                self.write_local(slot, value);
            }
            Place::Local(slot) | Place::HidingLocal(slot) => self.write_local(slot, value),
            Place::Global(name) => self.write_global(name, value),
        }
    }

    pub fn write_local(&mut self, slot: u32, value: Typed) {
        if Part::all_of(value.ty).is_empty() {
            self.builder.write(variable(slot, Part::State), ZERO);
        }
        for (&part, word) in Part::all_of(value.ty).iter().zip(value.words_as(value.ty)) {
            self.builder.write(variable(slot, part), word);
        }
        self.known.insert(slot, value);
        if may_be_text(value.ty) {
            self.locals_with_text.insert(slot);
        }
    }

    fn write_global(&mut self, name: usize, value: Typed) {
        let global = self.program.inferred.globals[name];
        if let Some(cell) = self.program.state_cell(name) {
            if !global.is_set_at_start && !self.is_entry() {
                // If there is no such global yet, a function makes a local instead.
                let exists = self.builder.load_cell(cell);
                self.builder.guard(exists, Failure::HAND_OVER, &[]);
            }
            let is_usual = global.usual_type.join(value.ty) == global.usual_type;
            let state = if is_usual { HAS_USUAL_TYPE } else { HAS_OTHER_TYPE };
            self.builder.store_cell(cell, Value::Constant(state));
        }
        for (&part, word) in Part::all_of(value.ty).iter().zip(value.words_as(value.ty)) {
            self.builder.store_cell(self.program.cell(name, part), word);
        }
        if may_be_text(value.ty) {
            self.program.globals_with_text.insert(name);
        }
    }
}

fn may_be_text(ty: Type) -> bool {
    matches!(ty, Type::Text(_) | Type::Word | Type::Mixed)
}
