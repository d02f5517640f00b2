//! The tokens of `.tac` text.

use toolkit_source::{Diagnostic, Span, unexpected_character};

use super::constant::{Constant, NameKind};
use crate::assembly::{self, TokenKind, string_length};

/// Words that cannot be identifiers in the text, though they can in the binary.
pub(super) const RESERVED: [&str; 4] = ["null", "ASSIGN", "UNARY", "BINARY"];

pub(super) struct Token<'a> {
    /// Empty for the end of the line.
    pub text: &'a str,
    pub span: Span,
    /// What an identifier or a literal stands for.
    pub constant: Option<Constant>,
}

/// Splits one line, which begins at offset `base` of its file. The last token is the line's end.
pub(super) fn tokens(line: &str, base: usize) -> Result<Vec<Token<'_>>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut rest = line.trim_ascii_start();
    while let Some(first) = rest.chars().next()
        && !rest.starts_with("//")
    {
        let start = base + line.len() - rest.len();
        let length = match rest.as_bytes() {
            [b'"', ..] => string_length(rest, start)?,
            [b'=', b'>', ..] => 2,
            [b'.', b'0'..=b'9', ..] | [b'#' | b'_' | b'a'..=b'z' | b'A'..=b'Z', ..] => {
                word_length(rest)
            }
            [b'0'..=b'9' | b'+' | b'-', ..] => number_length(rest),
            [b'=' | b'[' | b']' | b':' | b'.' | b'*', ..] => 1,
            _ => return Err(unexpected_character(start, first)),
        };
        let (text, span) = (&rest[..length], Span::new(start, start + length));
        tokens.push(Token { text, span, constant: constant(text, span)? });
        rest = rest[length..].trim_ascii_start();
    }
    let end = tokens.last().map_or(base, |token| token.span.end as usize);
    tokens.push(Token { text: "", span: Span::new(end, end), constant: None });
    Ok(tokens)
}

/// The first character is taken on trust.
fn word_length(text: &str) -> usize {
    1 + text.bytes().skip(1).take_while(|&c| c.is_ascii_alphanumeric() || c == b'_').count()
}

fn number_length(text: &str) -> usize {
    let continues = |pair: &&[u8]| match **pair {
        [b'e' | b'E', b'+' | b'-'] | [_, b'.' | b'_'] => true,
        _ => pair[1].is_ascii_alphanumeric(),
    };
    1 + text.as_bytes().windows(2).take_while(continues).count()
}

/// What a token stands for; `None` for punctuation and for a reserved word.
fn constant(text: &str, span: Span) -> Result<Option<Constant>, Diagnostic> {
    let malformed = |what: &str| Diagnostic::error(span, format!("`{text}` is not {what}"));
    Ok(Some(match text.as_bytes() {
        b"null" => Constant::Null,
        [b'"', ..] => {
            Constant::String(assembly::Token { kind: TokenKind::String, text, span }.string()?)
        }
        [b'0'..=b'9', rest @ ..] | [b'-', b'0'..=b'9', rest @ ..]
            if rest.iter().all(u8::is_ascii_digit) =>
        {
            Constant::Int(text.parse().map_err(|_| malformed("within the 32 bits of an int"))?)
        }
        [b'0'..=b'9' | b'+' | b'-', ..] => floating(text).ok_or_else(|| {
            malformed("a number")
                .with_help("numbers look like 7, -1.5, 1e-9, 0.1f and +inf".to_owned())
        })?,
        _ if RESERVED.contains(&text) => return Ok(None),
        _ if NameKind::of(text).is_some() => Constant::Identifier(text.to_owned()),
        [b'#', ..] | [b'.', _, ..] => {
            return Err(
                malformed("an identifier").with_help("a comment starts with `//`".to_owned())
            );
        }
        _ => return Ok(None),
    }))
}

/// A double, or with an `f` after it a float.
fn floating(text: &str) -> Option<Constant> {
    let is_double = |text: &str| {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        matches!(text, "+inf" | "-inf" | "+nan")
            || unsigned.starts_with(|c: char| c.is_ascii_digit()) && text.contains(['.', 'e', 'E'])
    };
    match text.strip_suffix('f').filter(|number| is_double(number)) {
        Some(number) => Some(Constant::Float(number.parse::<f32>().ok()?.to_bits())),
        None if is_double(text) => Some(Constant::Double(text.parse::<f64>().ok()?.to_bits())),
        None => None,
    }
}

impl Token<'_> {
    pub fn is_identifier(&self) -> bool {
        matches!(self.constant, Some(Constant::Identifier(_)))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = if self.text.is_empty() {
            "the end of the line".into()
        } else {
            format!("`{}`", self.text)
        };
        Diagnostic::error(self.span, format!("expected {what}, found {found}"))
    }
}
