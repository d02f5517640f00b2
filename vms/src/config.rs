use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    pub engine: Engine,
    /// Whether the instructions that the course's VM lacks are allowed.
    pub extended: bool,
    pub limits: Limits,
    pub quirks: Quirks,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    /// The interpreter, then native code once the run has earned the time to compile it.
    #[default]
    Auto,
    Interpreter,
    /// Native code from the start, and the interpreter only where it must be.
    Native,
}

impl Engine {
    pub const ALL: [Engine; 3] = [Engine::Auto, Engine::Interpreter, Engine::Native];

    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Interpreter => "interpreter",
            Engine::Native => "native",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Instructions executed.
    pub steps: u64,
    /// Bounds each of a VM's memories: its stack, its variables, and its heap or indexed memory.
    pub memory_bytes: u64,
    pub output_bytes: u64,
    /// `None` is the VM's own size: 131,072 slots on navm, 2^24 on extended navm, and elsewhere
    /// what the memory limit allows.
    pub stack_slots: Option<u64>,
    /// `None` is the VM's own limit: 2^22 calls on cilly, 2^20 on stvc, and on navm what its stack allows.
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
    /// Mandrill: the operand order of the conditional jump.
    pub jump_order: JumpOrder,
    /// cilly: `UniOpNot` is a bitwise complement.
    pub bitwise_not: bool,
    /// cilly: `JmpTrue` and `JmpFalse` take only 1 as true.
    pub only_one_is_true: bool,
    /// cilly: `Ret` and `LoadPC` drop a scope for each `EnterScope`, even one that is already left.
    pub return_drops_left_scopes: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JumpOrder {
    /// Told from the code when it is loaded.
    #[default]
    Auto,
    /// Pushed as else, then, condition.
    CondTop,
    /// Pushed as condition, then, else.
    CondBottom,
}
