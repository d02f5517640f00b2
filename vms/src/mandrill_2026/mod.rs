//! The Mandrill VM of 2026: that of 2025, with calls and a heap that is never freed.

mod check;
mod faults;
mod heap;
mod host;
mod input;
mod interpreter;
#[cfg(feature = "native")]
mod lift;
mod loaded;
mod survey;

use toolkit_formats::mandrill_2026::Instruction;
use toolkit_formats::{CodeAddress, InstructionSet};

use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::warning::Warning;
use interpreter::Interpreter;
pub(crate) use loaded::Loaded;

impl Executable for Loaded {
    fn instruction(&self, address: CodeAddress) -> Option<String> {
        let code: &[Instruction] = if address.function == 0 { &self.program.code } else { &[] };
        let instruction = code.get(address.index as usize)?;
        match instruction.operand_name() {
            Some(name) => Some(format!("{} {name}", instruction.spec().mnemonic)),
            None => Some(instruction.to_string()),
        }
    }

    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(Interpreter::new(self)?))
    }

    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        Some(self)
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }
}
