//! Reading the input a word at a time, which is how the VMs read numbers.

use toolkit_source::printable;

use super::buffers::Io;
use crate::stop::{FaultKind, Stop, size};

/// The longest word that is read as a number.
const MAX_WORD_BYTES: usize = 1 << 20;

impl Io<'_> {
    /// Skips separators and takes the bytes up to the next one, which stays unread.
    /// The word is empty at the end of input.
    pub fn read_word(&mut self, is_separator: impl Fn(u8) -> bool) -> Result<Vec<u8>, Stop> {
        while self.read_if(&is_separator)?.is_some() {}
        let mut word = Vec::new();
        while let Some(byte) = self.read_if(|byte| !is_separator(byte))? {
            push_within_limit(&mut word, byte)?;
        }
        Ok(word)
    }

    /// As [`Io::read_word`], where the separators are all of Unicode's white space in UTF-8.
    pub(crate) fn read_unicode_word(&mut self) -> Result<Vec<u8>, Stop> {
        while let Some(length) = self.peek_white_space()? {
            for _ in 0..length {
                self.read_byte()?;
            }
        }
        let mut word = Vec::new();
        while self.peek_white_space()?.is_none()
            && let Some(byte) = self.read_byte()?
        {
            push_within_limit(&mut word, byte)?;
        }
        Ok(word)
    }

    /// The length in bytes of the next character, if it is white space. It looks no further than
    /// that character, so that it never waits for input that the program does not need yet.
    #[inline]
    fn peek_white_space(&mut self) -> Result<Option<usize>, Stop> {
        let length = match self.peek()? {
            Some(b' ' | b'\t'..=b'\r') => return Ok(Some(1)),
            Some(0xc2) => 2,
            Some(0xe1..=0xe3) => 3,
            // No other byte begins white space.
            _ => return Ok(None),
        };
        match str::from_utf8(self.peek_bytes(length)?) {
            Ok(text) if text.starts_with(char::is_whitespace) => Ok(Some(length)),
            _ => Ok(None),
        }
    }
}

#[inline]
fn push_within_limit(word: &mut Vec<u8>, byte: u8) -> Result<(), Stop> {
    if word.len() == MAX_WORD_BYTES {
        let limit = size(MAX_WORD_BYTES as u64);
        let message = format_args!("a word of the input is longer than the limit of {limit}");
        return Err(FaultKind::BadInput.stop(message));
    }
    word.push(byte);
    Ok(())
}

/// Parses a word of the input; `wanted` says what it should be, as in "an integer".
pub(crate) fn parse<T: std::str::FromStr>(word: &[u8], wanted: &str) -> Result<T, Stop> {
    const SHOWN_BYTES: usize = 40;
    if let Ok(text) = str::from_utf8(word)
        && let Ok(value) = text.parse()
    {
        return Ok(value);
    }
    let shown = String::from_utf8_lossy(&word[..word.len().min(SHOWN_BYTES)]);
    Err(FaultKind::BadInput.stop(match word {
        [] => format!("expected {wanted}, but the input has ended"),
        _ => format!("expected {wanted} in the input, found `{}`", printable(&shown)),
    }))
}
