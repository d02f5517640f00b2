//! The STVC-TAC VM: dynamic values, scopes, functions, classes and exceptions.
//!
//! `interpreter` defines every instruction, with `calls`, `scopes`, `operators` and `host` each doing
//! one group of them. `fast_loop` runs the common cases of the common ones several times as fast, by
//! the `shortcuts` that were chosen at load, and leaves all else to the interpreter. `lift` makes
//! native code of a program that computes with numbers and sequences of them.

mod calls;
mod check;
mod fast_loop;
mod frame;
mod heap;
mod host;
mod interpreter;
#[cfg(feature = "native")]
mod lift;
mod link;
mod loaded;
mod operators;
mod raise;
mod scopes;
mod shortcuts;
mod state;
mod value;

use toolkit_formats::CodeAddress;
use toolkit_formats::stvc::Program;

use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::warning::Warning;
pub(crate) use loaded::Loaded;

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(state::Interpreter::new(self)))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        let Program { constants, declarations, entry } = &self.program;
        let (function, index) = (function as usize, index as usize);
        if function == declarations.len() {
            return Some(entry.get(index)?.spell(constants));
        }
        let code = &declarations.get(function)?.code;
        if index == code.len() {
            return Some("end".to_owned());
        }
        Some(code.get(index)?.spell(constants))
    }

    fn function_name(&self, function: u32) -> Option<String> {
        self.body_name(function)
    }
}
