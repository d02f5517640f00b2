//! The native engine, shared by the stack VMs.
//!
//! ```text
//! bytecode -> a VM's lifter -> code.rs -> passes/ -> emit/ (Cranelift) -> runtime.rs
//! ```
//!
//! A lifter turns stack code into operations on values. Whatever it cannot prove regular becomes a
//! `Stop::HandOver` at that place, so odd code costs nothing unless it is reached. Then the driver
//! starts the run again in the interpreter; no frame is ever translated.

pub(crate) mod builder;
pub(crate) mod code;
mod emit;
mod flow;
pub(crate) mod host;
pub(crate) mod lifted;
mod passes;
pub(crate) mod runtime;
