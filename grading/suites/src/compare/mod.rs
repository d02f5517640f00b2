//! Deciding whether a program did what was expected, and showing where it did not.

mod difference;
mod pieces;

use std::borrow::Cow;

pub use difference::{Difference, spell};
use pieces::{common_prefix, lines, words};
use serde::{Deserialize, Serialize};
use toolkit_source::{Encoding, decode_lossy, without_byte_order_mark};

/// What may differ between two outputs that count as the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// Nothing.
    Exact,
    /// CR LF counts as LF.
    Text,
    /// Also spaces at the end of a line, and blank lines at the end.
    Lines,
    /// All white space, as long as the words stay apart.
    Tokens,
    /// As `Tokens`, and numbers may be off by the tolerance.
    Float,
    /// The C0 course's judge: as `Text`, white space at both ends, and a lone blank line.
    Rurikawa,
    /// PKU's autotest: exact, and the expected file's last line is the exit status.
    Pku,
    /// The CACT course's files: as `Lines`, and the expected file's last line is the exit status.
    StatusLine,
}

/// A mode, with the one setting that it can have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Comparison {
    /// What is let pass.
    pub mode: Mode,
    /// Absolute or relative, for [`Mode::Float`].
    pub tolerance: f64,
}

/// Allows for the last of the six decimals that the courses print.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// What the RISC-V simulator prints before the program starts.
const SIMULATOR_BANNER: &[u8] = b"bbl loader\n";

impl From<Mode> for Comparison {
    fn from(mode: Mode) -> Comparison {
        Comparison { mode, tolerance: DEFAULT_TOLERANCE }
    }
}

impl Mode {
    /// Whether the expected file ends with the exit status, in place of a `.exit` file.
    pub fn status_is_last_line(self) -> bool {
        matches!(self, Mode::Pku | Mode::StatusLine)
    }

    /// What an expected file holds for a run with this output and status.
    pub fn transcript(self, stdout: &[u8], status: i32) -> Cow<'_, [u8]> {
        if !self.status_is_last_line() {
            return stdout.into();
        }
        let gap = if stdout.is_empty() || stdout.ends_with(b"\n") { "" } else { "\n" };
        [stdout, format!("{gap}{status}\n").as_bytes()].concat().into()
    }

    /// Removes what this mode lets differ, keeping line numbers wherever it can.
    fn normalise(self, text: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Mode::Exact | Mode::Tokens | Mode::Float => text.into(),
            Mode::Text => without_carriage_returns(text).into(),
            Mode::Lines => without_trailing_space(text).into(),
            Mode::Rurikawa => without_carriage_returns(text.trim_ascii()).into(),
            Mode::Pku => [text.trim_ascii_end(), b"\n"].concat().into(),
            Mode::StatusLine => {
                let text = without_trailing_space(text);
                let text = text.strip_prefix(SIMULATOR_BANNER).unwrap_or(&text);
                let last_line = text.trim_ascii_end().iter().rposition(|&byte| byte == b'\n');
                let (output, status) = text.split_at(last_line.map_or(0, |end| end + 1));
                [&without_trailing_space(output), status].concat().into()
            }
        }
    }
}

impl Comparison {
    /// Compares an output with the bytes of an expected file, however that was saved.
    pub fn difference(self, expected: &[u8], actual: &[u8]) -> Option<Difference> {
        if expected == actual {
            return None;
        }
        let as_stored = self.between(expected, actual)?;
        match as_utf8(expected) {
            Some(text) => self.between(&text, actual),
            None => Some(as_stored),
        }
    }

    fn between(self, expected: &[u8], actual: &[u8]) -> Option<Difference> {
        let (expected, actual) = (self.mode.normalise(expected), self.mode.normalise(actual));
        let places = match self.mode {
            Mode::Tokens | Mode::Float => self.first_different_words(&expected, &actual),
            Mode::Rurikawa => first_difference_but_for_a_blank_line(&expected, &actual),
            _ => first_different_line(&expected, &actual).map(|line| (line, line)),
        };
        places.map(|(expected_line, line)| Difference::new(&expected, expected_line, &actual, line))
    }

