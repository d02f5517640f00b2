//! navm, the VM of the C0 course: untyped 64-bit slots in one flat stack, and a byte-addressed heap.

mod check;
mod faults;
mod heap;
mod host;
mod interpreter;
#[cfg(feature = "native")]
mod lift;
mod loaded;

use toolkit_formats::CodeAddress;

use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::warning::Warning;
pub(crate) use loaded::Loaded;

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)?))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        Some(self.program.functions.get(function as usize)?.code.get(index as usize)?.to_string())
    }

    fn function_name(&self, function: u32) -> Option<String> {
        const LONGEST_NAME: usize = 200;
        let name = self.program.name_of(self.program.functions.get(function as usize)?);
        Some(String::from_utf8_lossy(&name[..name.len().min(LONGEST_NAME)]).into_owned())
    }
}
