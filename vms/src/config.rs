//! The settings of a run, which a profile or the command line supplies.

use serde::{Deserialize, Serialize};

use crate::cilly::quirks::CillyQuirks;
use crate::mandrill::quirks::MandrillQuirks;

/// Everything that decides how a file runs, apart from its input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// How to execute the code. This changes the speed, not the result.
    pub engine: Engine,
    /// Whether the instructions that the course's VM lacks are allowed.
    pub extended: bool,
    /// The resources that the program may use.
    pub limits: Limits,
    /// Which reading to follow where a course is ambiguous.
    pub quirks: Quirks,
}

/// A way of executing bytecode. Without the `native` feature, all of them interpret.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    /// The interpreter, then native code once the run has earned the time to compile it.
    #[default]
    Auto,
    /// One instruction at a time, which is the definition of each VM.
    Interpreter,
    /// Native code from the start, and the interpreter only where it must be.
    Native,
}

impl Engine {
    /// Every choice, for listing on a command line or trying in a test.
    pub const ALL: [Engine; 3] = [Engine::Auto, Engine::Interpreter, Engine::Native];

    /// The spelling in profiles and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Interpreter => "interpreter",
            Engine::Native => "native",
        }
    }
}

/// Budgets that stop a runaway program. None is a time, so a verdict is the same on any host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Instructions executed.
    pub steps: u64,
    /// Bounds each of a VM's memories: its stack, its variables, and its heap or indexed memory.
    pub memory_bytes: u64,
    /// How much the program may write. What it writes up to here is kept.
    pub output_bytes: u64,
    /// `None` is the VM's own size: 131,072 slots on navm, 2^24 on extended navm, and elsewhere
    /// what the memory limit allows.
    pub stack_slots: Option<u64>,
    /// `None` is the VM's own limit: 2^22 calls on cilly, 2^20 on stvc, and on navm what its stack
    /// allows.
    pub call_depth: Option<u64>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            steps: 50_000_000_000,
            memory_bytes: 1 << 30,
            output_bytes: 1 << 30,
            stack_slots: None,
            call_depth: None,
        }
    }
}

/// Where a course's programs disagree, or its VM has a fault that staff may have to match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quirks {
    /// Read by the Mandrill VM alone.
    pub mandrill: MandrillQuirks,
    /// Read by the cilly VM alone.
    pub cilly: CillyQuirks,
}
