//! Runs a tree, to learn its input and output, and whether it is fair to a student.
//!
//! The referee stops at the first statement that does something which the course leaves open:
//! dividing by zero, reading what was never set, depending on an order of evaluation that is not
//! fixed, and so on. It stops too at a feature that is not allowed, and when a run takes too long.

mod arithmetic;
mod expressions;
mod io;
mod memory;
mod state;
mod statements;

pub use state::Run;

use crate::feature::Features;
use crate::tree::{Program, StatementId};

/// Fails with the statement to blame.
pub fn run(program: &Program, allowed: &Features) -> Result<Run, StatementId> {
    let mut referee = state::Referee::new(program, allowed);
    match referee.whole_program() {
        Ok(()) => Ok(referee.run),
        Err(state::Unfair) => Err(referee.at),
    }
}
