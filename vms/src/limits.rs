//! The resources that a run may use.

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
    /// `None` is the VM's own limit: 2^22 calls on cilly and Mandrill 2026, 2^20 on stvc, and on navm
    /// what its stack allows.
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
