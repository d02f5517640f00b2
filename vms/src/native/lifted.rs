//! What the driver sees of the native engine: a program to lift, and a lifted program to run.

use super::code::{Routine, StackChecks, Unit};
use super::host::Host;
use super::passes;
use super::runtime::{self, Attempt};
use crate::io::Io;

/// A loaded program that can be lifted.
pub trait Liftable {
    /// How many instructions it has, which predicts the time that lifting takes.
    fn size(&self) -> usize;

    /// `None` if the program is better left to the interpreter.
    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>>;
}

/// A program that is ready to compile, with the part of its VM that it calls.
pub struct Lifted<'a> {
    pub(crate) unit: Unit,
    pub(crate) host: Box<dyn Host + 'a>,
}

impl Lifted<'_> {
    /// The time that compiling will take, as a count of steps that the interpreter does in as long.
    pub(crate) fn compile_cost(&self) -> u64 {
        const STEPS_TO_SET_UP: u64 = 300_000;
        const STEPS_PER_OPERATION: u64 = 3_000;
        let operations: usize = self.unit.routines.values().map(Routine::size).sum();
        STEPS_TO_SET_UP + STEPS_PER_OPERATION * operations as u64
    }

    /// Compiles the program and runs it from its start.
    pub(crate) fn run(mut self, io: &mut Io<'_>, step_limit: u64) -> Attempt {
        if !passes::is_small_enough(&self.unit) {
            return Attempt::hand_over();
        }
        runtime::run(&mut self.unit, &mut *self.host, io, step_limit)
            .unwrap_or_else(Attempt::hand_over)
    }
}
