//! A cilly program made ready to run.

use toolkit_formats::LoadError;
use toolkit_formats::cilly::{self, Program};

use super::quirks::CillyQuirks;
use crate::config::{Config, Limits};
use crate::memory::StackSize;

/// The limit on open calls, unless the profile sets one.
const CALL_DEPTH: u64 = 1 << 22;

pub(super) struct Loaded {
    pub program: Program,
    pub quirks: CillyQuirks,
    /// Checked at each jump: between two jumps the stack grows by no more than the code is long.
    pub stack: StackSize,
    pub call_depth: u64,
    pub limits: Limits,
}

impl Loaded {
    pub fn new(bytes: &[u8], config: &Config) -> Result<Loaded, LoadError> {
        let program = cilly::decode(bytes)?;
        if !config.extended {
            program.check_stock()?;
        }
        let limits = config.limits;
        let stack = StackSize::new(&limits, 4, None);
        let call_depth = limits.call_depth.unwrap_or(CALL_DEPTH);
        Ok(Loaded { program, quirks: config.quirks.cilly, stack, call_depth, limits })
    }
}