    /// The indices of the two lines that hold them.
    fn first_different_words(self, expected: &[u8], actual: &[u8]) -> Option<(usize, usize)> {
        let (mut wanted, mut found) = (words(expected), words(actual));
        loop {
            match (wanted.next(), found.next()) {
                (None, None) => return None,
                (Some((_, a)), Some((_, b))) if a == b || self.are_close(a, b) => {}
                (a, b) => {
                    let line = |word: Option<(usize, &[u8])>, text: &[u8]| {
                        word.map_or(text.split_inclusive(|&b| b == b'\n').count(), |word| word.0)
                    };
                    return Some((line(a, expected), line(b, actual)));
                }
            }
        }
    }

    fn are_close(self, expected: &[u8], actual: &[u8]) -> bool {
        let number = |word| str::from_utf8(word).ok()?.parse().ok().filter(|n: &f64| n.is_finite());
        self.mode == Mode::Float
            && number(expected).zip(number(actual)).is_some_and(|(expected, actual)| {
                (expected - actual).abs() <= self.tolerance * expected.abs().max(1.0)
            })
    }
}

/// The file as plain UTF-8, if it was saved as something else.
fn as_utf8(bytes: &[u8]) -> Option<Vec<u8>> {
    without_byte_order_mark(bytes).or_else(|| match decode_lossy(bytes) {
        (text, Encoding::Utf16 | Encoding::Gbk) => Some(text.into_bytes()),
        (_, Encoding::Utf8 | Encoding::Unknown) => None,
    })
}

fn without_carriage_returns(text: &[u8]) -> Vec<u8> {
    let kept = |&(at, &byte): &(usize, &u8)| byte != b'\r' || text.get(at + 1) != Some(&b'\n');
    text.iter().enumerate().filter(kept).map(|(_, &byte)| byte).collect()
}

/// Every line ends in one LF, and none is blank at the end.
fn without_trailing_space(text: &[u8]) -> Vec<u8> {
    let mut tidy = Vec::with_capacity(text.len() + 1);
    for line in text.trim_ascii_end().split_inclusive(|&byte| byte == b'\n') {
        tidy.extend_from_slice(line.trim_ascii_end());
        tidy.push(b'\n');
    }
    tidy
}

fn first_different_line(expected: &[u8], actual: &[u8]) -> Option<usize> {
    let same = &expected[..common_prefix(expected, actual)];
    if expected == actual { None } else { Some(lines(same).count() - 1) }
}

/// The indices of the two lines. Between two lines of text, one output may have one blank line more
/// than the other, but not two.
fn first_difference_but_for_a_blank_line(expected: &[u8], actual: &[u8]) -> Option<(usize, usize)> {
    let (expected, actual): (Vec<_>, Vec<_>) = (lines(expected).collect(), lines(actual).collect());
    let blanks_at_start = |lines: &[&[u8]]| lines.iter().take_while(|line| line.is_empty()).count();
    let (mut wanted, mut found) = (0, 0);
    while wanted < expected.len() || found < actual.len() {
        let wanted_blanks = blanks_at_start(&expected[wanted..]);
        let found_blanks = blanks_at_start(&actual[found..]);
        if wanted_blanks.abs_diff(found_blanks) > 1 {
            let shared = wanted_blanks.min(found_blanks);
            return Some((wanted + shared, found + shared));
        }
        wanted += wanted_blanks;
        found += found_blanks;
        match (expected.get(wanted), actual.get(found)) {
            (None, None) => break,
            (a, b) if a != b => return Some((wanted, found)),
            _ => (wanted, found) = (wanted + 1, found + 1),
        }
    }
    None
}

#[cfg(test)]
mod tests;
