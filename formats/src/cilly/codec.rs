//! Reading and writing `.cby` files, which are decimal numbers with white space between them.

use std::io::Write;

use toolkit_source::{decode_lossy, printable, unexpected_character};

use super::instruction::Instruction;
use super::program::Program;
use crate::load_error::LoadError;
use crate::table::InstructionSet;

/// A space follows every number, and a negative constant is written as its 64 bits.
pub fn encode(program: &Program) -> Vec<u8> {
    let mut bytes = Vec::new();
    for instruction in &program.code {
        let spec = instruction.spec();
        _ = write!(bytes, "{} ", spec.opcode);
        for operand in &instruction.operands()[..spec.operands.len()] {
            _ = write!(bytes, "{operand} ");
        }
    }
    bytes
}

/// There is no header, so look for numbers of which the first is an opcode.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    let (start, _) = decode_lossy(&bytes[..bytes.len().min(256)]);
    let first = start.split_whitespace().next().and_then(|word| word.parse().ok());
    first.and_then(Instruction::spec_of).is_some()
        && start.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || c == '+')
}

/// Takes the text in any encoding that an editor or a shell is likely to have saved it in.
pub fn decode(bytes: &[u8]) -> Result<Program, LoadError> {
    LoadError::check_size(bytes)?;
    let (text, _) = decode_lossy(bytes);
    let file = File { text: &text, is_verbatim: text.len() == bytes.len() };
    let mut words = text.split_whitespace();
    let mut code = Vec::new();
    while let Some(word) = words.next() {
        let opcode = file.number(word)?;
        let spec = u32::try_from(opcode).ok().and_then(Instruction::spec_of).ok_or_else(|| {
            file.error(word, format!("instruction {} has the unknown opcode {opcode}", code.len()))
        })?;
        let mut operands = [0; 2];
        for operand in &mut operands[..spec.operands.len()] {
            *operand = file.number(words.next().ok_or_else(|| {
                file.error(word, format!("the file ends before an operand of `{}`", spec.mnemonic))
            })?)?;
        }
        code.extend(Instruction::build(spec.opcode, operands));
    }
    Ok(Program { code })
}

struct File<'a> {
    text: &'a str,
    /// Whether an offset in the text is also an offset in the file as it was saved.
    is_verbatim: bool,
}

impl File<'_> {
    fn number(&self, word: &str) -> Result<u64, LoadError> {
        word.parse().map_err(|_| {
            let message = "expected an unsigned decimal number below 2^64".to_owned();
            self.error(word, message).with_help(likely_cause(word))
        })
    }

    /// An error at `word`, which is a part of the text.
    fn error(&self, word: &str, message: String) -> LoadError {
        const CONTEXT_BYTES: usize = 30;
        let offset = word.as_ptr().addr() - self.text.as_ptr().addr();
        let (before, after) = self.text.split_at(offset);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let before =
            &before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT_BYTES))..];
        let after = after[..after.floor_char_boundary(CONTEXT_BYTES)].lines().next();
        let (before, after) = (printable(before), printable(after.unwrap_or_default()));
        LoadError {
            message: format!("on line {line}, {message}"),
            offset: if self.is_verbatim { Some(offset) } else { None },
            excerpt: Some(format!("{before}{after}\n{:1$}^", "", before.chars().count())),
            help: None,
        }
    }
}

/// Why a compiler may have written this word, which is not a number.
fn likely_cause(word: &str) -> Option<String> {
    let odd = word.chars().find(|c| !c.is_ascii_digit())?;
    Some(match odd {
        '-' => {
            let bits = word.parse::<i64>().ok()? as u64;
            format!("write a negative constant as its 64 bits: {bits}")
        }
        ',' | '[' => "separate the numbers by white space alone, with no commas or brackets".into(),
        _ if odd.is_control() || odd == char::REPLACEMENT_CHARACTER => {
            "this seems to be binary, and cilly bytecode is decimal numbers as text".into()
        }
        _ if !odd.is_ascii() => unexpected_character(0, odd).message,
        _ if word.starts_with(odd) && odd.is_ascii_alphabetic() => {
            "write opcodes as numbers; `toolkit asm` turns assembly text into bytecode".into()
        }
        _ => return None,
    })
}
