//! The backends: from IR to bytecode.
//!
//! A backend only selects instructions. What its machine lacks, [`legalise`] removes beforehand,
//! going by the profile's [`Capabilities`] and linking routines from `runtime`.
//!
//! Each target has a folder. There `mod.rs` lays out the file, `select.rs` turns trees into
//! instructions, and `peephole.rs` improves short runs of them.

#![deny(missing_docs)]

mod backend;
mod capabilities;
mod cilly;
mod code;
mod costs;
mod debug;
mod flat_memory;
pub mod legalise;
mod mandrill;
mod mandrill_2026;
mod navm;
mod runtime;
mod select;
mod stvc;

pub use backend::{Backend, Emitted, Options};
pub use capabilities::{Capabilities, Capability, Feature};
pub use debug::{DebugInfo, FunctionInfo, Slot, VariableInfo};

/// Writes navm's `.o0`.
pub static NAVM: Backend = Backend { emit: navm::emit };
/// Writes the Mandrill VM's `.mbc`.
pub static MANDRILL: Backend = Backend { emit: mandrill::emit };
/// Writes the `.asm` text of the Mandrill VM of 2026.
pub static MANDRILL_2026: Backend = Backend { emit: mandrill_2026::emit };
/// Writes the cilly VM's `.cby`.
pub static CILLY: Backend = Backend { emit: cilly::emit };
/// Writes STVC-TAC.
pub static STVC: Backend = Backend { emit: stvc::emit };
