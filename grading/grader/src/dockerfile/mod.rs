//! Dockerfiles, read as Docker reads them.
//!
//! `syntax` cuts the text into instructions, and `words` expands their variables. A [`Plan`] is the
//! result: stages of steps with every path absolute. [`context`] applies `.dockerignore`, and
//! [`copy`] carries a `COPY` out. Nothing here runs a command.

pub mod context;
pub mod copy;
pub mod installers;

mod plan;
mod syntax;
mod words;

pub use plan::{Action, CopyStep, Origin, Plan, Program, RunStep, Step};
pub use syntax::{Instruction, instructions};

/// Why a Dockerfile cannot be read.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed {
    /// From 1.
    pub line: usize,
    pub problem: String,
}
