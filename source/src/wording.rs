//! Phrases that every kind of message shares.

use std::borrow::Cow;

use crate::{Diagnostic, Span};

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a or b`, `a, b or c`.
pub fn alternatives<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} or {last}", items.join(", ")) }
}

/// Suggests the candidate that is a likely slip away from `word`, if there is one.
pub fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    const LONGEST_WORD: usize = 64;
    let word = word.to_lowercase();
    let reach = (word.len() + 1) / 3;
    let (_, nearest) = candidates
        .into_iter()
        .filter(|candidate| {
            word.len() <= LONGEST_WORD && candidate.len().abs_diff(word.len()) <= reach
        })
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach)
        .min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// The candidate that is the fewest slips away from `word`, however many that is.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word[..word.floor_char_boundary(256)].to_lowercase();
    candidates.into_iter().min_by_key(|it| strsim::osa_distance(&word, &it.to_lowercase()))
}

/// Spells out the characters that a terminal would obey or hide.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_invisible) {
        return text.into();
    }
    let spell = |c: char| if is_invisible(c) { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect::<String>().into()
}

fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The error for a character that starts no token, naming the one that was probably meant.
pub fn unexpected_character(offset: usize, found: char) -> Diagnostic {
    let span = Span::new(offset, offset + found.len_utf8());
    if found == char::REPLACEMENT_CHARACTER {
        return Diagnostic::error(span, "these bytes are not UTF-8, UTF-16 or GBK text")
            .with_help("save the file as UTF-8".to_owned());
    }
    let shown = format!("`{}`", printable(found.encode_utf8(&mut [0; 4])));
    if found.is_ascii() {
        return Diagnostic::error(span, format!("unexpected character {shown}"));
    }
    let code = format!("U+{:04X}", u32::from(found));
    match look_alike(found) {
        Some((kind, meant)) => Diagnostic::error(
            span,
            format!("unexpected {kind} {shown} ({code}); did you mean `{meant}`?"),
        ),
        None => Diagnostic::error(span, format!("unexpected character {shown} ({code})")),
    }
}

/// Whether a character is probably an input method's stand-in for an ASCII one.
pub fn looks_like_ascii(character: char) -> bool {
    look_alike(character).is_some()
}

/// What an input method or a word processor puts in place of an ASCII character.
fn look_alike(found: char) -> Option<(&'static str, char)> {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    Some(match found {
        '！'..='～' => {
            ("full-width character", char::from_u32(u32::from(found) - FULL_WIDTH_OFFSET)?)
        }
        '。' => ("full-width character", '.'),
        '、' => ("full-width character", ','),
        '【' => ("full-width character", '['),
        '】' => ("full-width character", ']'),
        '《' => ("full-width character", '<'),
        '》' => ("full-width character", '>'),
        '\u{3000}' => ("full-width space", ' '),
        '\u{a0}' => ("no-break space", ' '),
        '“' | '”' => ("curly quote", '"'),
        '‘' | '’' => ("curly quote", '\''),
        '–' | '—' | '−' => ("dash", '-'),
        '×' => ("sign", '*'),
        '÷' => ("sign", '/'),
        _ => return None,
    })
}
