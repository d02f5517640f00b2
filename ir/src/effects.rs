//! Side effects: what a pass must know before it drops, repeats or moves a tree.

bitflags::bitflags! {
    /// What evaluating a tree may do, beyond reading locals.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Effects: u8 {
        /// Reads a global or an array.
        const READS = 1;
        /// May end the program with a run-time error.
        const FAULTS = 1 << 1;
        /// Does input or output, or changes an array.
        const WRITES = 1 << 2;
        /// Calls a function, which may do all of the above and change any global.
        const CALLS = 1 << 3 | Self::READS.bits() | Self::FAULTS.bits() | Self::WRITES.bits();
    }
}

impl Effects {
    /// Those of a tree over constants and locals that cannot fault.
    pub const NONE: Effects = Effects::empty();

    /// The tree gives the same value wherever it stands in its statement, so it may be moved.
    pub fn is_pure(self) -> bool {
        self.is_empty()
    }

    /// The tree changes nothing and cannot fault, so it may be dropped or evaluated again.
    pub fn is_read_only(self) -> bool {
        Effects::READS.contains(self)
    }
}
