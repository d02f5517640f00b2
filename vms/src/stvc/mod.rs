//! The STVC-TAC VM: dynamic values, scopes, functions, classes and exceptions.
//!
//! `interpreter` defines every instruction. `shortcuts` runs the common cases of the common ones
//! several times as fast, and leaves all else to it.

mod calls;
mod check;
mod heap;
mod host;
mod interpreter;
mod link;
mod operators;
mod scopes;
mod shortcuts;
mod value;

use std::fmt::Display;

use toolkit_formats::stvc::{self, Program};
use toolkit_formats::{CodeAddress, LoadError};

use crate::{Config, Executable, Limits, Machine, Stop, Vm, Warning};
use link::Linked;
use shortcuts::Shortcuts;
use value::Value;

pub static VM: Vm = Vm { format: &stvc::FORMAT, load };

const CALL_DEPTH: u64 = 1 << 20;

struct Loaded {
    program: Program,
    linked: Linked,
    shortcuts: Shortcuts,
    call_depth: u64,
    limits: Limits,
}

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    let program = stvc::decode(bytes)?;
    let linked = Linked::new(&program);
    let shortcuts = Shortcuts::choose(&linked);
    let call_depth = config
        .limits
        .call_depth
        .unwrap_or(CALL_DEPTH)
        .min(config.limits.memory_bytes / size_of::<calls::Frame>() as u64);
    Ok(Box::new(Loaded { program, linked, shortcuts, call_depth, limits: config.limits }))
}

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        let Some(declaration) = self.program.declarations.get(function as usize) else {
            let is_entry = function as usize == self.program.declarations.len();
            return Some(
                self.program
                    .entry
                    .get(index as usize)
                    .filter(|_| is_entry)?
                    .spell(&self.program.constants),
            );
        };
        match declaration.code.get(index as usize) {
            Some(instruction) => Some(instruction.spell(&self.program.constants)),
            None => (index as usize == declaration.code.len()).then(|| "end".to_owned()),
        }
    }

    fn function_name(&self, function: u32) -> Option<String> {
        match self.program.declarations.get(function as usize) {
            Some(declaration) => self.program.constants.name(declaration.name).map(str::to_owned),
            None => {
                (function as usize == self.program.declarations.len()).then(|| "<entry>".to_owned())
            }
        }
    }
}

/// Why an instruction did not complete.
enum Raise {
    /// One of the VM's own errors. A program catches its name; the text is for the user.
    Error(ErrorName, String),
    Thrown(Value),
    /// Cannot be caught.
    Stop(Stop),
}

impl From<Stop> for Raise {
    fn from(stop: Stop) -> Raise {
        Raise::Stop(stop)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ErrorName {
    Type,
    Index,
    Length,
    ZeroDivision,
    NegativeShift,
    Arguments,
    UnknownMember,
    Identifier,
    Sfn,
    State,
}

impl ErrorName {
    fn text(self) -> String {
        if self == ErrorName::Sfn { "SFNError".to_owned() } else { format!("{self:?}Error") }
    }

    #[cold]
    fn because(self, cause: impl Display) -> Raise {
        Raise::Error(self, cause.to_string())
    }
}
