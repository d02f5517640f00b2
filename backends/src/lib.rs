//! The backends: from IR to bytecode.
//!
//! A backend only selects instructions. What its machine lacks, `legalise` removes beforehand,
//! going by the profile's [`Capabilities`] and linking routines from `runtime`.

mod capabilities;
mod cilly;
mod code;
mod costs;
mod debug;
pub mod legalise;
mod mandrill;
mod navm;
mod runtime;
mod stvc;

use toolkit_ir::Module;
use toolkit_ir::opt::Level;
use toolkit_source::Diagnostic;

pub use capabilities::{Capabilities, Capability, Feature};
pub use debug::{DebugInfo, FunctionInfo, Slot, VariableInfo};

/// Writes navm's `.o0`.
pub static NAVM: Backend = Backend { emit: navm::emit };
/// Writes the Mandrill VM's `.mbc`.
pub static MANDRILL: Backend = Backend { emit: mandrill::emit };
/// Writes the cilly VM's `.cby`.
pub static CILLY: Backend = Backend { emit: cilly::emit };
/// Writes STVC-TAC.
pub static STVC: Backend = Backend { emit: stvc::emit };

#[derive(Debug)]
pub struct Backend {
    /// Takes a module that [`legalise::legalise`] has fitted to the same capabilities.
    pub emit: fn(&Module, &Options) -> Result<Emitted, Diagnostic>,
}

pub struct Options<'c> {
    pub capabilities: &'c Capabilities,
    pub level: Level,
    /// For a conditional jump that takes its targets from the stack: push the condition first.
    pub condition_first: bool,
}

pub struct Emitted {
    pub bytes: Vec<u8>,
    pub debug: DebugInfo,
}
