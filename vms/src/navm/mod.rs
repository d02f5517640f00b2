//! navm, the VM of the C0 course: untyped 64-bit slots in one flat stack, and a byte-addressed heap.

mod check;
mod faults;
mod heap;
mod host;
mod interpreter;
#[cfg(feature = "native")]
mod lift;
mod loaded;

use toolkit_formats::navm;
use toolkit_formats::{CodeAddress, LoadError};

use crate::config::Config;
use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::vm::Vm;
use crate::warning::Warning;
use loaded::Loaded;

/// Runs the C0 course's `.o0` files: 64-bit stack code with frames and a heap.
pub static VM: Vm = Vm { format: &navm::FORMAT, load };

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    Ok(Box::new(Loaded::new(bytes, config)?))
}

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
