//! The native engine, shared by the stack VMs.
//!
//! ```text
//! bytecode -> a VM's lifter -> code.rs -> passes/ -> emit/ (Cranelift) -> runtime.rs
//! ```
//!
//! A lifter turns stack code into operations on values. Whatever it cannot prove regular becomes a
//! [`Stop::HandOver`] at that place, so odd code costs nothing unless it is reached. Then the driver
//! starts the run again in the interpreter; no frame is ever translated.

pub(crate) mod builder;
pub(crate) mod code;
mod emit;
mod flow;
mod passes;
mod runtime;

use crate::driver::Ending;
use crate::{Io, Stop};
use code::Unit;

/// A loaded program that can be lifted.
pub trait Liftable {
    /// In instructions.
    fn size(&self) -> usize;

    /// `None` if the program is better left to the interpreter.
    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackChecks {
    /// One check on entry to a routine, for the most that it could need. If that fails, the
    /// program is close to overflowing its stack, and is run again with exact checks.
    Coarse,
    /// A check at each instruction that could overflow.
    Exact,
}

pub struct Lifted<'a> {
    pub(crate) unit: Unit,
    pub(crate) host: Box<dyn Host + 'a>,
}

/// The part of a VM that native code calls.
pub(crate) trait Host: Send {
    /// Runs the instruction with this opcode on its operands, the top one last.
    fn serve(&mut self, opcode: u32, io: &mut Io<'_>, operands: [i64; 2]) -> Result<i64, Stop>;
}

pub(crate) enum Attempt {
    Ended(Ending),
    /// A coarse stack check failed after this many steps.
    NearOverflow(u64),
}

impl Lifted<'_> {
    /// The time that compiling will take, as a count of steps that the interpreter does in as long.
    pub(crate) fn compile_cost(&self) -> u64 {
        const STEPS_TO_SET_UP: u64 = 300_000;
        const STEPS_PER_OPERATION: u64 = 3_000;
        let operations: usize = self.unit.routines.iter().map(code::Routine::weight).sum();
        STEPS_TO_SET_UP + STEPS_PER_OPERATION * operations as u64
    }

    /// Compiles the program and runs it from its start.
    pub(crate) fn run(mut self, io: &mut Io<'_>, step_limit: u64) -> Attempt {
        passes::prepare(&mut self.unit)
            .and_then(|()| runtime::run(&self.unit, &mut *self.host, io, step_limit))
            .unwrap_or_else(|| Attempt::Ended(Ending::unplaced(Stop::HandOver, 0)))
    }
}
