//! Where two outputs part, at a cost that does not grow with what follows.

use std::fmt::{self, Write};

use serde::{Deserialize, Serialize};
use similar::{Algorithm, ChangeTag, capture_diff_slices};
use toolkit_source::printable;

use super::pieces::{common_prefix, words};

const CONTEXT_LINES: usize = 2;
/// How many lines of each output are matched against the other's.
const WINDOW_LINES: usize = 100;
const SHOWN_LINES: usize = 16;
const SHOWN_BYTES: usize = 120;

/// All of its text is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Difference {
    /// The first line of the actual output that is wrong, from 1.
    pub line: usize,
    /// That line with invisible characters spelled out, or nothing if the output has ended.
    pub expected: Option<String>,
    /// What was printed in its place, likewise.
    pub actual: Option<String>,
    /// Whether a looser mode would have let it pass.
    pub only_white_space: bool,
    /// A few lines from there on: `-` is expected and `+` is actual.
    pub diff: String,
}

impl Difference {
    pub(super) fn new(expected: &[u8], expected_line: usize, actual: &[u8], line: usize) -> Self {
        let context = CONTEXT_LINES.min(expected_line).min(line);
        let (old, new) =
            (window(expected, expected_line - context), window(actual, line - context));
        let (wanted, found) = (old.get(context), new.get(context));
        let column = wanted.zip(found).map_or(0, |(a, b)| common_prefix(a, b));
        let text = |text| words(text).flat_map(|(_, word)| word);
        Difference {
            line: line + 1,
            expected: wanted.map(|line| excerpt(line, column)),
            actual: found.map(|line| excerpt(line, column)),
            only_white_space: text(expected).eq(text(actual)),
            diff: diff(&old, &new),
        }
    }
}

/// One line; the diff is apart.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |line: &Option<String>| {
            line.as_ref().map_or("the end of the output".to_owned(), |line| format!("\"{line}\""))
        };
        let (expected, actual) = (show(&self.expected), show(&self.actual));
        let note = if self.only_white_space { " (only white space differs)" } else { "" };
        write!(f, "line {}: expected {expected}, got {actual}{note}", self.line)
    }
}

/// Bytes as text in which no two different inputs look alike.
pub fn spell(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\\' => text.push_str("\\\\"),
                _ if c != ' ' && c.is_whitespace() => text.extend(c.escape_default()),
                _ => text.push_str(&printable(c.encode_utf8(&mut [0; 4]))),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

fn window(text: &[u8], first: usize) -> Vec<&[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').skip(first).take(WINDOW_LINES).collect()
}

/// The part of a line around `column`.
fn excerpt(line: &[u8], column: usize) -> String {
    let boundary = |at: usize| {
        let inside_character = |at: &usize| line.get(*at).is_some_and(|byte| byte & 0xc0 == 0x80);
        (at.saturating_sub(3)..=at).rev().find(|at| !inside_character(at)).unwrap_or(at)
    };
    let start = if line.len() > SHOWN_BYTES { column.saturating_sub(SHOWN_BYTES / 2) } else { 0 };
    let (start, end) = (boundary(start), boundary(line.len().min(start + SHOWN_BYTES)));
    let dots = |cut: bool| if cut { "..." } else { "" };
    format!("{}{}{}", dots(start > 0), spell(&line[start..end]), dots(end < line.len()))
}

fn diff(old: &[&[u8]], new: &[&[u8]]) -> String {
    let operations = capture_diff_slices(Algorithm::Myers, old, new);
    let changes: Vec<_> = operations.iter().flat_map(|op| op.iter_changes(old, new)).collect();
    let is_near_a_change = |index: usize| {
        let near = changes.iter().take(index + CONTEXT_LINES + 1);
        near.skip(index.saturating_sub(CONTEXT_LINES)).any(|near| near.tag() != ChangeTag::Equal)
    };
    let (mut text, mut shown, mut run, mut skipping) = (String::new(), 0, 0, false);
    for (index, change) in changes.iter().enumerate() {
        // A long run of removed lines must leave room for the lines that replace it.
        run = if index > 0 && changes[index - 1].tag() == change.tag() { run + 1 } else { 0 };
        let hide = shown >= SHOWN_LINES || run >= SHOWN_LINES / 2 - 1 || !is_near_a_change(index);
        if !hide {
            let (line, end) = match change.value().strip_suffix(b"\n") {
                Some(line) => (line, ""),
                None => (change.value(), " (no line end)"),
            };
            let _ = writeln!(text, "{} {}{end}", change.tag(), excerpt(line, 0));
            shown += 1;
        } else if !skipping {
            text.push_str("  ...\n");
        }
        skipping = hide;
    }
    text
}
