//! From text to a program, by the rules of the course's simulator: a line is a name and perhaps a
//! number, and whatever follows those is ignored. There are no labels.

use toolkit_source::{Diagnostic, Diagnostics, Source, Span, printable, unexpected_character};

use super::instruction::Instruction;
use super::program::Program;
use crate::assembly::{self, Errors, Token, TokenKind};
use crate::mandrill::Operator;
use crate::table::InstructionSet;

/// How much of a wrong word a message quotes.
const QUOTED_BYTES: usize = 40;

/// Gives an error for each line that the simulator would refuse.
pub fn assemble(source: &Source) -> Result<Program, Diagnostics> {
    let mut errors = Errors::default();
    let mut code = Vec::new();
    let mut start = 0;
    for line in source.text().split_inclusive(['\n', '\r']) {
        if errors.is_full() {
            break;
        }
        let (name, operand) = first_two_words(line, start);
        if let Some(name) = name
            && !is_comment(name.text)
        {
            code.extend(errors.keep(instruction(&name, operand.as_ref())));
        }
        start += line.len();
    }
    errors.finish(Program { code })
}

/// The line begins at offset `start` of its file. Any control character at its ends is dropped.
fn first_two_words(line: &str, start: usize) -> (Option<Token<'_>>, Option<Token<'_>>) {
    let trimmed = line.trim_start_matches(|c| c <= ' ');
    let mut offset = start + line.len() - trimmed.len();
    let pieces = trimmed.trim_end_matches(|c| c <= ' ').split([' ', '\t', '\x0b', '\x0c']);
    let mut name = None;
    for text in pieces {
        let span = Span::new(offset, offset + text.len());
        offset += text.len() + 1;
        let word = Token { kind: TokenKind::Name, text, span };
        if text.is_empty() {
            continue;
        } else if name.is_some() {
            return (name, Some(word));
        }
        name = Some(word);
    }
    (name, None)
}

fn is_comment(word: &str) -> bool {
    word.starts_with('#') || word.starts_with("//")
}

/// An absent operand is 0. One that means nothing must still be a number.
fn instruction(name: &Token<'_>, operand: Option<&Token<'_>>) -> Result<Instruction, Diagnostic> {
    check_characters(name)?;
    let quoted = Token { text: shortened(name.text), ..*name };
    let spec = match assembly::spec::<Instruction>(&quoted) {
        Err(error) if name.text.ends_with(':') => return Err(error.with_help(no_labels())),
        found => found?,
    };
    let value = operand.map_or(Ok(0), number)?;
    Ok(Instruction::build(spec.opcode, [value as u64, 0]).expect("the opcode is from the table"))
}

fn number(word: &Token<'_>) -> Result<i64, Diagnostic> {
    let parsed = match word.text.strip_prefix("0x").or(word.text.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => word.text.parse(),
    };
    if let Ok(value) = parsed {
        return Ok(value);
    }
    let found = printable(shortened(word.text));
    let message = format!("expected a signed integer of 64 bits, found `{found}`");
    let operator = Operator::ALL.iter().find(|(_, name)| name.eq_ignore_ascii_case(word.text));
    let help = if is_comment(word.text) {
        Some("a comment can follow only an operand, so write a 0 before it".to_owned())
    } else if let Some(&(operator, _)) = operator {
        Some(format!("write the operator's code, which is {}", operator as u32))
    } else if word.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        Some(no_labels())
    } else {
        check_characters(word)?;
        None
    };
    Err(Diagnostic::error(word.span, message).with_help(help))
}

/// Names a character that only looks like a space or a sign, or cannot be seen at all.
fn check_characters(word: &Token<'_>) -> Result<(), Diagnostic> {
    match word.text.char_indices().find(|(_, character)| !character.is_ascii_graphic()) {
        Some((at, character)) => {
            Err(unexpected_character(word.span.start as usize + at, character))
        }
        None => Ok(()),
    }
}

fn shortened(word: &str) -> &str {
    &word[..word.floor_char_boundary(QUOTED_BYTES)]
}

fn no_labels() -> String {
    "there are no labels; the address of an instruction is 8 times its index".to_owned()
}
