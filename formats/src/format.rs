//! The record by which a format is registered.

use toolkit_source::{Diagnostics, Source};

use crate::code_address::CodeAddress;
use crate::load_error::LoadError;

/// Gives the comment, of any number of lines, that goes above an instruction in a disassembly.
/// It is asked once for each instruction, in order, and is told how many lines are already written.
pub type Comments<'a> = &'a mut dyn FnMut(CodeAddress, usize) -> Option<String>;

/// What can be done with a format without knowing which one it is.
#[derive(Debug)]
pub struct Format {
    /// What profiles and messages call it, and its VM.
    pub name: &'static str,
    /// Of the files that its VM runs, with no dot.
    pub bytecode_extension: &'static str,
    /// Of its assembly files, with no dot.
    pub text_extension: &'static str,
    /// Whether other tools give their files the same extension, so that it proves little.
    pub has_common_extension: bool,
    /// False if the bytecode is itself text, and so may be written to a terminal.
    pub is_binary: bool,
    /// Whether the bytes begin as a file of this format does. They may still fail to load.
    pub recognises: fn(&[u8]) -> bool,
    /// Whether the file loads and has an instruction that the course's own VM lacks.
    pub uses_extensions: fn(&[u8]) -> bool,
    /// From assembly text to the bytes of a file, or to all the errors in the text.
    pub assemble: fn(&Source) -> Result<Vec<u8>, Diagnostics>,
    /// From the bytes of a file to text that assembles to the same program.
    pub disassemble: fn(&[u8], Option<Comments<'_>>) -> Result<String, LoadError>,
}
