//! The tokens of the stack machines' assembly text, and the escapes in its strings.

use std::fmt::Write;

use toolkit_source::{Diagnostic, Span, unexpected_character};

use crate::table::OperandKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    Integer,
    /// Begins like a number and is not an integer.
    Float,
    String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

/// `label: word operand operand`, in which every part is optional.
pub(crate) struct Statement<'a> {
    pub labels: Vec<Token<'a>>,
    pub words: Vec<Token<'a>>,
}

/// Splits one line, which begins at offset `base` of its file.
pub(super) fn statement(line: &str, base: usize) -> Result<Statement<'_>, Diagnostic> {
    let mut statement = Statement { labels: Vec::new(), words: Vec::new() };
    let mut rest = line;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_ascii_whitespace() || c == ',');
        let start = base + line.len() - rest.len();
        let (kind, length) = match rest.chars().next() {
            None | Some('#') => return Ok(statement),
            Some('/') if rest.starts_with("//") => return Ok(statement),
            Some('"') => (TokenKind::String, string_length(rest, start)?),
            Some(first) => word(rest).ok_or_else(|| unexpected_character(start, first))?,
        };
        let token = Token { kind, text: &rest[..length], span: Span::new(start, start + length) };
        rest = &rest[length..];
        match rest.strip_prefix(':') {
            Some(after) if kind == TokenKind::Name && statement.words.is_empty() => {
                statement.labels.push(token);
                rest = after;
            }
            _ => statement.words.push(token),
        }
    }
}

/// The kind and length of the name or number that the text begins with.
fn word(text: &str) -> Option<(TokenKind, usize)> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || "_.$+-".contains(c);
    let word = &text[..text.find(|c| !is_part(c)).unwrap_or(text.len())];
    let kind = match word.chars().next()? {
        '0'..='9' | '+' | '-' if digits(word).is_some() => TokenKind::Integer,
        '0'..='9' | '+' | '-' => TokenKind::Float,
        _ => TokenKind::Name,
    };
    Some((kind, word.len()))
}

/// The digits and radix of an integer.
fn digits(word: &str) -> Option<(&str, u32)> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let hex = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((unsigned, 10), |digits| (digits, 16));
    let is_number = !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
    if is_number { Some((digits, radix)) } else { None }
}

/// Of the string token that the text begins with, both quotes included.
pub(crate) fn string_length(text: &str, start: usize) -> Result<usize, Diagnostic> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return Ok(at + 1),
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    Err(Diagnostic::error(Span::new(start, start + 1), "this string has no closing quote"))
}

impl Token<'_> {
    pub fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::error(self.span, format!("expected {what}, found `{}`", self.text))
    }

    /// The bits of an integer operand. A signed one may also be written as its unsigned bits.
    pub fn integer(&self, kind: OperandKind) -> Result<u64, Diagnostic> {
        let (digits, radix) = digits(self.text).ok_or_else(|| self.expected("an integer"))?;
        let bits = 8 * kind.bytes();
        let lowest = if kind.is_signed() { -(1i128 << (bits - 1)) } else { 0 };
        let highest = (1i128 << bits) - 1;
        let sign = if self.text.starts_with('-') { -1 } else { 1 };
        match i128::from_str_radix(digits, radix).map(|magnitude| sign * magnitude) {
            Ok(value) if (lowest..=highest).contains(&value) => Ok(value as u64),
            _ => Err(self.expected(&format!("an integer from {lowest} to {highest}"))),
        }
    }

    /// The bytes of a string, with its escapes read.
    pub fn string(&self) -> Result<Vec<u8>, Diagnostic> {
        let mut rest = &self.text[1..self.text.len() - 1];
        if let Some(at) = rest.find(char::REPLACEMENT_CHARACTER) {
            let offset = self.span.start as usize + 1 + at;
            return Err(unexpected_character(offset, char::REPLACEMENT_CHARACTER));
        }
        let mut bytes = Vec::new();
        while let Some((plain, escape)) = rest.split_once('\\') {
            let Some((byte, length)) = read_escape(escape) else {
                let start = self.span.end as usize - escape.len() - 2;
                return Err(Diagnostic::error(Span::new(start, start + 1), "unknown escape")
                    .with_help(r#"the escapes are \n \r \t \0 \" \\ and \xHH"#.to_owned()));
            };
            bytes.extend(plain.bytes().chain([byte]));
            rest = &escape[length..];
        }
        bytes.extend(rest.bytes());
        Ok(bytes)
    }
}

const ESCAPES: [(char, u8); 6] =
    [('n', b'\n'), ('r', b'\r'), ('t', b'\t'), ('0', 0), ('"', b'"'), ('\\', b'\\')];

/// The byte that the text after a backslash stands for, and how long that text is.
fn read_escape(text: &str) -> Option<(u8, usize)> {
    if let Some(hex) = text.strip_prefix('x') {
        let digits = hex.get(..2)?;
        // `from_str_radix` would take a sign.
        if digits.contains('+') {
            return None;
        }
        return Some((u8::from_str_radix(digits, 16).ok()?, 3));
    }
    ESCAPES.iter().find(|(letter, _)| text.starts_with(*letter)).map(|&(_, byte)| (byte, 1))
}

/// The string token that reads back as `bytes`.
pub(crate) fn quote(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match ESCAPES.iter().find(|&&(_, escaped)| escaped == byte) {
            Some(&(letter, _)) => text.extend(['\\', letter]),
            None if byte.is_ascii_graphic() || byte == b' ' => text.push(byte.into()),
            None => _ = write!(text, "\\x{byte:02x}"),
        }
    }
    text + "\""
}

/// Whether the bytes can be written as a name with no `.` in it.
pub(crate) fn is_name(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|first| !first.is_ascii_digit())
        && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(byte))
}
