//! Splits IR text into tokens. White space and `//` comments only separate them.

use toolkit_source::{Diagnostic, Span, unexpected_character};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, or the name of a local, label, type or operation.
    Word,
    /// `@name`.
    Global,
    Number,
    Character,
    String,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

/// The last token is always [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let at = text.len() - rest.len();
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
            continue;
        }
        let (kind, length) = match first {
            '@' => (Kind::Global, 1 + word_length(&rest[1..])),
            '0'..='9' => (Kind::Number, number_length(rest)),
            'a'..='z' | 'A'..='Z' | '_' => (Kind::Word, word_length(rest)),
            '\'' if rest.as_bytes().get(2) == Some(&b'\'') => (Kind::Character, 3),
            '"' => {
                let unclosed = || Diagnostic::error(Span::new(at, at + 1), "unclosed text");
                (Kind::String, string_length(rest).ok_or_else(unclosed)?)
            }
            _ if ["==", "!=", "<=", ">=", "->"].iter().any(|pair| rest.starts_with(pair)) => {
                (Kind::Symbol, 2)
            }
            _ if first.is_ascii_punctuation() => (Kind::Symbol, 1),
            _ => return Err(unexpected_character(at, first)),
        };
        tokens.push(Token { kind, text: &rest[..length], span: Span::new(at, at + length) });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: Kind::End, text: "", span: Span::new(text.len(), text.len()) });
    Ok(tokens)
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte)).count()
}

/// Suffixes count as part of a number, and so does the minus in `1e-7`.
fn number_length(text: &str) -> usize {
    let length = word_length(text);
    let (number, rest) = text.split_at(length);
    match rest.strip_prefix('-') {
        Some(exponent) if number.ends_with('e') && !number.starts_with("0x") => {
            length + 1 + word_length(exponent)
        }
        _ => length,
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut length = 1;
    loop {
        match text.as_bytes().get(length)? {
            b'"' => return Some(length + 1),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}

/// The bytes of a string token, whose escapes are Rust's.
pub fn unescape(token: &str) -> Option<Vec<u8>> {
    let mut rest = token[1..token.len() - 1].bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        bytes.push(match rest.next()? {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'x' => {
                let digits = [rest.next()?, rest.next()?];
                u8::from_str_radix(str::from_utf8(&digits).ok()?, 16).ok()?
            }
            other => other,
        });
    }
    Some(bytes)
}
