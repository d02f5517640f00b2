//! A bound on the code that copying loops adds, and so on the time that compiling it takes.

/// What may still be added to a whole unit, as `Block::size` measures it.
pub(in crate::native) struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Allowance {
        Allowance(10_000)
    }
}

impl Allowance {
    /// Tells whether so much was left.
    pub(super) fn take(&mut self, size: usize) -> bool {
        let is_enough = size <= self.0;
        if is_enough {
            self.0 -= size;
        }
        is_enough
    }
}
