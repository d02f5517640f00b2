//! Bounds the depth of the syntax tree before pest, which recurses, sees the text.
//!
//! It is one pass over the bytes that counts open brackets, statements nested without braces, and
//! operators. It may overestimate, since the limits are far above what people write.

use toolkit_source::{Diagnostic, Span};

/// Brackets, and `if` or `while` without braces, that may be open at once.
pub const MAX_NESTING: u32 = 2_000;
/// Operators in one expression.
pub const MAX_OPERATORS: u32 = 50_000;

/// An open bracket.
#[derive(Clone, Copy, Default)]
struct Level {
    depth: u32,
    /// The `if` and `while` statements in it that have begun, and have not ended or opened a block.
    statements: u32,
    operators_before: u32,
    /// The count of operators at the end of the longest argument so far.
    most_operators: u32,
}

pub fn check(text: &str, comment_ends: &[u8]) -> Result<(), Diagnostic> {
    let bytes = text.as_bytes();
    let (mut level, mut outer) = (Level::default(), Vec::new());
    let mut operators = 0;
    let mut previous: &[u8] = b"";
    let mut at = 0;
    while at < bytes.len() {
        if bytes[at].is_ascii_whitespace() || !bytes[at].is_ascii() {
            at += 1;
            continue;
        }
        let token = &bytes[at..at + token_length(&bytes[at..], comment_ends)];
        let span = Span::new(at, at + token.len());
        at += token.len();
        if token.starts_with(b"//") || token.starts_with(b"/*") || token.starts_with(b"#") {
            continue;
        }
        if matches!(previous, b";" | b"}" | b"break" | b"continue")
            && !matches!(token, b"else" | b";")
        {
            level.statements = 0;
        }
        match token {
            b"(" | b"[" | b"{" => {
                outer.push(level);
                let braces_a_statement = token == b"{" && level.statements > 0;
                let depth = level.depth + level.statements + u32::from(!braces_a_statement);
                operators += u32::from(token == b"[");
                level = Level { depth, operators_before: operators, ..Level::default() };
            }
            b")" | b"]" | b"}" => {
                operators = if token == b"}" { 0 } else { operators.max(level.most_operators) };
                level = outer.pop().unwrap_or_default();
            }
            b"," => {
                level.most_operators = level.most_operators.max(operators);
                operators = level.operators_before;
            }
            b";" => operators = 0,
            b"if" if previous == b"else" => {}
            b"if" | b"while" => level.statements += 1,
            b"as"
            | [b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>' | b'=' | b'!' | b'&' | b'|', ..] => {
                operators += 1;
            }
            _ => {}
        }
        if level.depth + level.statements > MAX_NESTING {
            return Err(Diagnostic::error(
                span,
                format!("this passes the nesting limit of {MAX_NESTING} levels"),
            ));
        }
        if operators > MAX_OPERATORS {
            let message =
                format!("this passes the limit of {MAX_OPERATORS} operators in one expression");
            return Err(Diagnostic::error(span, message));
        }
        previous = token;
    }
    Ok(())
}

/// Enough of a lexer for every language: it must only step over comments and quotes. Where a
/// language lacks a kind of comment, its parser stops at the opener and never sees what is skipped.
fn token_length(rest: &[u8], comment_ends: &[u8]) -> usize {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'_';
    let length = match rest {
        [b'/', b'/', ..] | [b'#', ..] => rest.iter().position(|byte| comment_ends.contains(byte)),
        [b'/', b'*', body @ ..] => body.windows(2).position(|pair| pair == b"*/").map(|at| at + 4),
        [quote @ (b'"' | b'\''), body @ ..] => closing_quote(body, *quote).map(|at| at + 2),
        [b'<' | b'>' | b'=' | b'!', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => Some(2),
        [first, ..] if is_letter(first) => {
            rest.iter().position(|byte| !is_letter(byte) && !byte.is_ascii_digit())
        }
        _ => Some(1),
    };
    length.unwrap_or(rest.len())
}

fn closing_quote(body: &[u8], quote: u8) -> Option<usize> {
    let mut at = 0;
    while *body.get(at)? != quote {
        at += if body[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}
