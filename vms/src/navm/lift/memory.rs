//! Loads and stores. What the address is known to be decides what the access becomes:
//!
//! | Address | Becomes |
//! |---|---|
//! | From `loca` or `arga`, for a whole slot | A read or write of a variable |
//! | From `globa`, for a whole slot | A load or store of a cell |
//! | Computed, in a program with an arena | An access to the arena, with a bounds check |
//! | Any other number | A call of the host |

use toolkit_formats::InstructionSet;
use toolkit_formats::navm::Instruction;

use super::state::{Lifter, Slot, ZERO};
use crate::native::builder::VariableName;
use crate::native::code::{Access, Failure, Operator, Region, Value};
use crate::stop::Stop;

const SLOT_BYTES: u8 = 8;

/// Where an access goes.
enum Location {
    Variable(VariableName),
    Cell(u32),
    Arena { access: Access, index: Value, address: Value },
    Host { address: Value },
}

impl Lifter<'_, '_> {
    /// `next` is the index of the instruction after this one.
    pub(super) fn load(
        &mut self,
        instruction: Instruction,
        bytes: u8,
        next: usize,
    ) -> Result<(), Stop> {
        let opcode = instruction.spec().opcode;
        let value = match self.pop_location(bytes, next)? {
            Location::Variable(name) => self.builder.read(name),
            Location::Cell(cell) => self.builder.load_cell(cell),
            Location::Arena { access, index, address } => {
                let access = Access { is_signed: instruction == Instruction::LoadS32, ..access };
                self.builder.load(access, index, Failure::Diagnose(opcode), address)
            }
            Location::Host { address } => {
                self.builder.call_host(opcode, &[address, ZERO], 1).expect("a load has a result")
            }
        };
        self.push_value(value)
    }

    pub(super) fn store(
        &mut self,
        instruction: Instruction,
        bytes: u8,
        next: usize,
    ) -> Result<(), Stop> {
        let opcode = instruction.spec().opcode;
        let [value] = self.values()?;
        match self.pop_location(bytes, next)? {
            Location::Variable(name) => self.builder.write(name, value),
            Location::Cell(cell) => self.builder.store_cell(cell, value),
            Location::Arena { access, index, address } => {
                self.builder.store(access, index, value, Failure::Diagnose(opcode), address);
            }
            Location::Host { address } => _ = self.builder.call_host(opcode, &[address, value], 0),
        }
        Ok(())
    }

    fn pop_location(&mut self, bytes: u8, next: usize) -> Result<Location, Stop> {
        let globals = &self.program.loaded.program.globals;
        Ok(match self.pop()? {
            Slot::VariableAddress(name) if bytes == SLOT_BYTES => Location::Variable(name),
            Slot::GlobalAddress(global)
                if bytes == SLOT_BYTES && globals[global as usize].bytes.len() >= bytes.into() =>
            {
                self.program.cells.insert(global);
                Location::Cell(global)
            }
            Slot::Value(address)
                if let Some(arena) = self.program.arena
                    && (!self.is_entry || next > arena.made_at) =>
            {
                let start = Value::Constant(arena.start as i64);
                let offset = self.builder.compute(Operator::Sub, &[address, start]);
                // Rotating makes a huge index of a misaligned address, so one test covers both.
                let shift = Value::Constant(bytes.ilog2().into());
                let index = self.builder.compute(Operator::RotateRight, &[offset, shift]);
                let access = Access { region: Region::Memory, bytes, is_signed: false };
                Location::Arena { access, index, address }
            }
            other => Location::Host { address: self.value(other)? },
        })
    }
}
