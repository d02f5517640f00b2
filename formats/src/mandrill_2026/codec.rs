//! Reading and writing `.asm` files, whose bytes are text.

use std::fmt::Write;

use toolkit_source::{Source, decode_lossy, printable};

use super::assemble::assemble;
use super::instruction::Instruction;
use super::program::Program;
use crate::load_error::LoadError;
use crate::table::InstructionSet;

/// How much of a wrong line an error quotes.
const EXCERPT_BYTES: usize = 80;

/// One instruction on each line, and nothing else.
pub fn encode(program: &Program) -> Vec<u8> {
    let mut text = String::new();
    for &instruction in &program.code {
        _ = writeln!(text, "{}", with_operand(instruction));
    }
    text.into_bytes()
}

/// The course writes a 0 where an instruction has no operand, and only then can a comment follow.
pub(super) fn with_operand(instruction: Instruction) -> String {
    if instruction.spec().operands.is_empty() {
        format!("{instruction} 0")
    } else {
        instruction.to_string()
    }
}

/// Takes text in any encoding that an editor saves. The error is about the first wrong line.
pub fn decode(bytes: &[u8]) -> Result<Program, LoadError> {
    LoadError::check_size(bytes)?;
    let (text, _) = decode_lossy(bytes);
    // A lone CR ends a line here, so it must count in a line's number.
    let source = Source::new("", text.replace('\r', "\n"));
    assemble(&source).map_err(|mut errors| {
        let first = errors.remove(0);
        let number = source.line_of(first.span.map_or(0, |span| span.start));
        let line = source.line(number).trim().replace('\t', " ");
        let excerpt = printable(&line[..line.floor_char_boundary(EXCERPT_BYTES)]).into_owned();
        let error = LoadError::new(format!("line {number}: {}", first.message));
        LoadError { excerpt: Some(excerpt), ..error }.with_help(first.help)
    })
}
