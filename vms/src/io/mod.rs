//! A program's input and output.

mod buffers;
mod numbers;
mod words;

pub(crate) use buffers::failure;
pub use buffers::{Input, Io, Output};
pub(crate) use words::parse;
