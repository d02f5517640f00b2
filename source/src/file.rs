//! A text file, with its lines.

use std::sync::OnceLock;

use crate::{Diagnostic, Encoding, Span, decode_lossy};

/// The largest source or assembly file that is read.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// A decoded text file and the name that messages call it by.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    encoding: Encoding,
    line_starts: OnceLock<Vec<u32>>,
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// As an editor numbers it.
    pub line: usize,
    /// A tab or a Chinese character counts as one.
    pub column: usize,
}

impl Source {
    /// Takes text that is already decoded.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let (name, text) = (name.into(), text.into());
        Source { name, text, encoding: Encoding::Utf8, line_starts: OnceLock::new() }
    }

    /// Unreadable bytes are kept as U+FFFD, since they do no harm in a comment.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Diagnostic> {
        if bytes.len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            let message = format!("the file is larger than the source size limit of {limit} MiB");
            return Err(Diagnostic::unplaced(message));
        }
        let (text, encoding) = decode_lossy(bytes);
        Ok(Source { encoding, ..Source::new(name, text) })
    }

    /// A path as the user typed it, or a stand-in such as `<stdin>`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What spans point into. Its lines end in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How the file was saved.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The number, from 1, of the line that holds a byte offset.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// Where an editor would show a byte offset.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let end = self.text.floor_char_boundary(offset as usize);
        let before = &self.text[self.line_span(line).start as usize..end];
        Position { line, column: before.chars().count() + 1 }
    }

    /// The text of a line, without its line end; empty beyond the last line.
    pub fn line(&self, line: usize) -> &str {
        &self.text[self.line_span(line).range()]
    }

    /// Where [`Source::line`] lies in the text.
    pub fn line_span(&self, line: usize) -> Span {
        let (starts, size) = (self.line_starts(), self.text.len() as u32);
        let start = starts.get(line.wrapping_sub(1)).copied().unwrap_or(size);
        Span { start, end: starts.get(line).map_or(size, |next| next.saturating_sub(1)).max(start) }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_line_ends = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_line_ends).collect()
        })
    }
}
