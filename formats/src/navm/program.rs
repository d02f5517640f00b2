//! What an `.o0` file holds, once it is decoded.

use super::instruction::Instruction;
use crate::load_error::LoadError;
use crate::table::first_extended;

/// What the format and its VM are called in profiles and messages.
pub(super) const NAME: &str = "navm";

/// A program that loads has a function, no empty global, and a global for each function's name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// Variables, string literals and the names of functions, which the code refers to by index.
    pub globals: Vec<Global>,
    /// The run starts in the first one.
    pub functions: Vec<Function>,
}

/// A block of bytes that exists for the whole run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Global {
    /// The compiler's word that it is never stored to. The VM does not hold it to that.
    pub is_const: bool,
    /// Its first content. Numbers in it are little-endian.
    pub bytes: Vec<u8>,
}

/// A body of code, and the layout of its frame in 64-bit slots.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// The index of the global that holds the name.
    pub name: u32,
    /// What the caller reserves for results, below the arguments.
    pub return_slots: u32,
    /// What the caller pushes as arguments, and `ret` drops.
    pub parameter_slots: u32,
    /// What a call reserves for `loca`. They are not cleared.
    pub local_slots: u32,
    /// Only function 0 may run past its last instruction, which ends the program.
    pub code: Vec<Instruction>,
}

impl Program {
    /// The content of the function's name global; empty if there is no such global.
    pub fn name_of(&self, function: &Function) -> &[u8] {
        self.globals.get(function.name as usize).map_or(&[], |global| &global.bytes)
    }

    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        for (number, function) in self.functions.iter().enumerate() {
            if let Some((index, spec)) = first_extended(&function.code) {
                let place = format!("instruction {index} of function {number}");
                return Err(LoadError::extended(NAME, &place, spec));
            }
        }
        Ok(())
    }
}
