//! The native engine, shared by the VMs. `docs/native-engine.md` is its manual.
//!
//! ```text
//! bytecode -> a VM's lifter -> code/ -> passes/ and loops/ -> verify.rs -> emit/ -> runtime.rs
//! ```
//!
//! A lifter turns bytecode into operations on values. Whatever it cannot prove regular becomes a
//! `Stop::HandOver` at that place, so odd code costs nothing unless it is reached. Then the driver
//! starts the run again in the interpreter; no frame is ever translated.

pub(crate) mod builder;
pub(crate) mod call_graph;
mod classes;
mod cloning;
pub(crate) mod code;
mod control_flow;
mod dominators;
mod emit;
pub(crate) mod host;
pub(crate) mod lifted;
mod loops;
mod passes;
mod postorder;
mod range;
pub(crate) mod runtime;
mod stack;
mod verify;
