//! An STVC-TAC program made ready to run: linked, and with a shortcut chosen for each instruction.

use toolkit_formats::LoadError;
use toolkit_formats::stvc::{self, Program};

use super::frame::CallerFrame;
use super::link::Linked;
use super::shortcuts::Shortcuts;
use crate::limits::Limits;

/// The limit on open calls, unless the profile sets one.
const CALL_DEPTH: u64 = 1 << 20;

pub(crate) struct Loaded {
    pub(super) program: Program,
    pub(super) linked: Linked,
    pub(super) shortcuts: Shortcuts,
    pub(super) call_depth: u64,
    pub(super) limits: Limits,
}

impl Loaded {
    pub fn new(bytes: &[u8], limits: Limits) -> Result<Loaded, LoadError> {
        let program = stvc::decode(bytes)?;
        let linked = Linked::new(&program);
        let shortcuts = Shortcuts::choose(&linked);
        let frames_that_fit = limits.memory_bytes / size_of::<CallerFrame>() as u64;
        let call_depth = limits.call_depth.unwrap_or(CALL_DEPTH).min(frames_that_fit);
        Ok(Loaded { program, linked, shortcuts, call_depth, limits })
    }

    /// The size of the stack. A slot's number must fit in a `CallerFrame`.
    pub(super) fn most_slots(&self) -> u64 {
        self.limits.stack_slots.unwrap_or(u64::MAX).min(self.limits.memory_bytes / 8).min(1 << 31)
    }

    /// The name of a declaration, or a stand-in for the entry code, which is numbered after them.
    pub fn body_name(&self, body: u32) -> Option<String> {
        let Program { constants, declarations, .. } = &self.program;
        if body as usize == declarations.len() {
            return Some("<entry>".to_owned());
        }
        constants.name(declarations.get(body as usize)?.name).map(str::to_owned)
    }
}
