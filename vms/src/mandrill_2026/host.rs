//! `malloc`, and the instructions for input and output. Both engines run this code.

use toolkit_formats::mandrill_2026::{Instruction, WORD_BYTES};

use super::faults::no_character;
use super::heap::{Heap, words_for};
use super::input::Scanner;
use crate::io::Io;
use crate::stop::{FaultKind, Stop};

/// Runs an instruction on its operand, if it takes one, and gives its result, or else 0.
pub(super) fn execute(
    instruction: Instruction,
    operand: i64,
    scanner: &mut Scanner,
    heap: &mut impl Heap,
    io: &mut Io<'_>,
) -> Result<i64, Stop> {
    match instruction {
        Instruction::Malloc => return heap.allocate(words_for(operand)),
        Instruction::GetI => return scanner.integer(io),
        Instruction::GetC => return Ok(scanner.character(io)?.map_or(0, |it| it as i64)),
        Instruction::GetS => return read_string(scanner, heap, io),
        Instruction::PutI => io.write_integer((operand as i32).into())?,
        Instruction::PutC => write_character(character(operand as u32)?, io)?,
        Instruction::PutS => write_string(operand, heap, io)?,
        _ => unreachable!("the engine runs `{instruction}` itself"),
    }
    Ok(0)
}

/// Blocks have no header and no gap, so the string can grow by a word at a time.
fn read_string(scanner: &Scanner, heap: &mut impl Heap, io: &mut Io<'_>) -> Result<i64, Stop> {
    let mut next = scanner.start_word(io)?;
    if next.is_none() {
        return Err(FaultKind::BadInput.stop("expected a word, but the input has ended"));
    }
    let start = heap.allocate(1)?;
    let mut end = start;
    while let Some(character) = next {
        heap.store(end, character.into())?;
        end = heap.allocate(1)?;
        next = scanner.continue_word(io)?;
    }
    Ok(start)
}

/// If any word is no code point, nothing is written.
fn write_string(start: i64, heap: &impl Heap, io: &mut Io<'_>) -> Result<(), Stop> {
    let word = |index: i64| heap.load(start.wrapping_add(index * WORD_BYTES));
    let mut length = 0;
    while character(word(length)?)? != '\0' {
        length += 1;
    }
    for index in 0..length {
        write_character(character(word(index)?)?, io)?;
    }
    Ok(())
}

/// A surrogate has no UTF-8, and Java writes `?` for it.
#[inline]
fn character(code: u32) -> Result<char, Stop> {
    match char::from_u32(code) {
        Some(character) => Ok(character),
        None if code < char::MAX.into() => Ok('?'),
        None => Err(no_character(code as i32)),
    }
}

#[inline]
fn write_character(character: char, io: &mut Io<'_>) -> Result<(), Stop> {
    if character.is_ascii() {
        io.write(&[character as u8])
    } else {
        io.write(character.encode_utf8(&mut [0; 4]).as_bytes())
    }
}
