//! The space between tokens: tidy, unless a statement asks for something odd.

use super::tokens::{Gap, Token};
use crate::dialect::Family;
use crate::tree::{Program, Spacing};

pub fn join(tokens: &[Token], program: &Program) -> String {
    let family = program.dialect.family;
    let mut text = String::new();
    for (position, token) in tokens.iter().enumerate() {
        if let Some(previous) = tokens[..position].last() {
            let gap = gap(previous, token, family);
            let needs_space = gap.is_empty() && would_merge(&previous.text, &token.text, family);
            text += if needs_space { " " } else { &gap };
        }
        text += &token.text;
    }
    if !program.lacks_last_line_end {
        text.push('\n');
    }
    if program.has_crlf { text.replace('\n', "\r\n") } else { text }
}

fn gap(previous: &Token, token: &Token, family: Family) -> String {
    match (token.gap, token.spacing) {
        (Gap::Line { .. }, Spacing::Tight) if !previous.ends_line => "",
        (Gap::Line { depth }, _) => return format!("\n{}", "    ".repeat(depth)),
        (Gap::Space, Spacing::Plain) => " ",
        (_, Spacing::Plain | Spacing::Tight) => "",
        (_, Spacing::Tabs) => "\t",
        (_, Spacing::LineEnds) => "\n",
        (_, Spacing::Comments) if family.is_like_c() => " /* a */ ",
        (_, Spacing::Comments) if family.is_mandrill() => " # a\n",
        (_, Spacing::Comments) => " // a\n",
    }
    .to_owned()
}

/// Whether two tokens would be read otherwise with nothing between them.
fn would_merge(first: &str, second: &str, family: Family) -> bool {
    let (Some(last), Some(next)) = (first.chars().last(), second.chars().next()) else {
        return false;
    };
    let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    // C reads `--` as one token, and `0x1e+2` as one number.
    let is_number = first.starts_with(|digit: char| digit.is_ascii_digit());
    let takes_sign = last == next || is_number && matches!(last, 'e' | 'E');
    is_in_word(last) && is_in_word(next)
        || family.is_like_c() && matches!(next, '+' | '-') && takes_sign
}
