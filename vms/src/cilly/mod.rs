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

use toolkit_formats::CodeAddress;

use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::warning::Warning;
pub(crate) use loaded::Loaded;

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
