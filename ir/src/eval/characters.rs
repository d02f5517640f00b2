//! The input operations that read characters: code points, and tokens made of them.

use std::collections::VecDeque;
use std::io;

use super::input::Input;

/// What has been decoded and not yet taken, and how the rest is cut into tokens.
#[derive(Default)]
pub struct Characters {
    unread: VecDeque<char>,
    /// A single character has been read, so from now on each is a token.
    are_tokens: bool,
}

impl Characters {
    pub fn read_code_point(&mut self, input: &mut Input) -> io::Result<i64> {
        self.are_tokens = true;
        self.peek(input, 0)?;
        Ok(self.unread.pop_front().map_or(0, |character| character as i64))
    }

    /// Looks no further than the first character that makes the token no number.
    pub fn read_token_i64(&mut self, input: &mut Input) -> io::Result<i64> {
        self.skip_space(input)?;
        let (mut length, mut sign, mut number) = (0, 1, None);
        while let Some(character) = self.peek_in_token(input, length)? {
            match character {
                '+' if length == 0 => {}
                '-' if length == 0 => sign = -1,
                '0'..='9' => {
                    let digit = sign * (character as i64 - '0' as i64);
                    let tens = number.unwrap_or(0_i64).checked_mul(10);
                    let Some(sum) = tens.and_then(|tens| tens.checked_add(digit)) else {
                        return Ok(0);
                    };
                    number = Some(sum);
                }
                _ => return Ok(0),
            }
            length += 1;
        }
        if number.is_some() {
            self.unread.drain(..length);
        }
        Ok(number.unwrap_or(0))
    }

    /// Takes at most `longest` characters. The token is empty only at the end of input.
    pub fn read_token(&mut self, input: &mut Input, longest: u64) -> io::Result<Vec<char>> {
        self.skip_space(input)?;
        let mut length = 0;
        while (length as u64) < longest && self.peek_in_token(input, length)?.is_some() {
            length += 1;
        }
        Ok(self.unread.drain(..length).collect())
    }

    fn skip_space(&mut self, input: &mut Input) -> io::Result<()> {
        while !self.are_tokens && self.peek(input, 0)?.is_some_and(is_space) {
            self.unread.pop_front();
        }
        Ok(())
    }

    /// The character at a position of the next token, or `None` just past its end.
    fn peek_in_token(&mut self, input: &mut Input, position: usize) -> io::Result<Option<char>> {
        if !self.are_tokens {
            Ok(self.peek(input, position)?.filter(|&character| !is_space(character)))
        } else if position == 0 {
            self.peek(input, 0)
        } else {
            Ok(None)
        }
    }

    /// `position` is at most one past what has been looked at.
    fn peek(&mut self, input: &mut Input, position: usize) -> io::Result<Option<char>> {
        if position == self.unread.len() {
            self.unread.extend(decode(input)?);
        }
        Ok(self.unread.get(position).copied())
    }
}

/// Unicode's white space less U+0085 and the spaces that forbid a line break, and the four
/// separators of ASCII.
fn is_space(character: char) -> bool {
    match character {
        '\u{1c}'..='\u{1f}' => true,
        '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}' => false,
        _ => character.is_whitespace(),
    }
}

/// A malformed character ends before the first byte that cannot continue it.
fn decode(input: &mut Input) -> io::Result<Option<char>> {
    let Some(first) = input.next_if(|_| true)? else { return Ok(None) };
    let (following, mut code) = match first {
        0x00..=0x7f => return Ok(Some(first.into())),
        0xc2..=0xdf => (1, u32::from(first - 0xc0)),
        0xe0..=0xef => (2, u32::from(first - 0xe0)),
        0xf0..=0xf4 => (3, u32::from(first - 0xf0)),
        _ => return Ok(Some(char::REPLACEMENT_CHARACTER)),
    };
    // These rule out a longer form than is needed, and a number beyond Unicode.
    let mut allowed = match first {
        0xe0 => 0xa0..=0xbf,
        0xf0 => 0x90..=0xbf,
        0xf4 => 0x80..=0x8f,
        _ => 0x80..=0xbf,
    };
    for _ in 0..following {
        let Some(byte) = input.next_if(|byte| allowed.contains(&byte))? else {
            return Ok(Some(char::REPLACEMENT_CHARACTER));
        };
        code = code * 64 + u32::from(byte - 0x80);
        allowed = 0x80..=0xbf;
    }
    Ok(Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)))
}
