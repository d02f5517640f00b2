//! The backends: from IR to bytecode.
//!
//! A backend only selects instructions. What its machine lacks, `legalise` removes beforehand,
//! going by the profile's [`Capabilities`] and linking routines from `runtime`.

mod capabilities;
mod cilly;
mod code;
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

/// Each is named like the format that it writes.
pub static BACKENDS: &[Backend] = &[
    Backend { name: "navm", emit: navm::emit },
    Backend { name: "mandrill", emit: mandrill::emit },
    Backend { name: "cilly", emit: cilly::emit },
    Backend { name: "stvc", emit: stvc::emit },
];

#[derive(Debug)]
pub struct Backend {
    pub name: &'static str,
    /// Takes a module that [`legalise::legalise`] has fitted to the same capabilities.
    pub emit: fn(&Module, &Options) -> Result<Emitted, Diagnostic>,
}

pub fn by_name(name: &str) -> Option<&'static Backend> {
    BACKENDS.iter().find(|backend| backend.name == name)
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
