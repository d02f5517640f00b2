//! The input operations, on the host's own number parsers.

use std::io::{self, BufRead};
use std::str::FromStr;

use super::outcome::Cause;
use crate::hex_float;
use crate::op::Op;
use crate::trap::Trap;
use crate::types::{Type, Value};

/// What C's `scanf` skips.
const C_SPACE: &[u8] = b" \t\r\n\x0b\x0c";

/// What separates the words of `read_word_i64` and `read_word_f64`.
fn is_plain_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\r' | '\n')
}

/// Standard input, of which one byte can be looked at before it is taken.
pub struct Input<'i>(pub &'i mut dyn BufRead);

impl Input<'_> {
    pub fn read(&mut self, op: Op) -> Result<Value, Cause> {
        Ok(match op {
            Op::ReadByte => Value(self.next_if(|_| true)?.map_or(-1, i64::from)),
            Op::ReadByteOrZero => Value(self.next_if(|_| true)?.map_or(0, i64::from)),
            Op::ReadByteOrFault => Value(self.next_if(|_| true)?.ok_or(Trap::EndOfInput)?.into()),
            Op::ReadWordI64 => Value(self.word(is_plain_space)?),
            Op::ReadWordI32 => Value(self.word::<i32>(char::is_whitespace)?.into()),
            Op::ReadWordF64 => Value::from_float(self.word(is_plain_space)?),
            Op::ScanI64 => self.scan_integer()?,
            Op::ScanI32 => self.scan_integer()?.fit(Type::I32),
            Op::ScanF64 => Value::from_float(self.scan_float()?.parse().unwrap_or(0.0)),
            Op::ScanHexSingle => Value::from_float(self.scan_hex_or_decimal()?.into()),
            _ => Value::from_float(self.scan_float()?.parse().unwrap_or(0.0_f32).into()),
        })
    }

    /// Takes the next byte, if there is one and it is `wanted`.
    pub fn next_if(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        match self.0.fill_buf()?.first() {
            Some(&byte) if wanted(byte) => {
                self.0.consume(1);
                Ok(Some(byte))
            }
            _ => Ok(None),
        }
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<String> {
        let mut text = String::new();
        while let Some(byte) = self.next_if(&wanted)? {
            text.push(byte.into());
        }
        Ok(text)
    }

    /// Decodes UTF-8. What is malformed gives a character that no number holds.
    fn next_char(&mut self) -> io::Result<Option<char>> {
        let Some(first) = self.next_if(|_| true)? else { return Ok(None) };
        let mut bytes = vec![first];
        // The leading ones of the first byte count the bytes of the character.
        for _ in 1..first.leading_ones() {
            bytes.extend(self.next_if(|_| true)?);
        }
        Ok(String::from_utf8_lossy(&bytes).chars().next())
    }

    /// Skips space, and takes a word and the one character of space that ends it.
    fn word<T: FromStr>(&mut self, is_space: fn(char) -> bool) -> Result<T, Cause> {
        let mut word = String::new();
        while let Some(character) = self.next_char()? {
            if !is_space(character) {
                word.push(character);
            } else if !word.is_empty() {
                break;
            }
        }
        word.parse().map_err(|_| Trap::BadInput.into())
    }

    fn sign(&mut self) -> io::Result<&'static str> {
        Ok(if self.next_if(|byte| b"+-".contains(&byte))? == Some(b'-') { "-" } else { "" })
    }

    fn digits(&mut self) -> io::Result<String> {
        self.take_while(|byte| byte.is_ascii_digit())
    }

    fn scan_integer(&mut self) -> io::Result<Value> {
        self.take_while(|byte| C_SPACE.contains(&byte))?;
        let negative = self.sign()? == "-";
        let append = |sum: i64, digit: u8| sum.wrapping_mul(10).wrapping_add((digit - b'0').into());
        let magnitude = self.digits()?.bytes().fold(0, append);
        Ok(Value(if negative { magnitude.wrapping_neg() } else { magnitude }))
    }

    /// Like `scanf`, this never gives back more than the byte that ended the number.
    fn scan_float(&mut self) -> io::Result<String> {
        self.take_while(|byte| C_SPACE.contains(&byte))?;
        let sign = self.sign()?;
        Ok(format!("{sign}{}", self.scan_unsigned()?))
    }

    fn scan_unsigned(&mut self) -> io::Result<String> {
        for name in ["infinity", "nan"] {
            let mut matched = 0;
            while matched < name.len()
                && self
                    .next_if(|byte| byte.eq_ignore_ascii_case(&name.as_bytes()[matched]))?
                    .is_some()
            {
                matched += 1;
            }
            if matched > 0 {
                return Ok(name[..matched].to_owned());
            }
        }
        self.scan_decimal("")
    }

    /// `taken` is the digits that have been read already.
    fn scan_decimal(&mut self, taken: &str) -> io::Result<String> {
        let whole = taken.to_owned() + &self.digits()?;
        let point = self.next_if(|byte| byte == b'.')?;
        let fraction = if point.is_some() { self.digits()? } else { String::new() };
        let mut text = format!("{whole}.{fraction}");
        if whole.len() + fraction.len() > 0 && self.next_if(|byte| b"eE".contains(&byte))?.is_some()
        {
            // The extra zero stands in for digits that are missing.
            text += &format!("e{}0{}", self.sign()?, self.digits()?);
        }
        Ok(text)
    }

    fn scan_hex_or_decimal(&mut self) -> io::Result<f32> {
        self.take_while(|byte| C_SPACE.contains(&byte))?;
        let sign = self.sign()?;
        let unsigned = if self.next_if(|byte| byte == b'0')?.is_none() {
            self.scan_unsigned()?
        } else if self.next_if(|byte| b"xX".contains(&byte))?.is_none() {
            self.scan_decimal("0")?
        } else {
            let magnitude = self.scan_hex()?;
            return Ok(if sign == "-" { -magnitude } else { magnitude });
        };
        Ok(format!("{sign}{unsigned}").parse().unwrap_or(0.0))
    }

    /// What follows `0x`.
    fn scan_hex(&mut self) -> io::Result<f32> {
        let whole = self.take_while(|byte| byte.is_ascii_hexdigit())?;
        let mut fraction = String::new();
        if self.next_if(|byte| byte == b'.')?.is_some() {
            fraction = self.take_while(|byte| byte.is_ascii_hexdigit())?;
        }
        let mut power = 0.0;
        if self.next_if(|byte| b"pP".contains(&byte))?.is_some() {
            power = format!("{}0{}", self.sign()?, self.digits()?).parse().unwrap_or(0.0);
        }
        Ok(hex_float::value(&whole, &fraction, power).unwrap_or(0.0))
    }
}
