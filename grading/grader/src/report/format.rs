//! What every format is given, and what it gives back.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use toolkit_suites::{Error, Points, Result};

use crate::results::Results;

/// One value of `--format`.
pub struct Format {
    /// As it is typed.
    pub name: &'static str,
    /// For `--help`.
    pub description: &'static str,
    /// Makes the report.
    pub write: fn(&Results, &Options) -> Result<Report>,
}

/// The flags of `toolkit report`. Each format takes those that concern it.
#[derive(Default)]
pub struct Options {
    /// The submission that a report for one student is about.
    pub student: Option<String>,
    /// A gradebook's export.
    pub roster: Option<PathBuf>,
    /// The title of the gradebook's column, if not the assignment's name.
    pub column: Option<String>,
    /// What full marks are in the gradebook.
    pub out_of: Option<Points>,
    /// Whether to begin a spreadsheet with the byte-order mark that Excel needs.
    pub has_byte_order_mark: bool,
}

impl Options {
    /// For the formats that cannot do without one.
    pub(super) fn roster(&self) -> Result<&Path> {
        let problem = "this format needs --roster, the CSV file that the gradebook exports";
        self.roster.as_deref().ok_or_else(|| Error::new(problem))
    }

    /// A report on one student is for that student to see.
    pub(super) fn view<'r>(&self, results: &'r Results) -> Result<Cow<'r, Results>> {
        match self.student {
            Some(_) => Ok(Cow::Owned(results.as_seen_by(results.only_submission()?))),
            None => Ok(Cow::Borrowed(results)),
        }
    }
}

/// A finished report.
pub struct Report {
    /// The whole file.
    pub text: String,
    /// Safe to print.
    pub warnings: Vec<String>,
}

impl From<String> for Report {
    fn from(text: String) -> Report {
        Report { text, warnings: Vec::new() }
    }
}

/// Nothing for a mark that a grader error has left blank.
pub fn mark(score: Option<Points>) -> String {
    score.map(|score| score.to_string()).unwrap_or_default()
}
