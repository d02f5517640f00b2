//! The cilly VM: 32-bit values on one operand stack, a stack of scopes and a stack of return addresses.

mod check;
mod faults;
mod host;
mod interpreter;
#[cfg(feature = "native")]
mod lift;
mod loaded;
pub(crate) mod quirks;
mod scopes;
mod shortcuts;
#[cfg_attr(not(feature = "native"), expect(dead_code, reason = "part is for the lifter alone"))]
mod survey;
mod window;

use toolkit_formats::cilly;
use toolkit_formats::{CodeAddress, LoadError};

use crate::config::Config;
use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::vm::Vm;
use crate::warning::Warning;
use loaded::Loaded;

/// Runs `.cby` files: 32-bit stack code with nested scopes.
pub static VM: Vm = Vm { format: &cilly::FORMAT, load };

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    Ok(Box::new(Loaded::new(bytes, config)?))
}

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        if function != 0 {
            return None;
        }
        Some(self.program.code.get(index as usize)?.to_string())
    }
}
