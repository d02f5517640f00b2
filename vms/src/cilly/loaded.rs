//! A cilly program made ready to run.

use toolkit_formats::LoadError;
use toolkit_formats::cilly::{self, Program};

use super::quirks::CillyQuirks;
use crate::limits::Limits;
use crate::memory::StackSize;

/// The limit on open calls, unless the profile sets one.
const CALL_DEPTH: u64 = 1 << 22;

pub(crate) struct Loaded {
    pub(super) program: Program,
    pub(super) quirks: CillyQuirks,
    /// Checked at each jump: between two jumps the stack grows by no more than the code is long.
    pub(super) stack: StackSize,
    pub(super) call_depth: u64,
    pub(super) limits: Limits,
}

impl Loaded {
    pub fn new(
        bytes: &[u8],
        limits: Limits,
        extended: bool,
        quirks: CillyQuirks,
    ) -> Result<Loaded, LoadError> {
        let program = cilly::decode(bytes)?;
        if !extended {
            program.check_stock()?;
        }
        let stack = StackSize::new(&limits, 4, None);
        let call_depth = limits.call_depth.unwrap_or(CALL_DEPTH);
        Ok(Loaded { program, quirks, stack, call_depth, limits })
    }
}
