//! The settings of a run, which a profile or the command line supplies.

use serde::{Deserialize, Serialize};

use crate::cilly::quirks::CillyQuirks;
use crate::limits::Limits;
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

/// Where a course's programs disagree, or its VM has a fault that staff may have to match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quirks {
    /// Read by the Mandrill VM alone.
    pub mandrill: MandrillQuirks,
    /// Read by the cilly VM alone.
    pub cilly: CillyQuirks,
}
