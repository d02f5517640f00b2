//! What the legalising passes share while they work on one module.

use toolkit_ir::opt::Level;

use super::gaps::Gaps;
use crate::capabilities::Capabilities;
use crate::runtime::Linker;

pub struct Context<'c> {
    pub machine: &'c Capabilities,
    pub linker: Linker,
    pub gaps: Gaps<'c>,
    pub level: Level,
    /// A pass has written code that the optimiser has not seen.
    pub has_new_code: bool,
}

impl<'c> Context<'c> {
    pub fn new(machine: &'c Capabilities, level: Level) -> Context<'c> {
        let (linker, gaps) = (Linker::default(), Gaps::new(machine));
        Context { machine, linker, gaps, level, has_new_code: false }
    }
}
