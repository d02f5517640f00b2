//! How tools name an instruction, whatever the format.

/// The place of one instruction. Formats without functions use function 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CodeAddress {
    /// Counted from 0, in the order of the file.
    pub function: u32,
    /// Counted in instructions from the start of the function.
    pub index: u32,
}

impl CodeAddress {
    /// Indices fit because the size of a file is limited.
    pub fn new(function: usize, index: usize) -> CodeAddress {
        CodeAddress { function: function as u32, index: index as u32 }
    }
}
