//! The bytecode formats: instruction tables, codecs, assemblers and disassemblers.
//!
//! Each format is a folder with the same files, and one line in [`FORMATS`].
//!
//! ```
//! use toolkit_source::Source;
//!
//! let format = toolkit_formats::by_name("cilly").unwrap();
//! let bytes = (format.assemble)(&Source::new("two.cbyasm", "LoadConst 2\nPrintItem")).unwrap();
//! assert_eq!(bytes, b"1 2 13 ");
//! ```

pub mod cilly;
pub mod mandrill;
pub mod navm;
pub mod stvc;

mod assembly;
mod causes;
mod load_error;
mod reader;
mod table;

use toolkit_source::{Diagnostics, Source};

pub use load_error::{LoadError, MAX_BYTECODE_BYTES};
pub use table::{InstructionSet, OperandKind, Spec};

pub static FORMATS: &[&Format] = &[&navm::FORMAT, &mandrill::FORMAT, &cilly::FORMAT, &stvc::FORMAT];

/// The place of one instruction. Formats without functions use function 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CodeAddress {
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

/// Gives the comment, of any number of lines, that goes above an instruction in a disassembly.
/// It is asked once for each instruction, in order.
pub type Comments<'a> = &'a mut dyn FnMut(CodeAddress) -> Option<String>;

/// What can be done with a format without knowing which one it is.
#[derive(Debug)]
pub struct Format {
    pub name: &'static str,
    pub bytecode_extension: &'static str,
    pub text_extension: &'static str,
    /// False if the bytecode is itself text, and so may be written to a terminal.
    pub is_binary: bool,
    /// Whether the bytes begin as a file of this format does. They may still fail to load.
    pub recognises: fn(&[u8]) -> bool,
    /// Whether the file loads and has an instruction that the course's own VM lacks.
    pub uses_extensions: fn(&[u8]) -> bool,
    pub assemble: fn(&Source) -> Result<Vec<u8>, Diagnostics>,
    pub disassemble: fn(&[u8], Option<Comments<'_>>) -> Result<String, LoadError>,
}

pub fn by_name(name: &str) -> Option<&'static Format> {
    find(|format| format.name == name)
}

/// The format of a bytecode file: by its content, or else by its extension in any case.
pub fn recognise(bytes: &[u8], extension: Option<&str>) -> Option<&'static Format> {
    find(|format| (format.recognises)(bytes)).or_else(|| by_bytecode_extension(extension?))
}

pub fn by_bytecode_extension(extension: &str) -> Option<&'static Format> {
    find(|format| format.bytecode_extension.eq_ignore_ascii_case(extension))
}

pub fn by_text_extension(extension: &str) -> Option<&'static Format> {
    find(|format| format.text_extension.eq_ignore_ascii_case(extension))
}

fn find(wanted: impl Fn(&Format) -> bool) -> Option<&'static Format> {
    FORMATS.iter().copied().find(|format| wanted(format))
}
