//! Which instructions a shortcut stands for, and where control goes after them.

use std::ops::Range;

/// A stretch of code; and if that ends by jumping to a short test, as a loop does, the test too.
pub(super) struct Path {
    pub stretch: Range<usize>,
    /// Empty if there is none.
    pub test: Range<usize>,
    pub next: usize,
    /// After a conditional jump: the instruction that comes instead if the last result was 0.
    pub if_zero: Option<usize>,
}

impl Path {
    /// Of its instructions, in the order in which they run.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.stretch.clone().chain(self.test.clone())
    }

    #[inline(always)]
    pub fn after(&self, last_result: i32) -> usize {
        if let (Some(instead), 0) = (self.if_zero, last_result) {
            // The hint keeps this a branch. As a conditional move, it would make the processor
            // wait for the result before it starts on the next shortcut.
            std::hint::cold_path();
            return instead;
        }
        self.next
    }
}
