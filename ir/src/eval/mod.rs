//! The evaluator: runs the IR directly, and so defines what every target must do.

mod characters;
mod evaluator;
mod heap;
mod input;
mod outcome;
mod output;

pub use evaluator::run;
pub use outcome::{Cause, Limits, Run};
pub use output::{character, written_bytes};
