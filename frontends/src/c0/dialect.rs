//! The two levels at which the course sets C0.

/// Which constructs a source may use.
pub struct Dialect {
    /// Refuses the extensions.
    pub basic: bool,
}
