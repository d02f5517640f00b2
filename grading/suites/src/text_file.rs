//! Reading the text and TOML files that people write.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use toolkit_source::{Source, decode, did_you_mean, unexpected_character};

use crate::error::{At, with_hint};
use crate::{Error, Result};

/// The largest assignment, roster or other settings file.
const MAX_BYTES: u64 = 16 << 20;

/// The text of a file in UTF-8, UTF-16 or GBK, with LF line ends.
pub fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).at(path)
}

/// The bytes of a file that is within the limit on settings.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).at(path)?;
    if bytes.len() as u64 > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(Error::at(path, format!("larger than the settings size limit of {limit} MiB")));
    }
    Ok(bytes)
}

/// Errors give the line and column in the file called `path`.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let Some(span) = error.span() else { return Error::at(path, error.message()) };
        let start = text.floor_char_boundary(span.start);
        let is_syntax_error = text.parse::<toml::Table>().is_err();
        let look_alike = if is_syntax_error { look_alike_near(text, start) } else { None };
        let (offset, message) = look_alike.unwrap_or_else(|| (start, suggest(error.message())));
        let at = Source::new("", text).position(offset as u32);
        Error::new(format_args!("{}:{}:{}: {message}", path.display(), at.line, at.column))
    })
}

/// Finds punctuation from an input method on the line of a syntax error, outside any string.
fn look_alike_near(text: &str, offset: usize) -> Option<(usize, String)> {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let mut quoted = false;
    for (at, character) in text[start..].char_indices() {
        if character == '\n' || character == '#' {
            break;
        } else if character == '"' {
            quoted = !quoted;
        } else if !quoted && toolkit_source::looks_like_ascii(character) {
            return Some((start + at, unexpected_character(start + at, character).message));
        }
    }
    None
}

/// Serde lists every known name after an unknown one; the nearest is more use.
fn suggest(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let what = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find_map(|(start, what)| message.starts_with(start).then_some(what));
    match (what, quoted.next()) {
        (Some(what), Some(word)) => unknown(what, word, &quoted.collect::<Vec<_>>()),
        _ => message.replace("missing field", "missing key"),
    }
}

/// "unknown key `x`", with the nearest known name or else all of them.
pub fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    const MOST_LISTED: usize = 20;
    let mut hint = did_you_mean(word, known.iter().copied());
    if hint.is_none() && (1..=MOST_LISTED).contains(&known.len()) {
        hint = Some(format!("expected one of {}", known.join(", ")));
    }
    with_hint(format!("unknown {what} `{word}`"), hint)
}
