//! The loop that the stack VMs' interpreters share.

use crate::io::Io;
use crate::stop::{Stop, Trap};

/// An interpreter while it runs: a local value, so that its fields can live in the host's registers.
/// For that, its methods are always inlined, and no closure in them borrows it.
pub(crate) trait Core<'a>: Sized {
    type Instruction: 'a;

    /// The next instruction; `None` at the end of the code.
    fn fetch(&self) -> Option<&'a Self::Instruction>;

    /// What it means to reach the end of the code.
    fn end(&self) -> Stop;

    /// Runs the instruction that was fetched. If it fails, the machine still stands at it.
    fn execute(&mut self, instruction: &Self::Instruction, io: &mut Io<'_>) -> Result<(), Trap>;

    /// Runs common sequences of instructions faster than one by one, to the same effect.
    #[inline(always)]
    fn take_shortcuts(&mut self, _budget: &mut u64) {}

    /// As [`Machine::run`](crate::Machine::run).
    #[inline(always)]
    fn run(mut self, io: &mut Io<'_>, budget: &mut u64) -> (Self, Result<(), Stop>) {
        let mut left = *budget;
        let result = loop {
            self.take_shortcuts(&mut left);
            let Some(instruction) = self.fetch() else { break Err(self.end()) };
            if left == 0 {
                break Ok(());
            }
            left -= 1;
            if let Err(stop) = self.execute(instruction, io) {
                break Err(*stop);
            }
        };
        *budget = left;
        (self, result)
    }
}
