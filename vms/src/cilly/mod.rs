//! The cilly VM: 32-bit values on one operand stack, a stack of scopes and a stack of return addresses.

mod check;
mod host;
mod interpreter;
mod lift;
mod scopes;
mod shortcuts;
mod survey;

use toolkit_formats::cilly::{self, Program};
use toolkit_formats::{CodeAddress, LoadError};

use crate::memory::StackSize;
use crate::native::Liftable;
use crate::{Config, Executable, FaultKind, Limits, Machine, Quirks, Stop, Vm, Warning};

pub static VM: Vm = Vm { format: &cilly::FORMAT, load };

const CALL_DEPTH: u64 = 1 << 22;

struct Loaded {
    program: Program,
    quirks: Quirks,
    /// Checked at each jump: between two jumps the stack grows by no more than the code is long.
    stack: StackSize,
    call_depth: u64,
    limits: Limits,
}

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    let program = cilly::decode(bytes)?;
    if !config.extended {
        program.check_stock()?;
    }
    let &Config { limits, quirks, .. } = config;
    let call_depth = limits.call_depth.unwrap_or(CALL_DEPTH);
    Ok(Box::new(Loaded {
        program,
        quirks,
        stack: StackSize::new(&limits, 4, None),
        call_depth,
        limits,
    }))
}

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    fn liftable(&self) -> Option<&dyn Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        Some(self.program.code.get(index as usize).filter(|_| function == 0)?.to_string())
    }
}

#[cold]
fn division_overflow() -> Stop {
    FaultKind::Overflow.stop("-2147483648 / -1 does not fit in 32 bits")
}

#[cold]
fn no_caller() -> Stop {
    FaultKind::BadJump.stop("there is nowhere to return to: the PC stack is empty")
}

#[cold]
fn no_closures() -> Stop {
    FaultKind::BadInstruction.stop("`MakeClosure` cannot be executed: no value can hold a closure")
}
