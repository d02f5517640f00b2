//! What a backend is given, and what it gives back.

use toolkit_ir::Module;
use toolkit_ir::opt::Level;
use toolkit_source::Diagnostic;

use crate::capabilities::Capabilities;
use crate::debug::DebugInfo;

/// The code generator for one bytecode.
#[derive(Debug)]
pub struct Backend {
    /// Takes a module that [`legalise`](crate::legalise::legalise) has fitted to the same
    /// capabilities. Fails only if those claim an instruction that the bytecode does not have.
    pub emit: fn(&Module, &Options) -> Result<Emitted, Diagnostic>,
}

/// The parts of a profile that decide which instructions are selected.
pub struct Options<'c> {
    /// Tells a course's own VM from its extension.
    pub capabilities: &'c Capabilities,
    /// Peephole rules apply from `-O1` on, and stack scheduling at `-O2`.
    pub level: Level,
    /// For a conditional jump that takes its targets from the stack: push the condition first.
    pub condition_first: bool,
}

/// A compiled program.
pub struct Emitted {
    /// The contents of the bytecode file.
    pub bytes: Vec<u8>,
    /// What a debugger or a fault's message needs beside them.
    pub debug: DebugInfo,
}
