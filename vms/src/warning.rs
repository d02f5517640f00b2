//! What checking a bytecode file reports.

use toolkit_formats::CodeAddress;

/// A likely mistake of the compiler that wrote a file, found without running it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// The instruction at which the mistake shows.
    pub address: CodeAddress,
    /// What is wrong, in words for the compiler's author.
    pub message: String,
}
