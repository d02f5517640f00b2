//! Reading as the simulator does, through one `java.util.Scanner` over UTF-8.
//!
//! `getc` sets the scanner's delimiter to nothing and never sets it back. From then on a word is
//! one character, and no white space is skipped. The course's judge runs that code, so we keep it.

use crate::io::Io;
use crate::stop::Stop;

/// A longer word is not taken for a number, so that looking at it again and again stays cheap.
const MAX_NUMBER_BYTES: usize = 1024;

#[derive(Default)]
pub(super) struct Scanner {
    /// Whether a `getc` has run.
    words_are_characters: bool,
}

/// A character of the input that has not been taken yet.
#[derive(Clone, Copy)]
struct Ahead {
    character: char,
    bytes: usize,
}

impl Scanner {
    /// `getc`. `None` at the end of input.
    pub fn character(&mut self, io: &mut Io<'_>) -> Result<Option<char>, Stop> {
        self.words_are_characters = true;
        take_if(io, |_| true)
    }

    /// `geti`: takes the next word if it is an integer of 64 bits, and else leaves it and gives 0.
    pub fn integer(&self, io: &mut Io<'_>) -> Result<i64, Stop> {
        if self.words_are_characters {
            let digit = io.read_if(|byte| byte.is_ascii_digit())?;
            return Ok(digit.map_or(0, |digit| (digit - b'0').into()));
        }
        skip_white_space(io)?;
        let mut length = 0;
        while let Some(Ahead { character, .. }) = look_ahead(io, length)?
            && !is_white_space(character)
        {
            if !matches!(character, '0'..='9' | '+' | '-') || length == MAX_NUMBER_BYTES {
                return Ok(0);
            }
            length += 1;
        }
        let Ok(value) = String::from_utf8_lossy(io.peek_bytes(length)?).parse() else {
            return Ok(0);
        };
        io.skip(length);
        Ok(value)
    }

    /// Takes the first character of the next word; `None` if there is no word.
    pub fn start_word(&self, io: &mut Io<'_>) -> Result<Option<char>, Stop> {
        if !self.words_are_characters {
            skip_white_space(io)?;
        }
        take_if(io, |_| true)
    }

    /// Takes the next character of that word; `None` at its end.
    pub fn continue_word(&self, io: &mut Io<'_>) -> Result<Option<char>, Stop> {
        if self.words_are_characters { Ok(None) } else { take_if(io, |it| !is_white_space(it)) }
    }
}

/// Java's: it has the four separators of ASCII, and lacks the spaces that do not break.
fn is_white_space(character: char) -> bool {
    match character {
        '\x1c'..='\x1f' => true,
        '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}' => false,
        _ => character.is_whitespace(),
    }
}

fn skip_white_space(io: &mut Io<'_>) -> Result<(), Stop> {
    while take_if(io, is_white_space)?.is_some() {}
    Ok(())
}

#[inline]
fn take_if(io: &mut Io<'_>, is_wanted: impl Fn(char) -> bool) -> Result<Option<char>, Stop> {
    match look_ahead(io, 0)? {
        Some(Ahead { character, bytes }) if is_wanted(character) => {
            io.skip(bytes);
            Ok(Some(character))
        }
        _ => Ok(None),
    }
}

/// Decodes the character that starts `offset` bytes ahead, and waits for no input beyond it.
/// A sequence that breaks off, or that encodes a surrogate, is one U+FFFD.
#[inline]
fn look_ahead(io: &mut Io<'_>, offset: usize) -> Result<Option<Ahead>, Stop> {
    const CONTINUATION: std::ops::RangeInclusive<u8> = 0x80..=0xbf;
    let malformed = |bytes| Ok(Some(Ahead { character: char::REPLACEMENT_CHARACTER, bytes }));
    let Some(&first) = io.peek_bytes(offset + 1)?.get(offset) else { return Ok(None) };
    let (length, mut allowed) = match first {
        0..=0x7f => return Ok(Some(Ahead { character: first.into(), bytes: 1 })),
        0xc2..=0xdf => (2, CONTINUATION),
        0xe0 => (3, 0xa0..=0xbf),
        0xe1..=0xef => (3, CONTINUATION),
        0xf0 => (4, 0x90..=0xbf),
        0xf1..=0xf3 => (4, CONTINUATION),
        0xf4 => (4, 0x80..=0x8f),
        _ => return malformed(1),
    };
    let mut code = u32::from(first & (0x7f >> length));
    for taken in 1..length {
        match io.peek_bytes(offset + taken + 1)?.get(offset + taken) {
            Some(byte) if allowed.contains(byte) => code = code << 6 | u32::from(byte & 0x3f),
            _ => return malformed(taken),
        }
        allowed = CONTINUATION;
    }
    match char::from_u32(code) {
        Some(character) => Ok(Some(Ahead { character, bytes: length })),
        None => malformed(length),
    }
}
