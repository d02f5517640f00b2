//! The faults of the course's own cilly VM, which staff may have to match.

/// Each is off by default, and turning it on follows the course's VM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CillyQuirks {
    /// `UniOpNot` flips every bit, so that it turns 1 into -2 and not into 0.
    pub bitwise_not: bool,
    /// `JmpTrue` and `JmpFalse` take every value but 1 as false.
    pub only_one_is_true: bool,
    /// `Ret` and `LoadPC` drop a scope for each `EnterScope`, even one that is already left.
    pub return_drops_left_scopes: bool,
}
