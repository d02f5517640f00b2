//! A bound on the work of an analysis, so that no file can make it take more than linear time.

/// The units of work that are left. The same code may be visited many times, so the size of a
/// program alone does not bound the work.
pub(crate) struct WorkBudget(usize);

impl WorkBudget {
    /// Enough to visit each instruction several times.
    pub fn for_size(instructions: usize) -> WorkBudget {
        WorkBudget(10_000 + 8 * instructions)
    }

    /// `None` once the budget is used up, and then the analysis gives up.
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.checked_sub(work)?;
        Some(())
    }
}
