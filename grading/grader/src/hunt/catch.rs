//! All that a hunt has found.

use toolkit_suites::files::is_name_on_windows;

use super::record::Record;
use crate::grade::PROGRESS_FOLDER;

/// In the output folder.
pub const SUITE_FOLDER: &str = "suite";
pub const PAGE: &str = "index.html";

/// The findings in a class, or in one submission.
pub struct Catch {
    pub(super) assignment: String,
    pub(super) is_single: bool,
    pub(super) records: Vec<Record>,
}

impl Catch {
    pub(super) fn new(assignment: &str, is_single: bool, records: Vec<Record>) -> Catch {
        Catch { assignment: assignment.to_owned(), is_single, records }
    }

    /// Whether something went wrong on our side.
    pub fn has_grader_errors(&self) -> bool {
        self.records.iter().any(Record::is_blank)
    }

    pub(super) fn broken(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| !record.findings.is_empty())
    }

    /// How many of the broken submissions pass the assignment's whole suite.
    pub(super) fn missed(&self) -> usize {
        self.broken().filter(|record| record.passes_suite == Some(true)).count()
    }
}

/// A submission's own name, unless that is taken or could lead out of the output folder.
pub fn folder_name(submission: &str) -> String {
    let is_taken =
        [SUITE_FOLDER, PROGRESS_FOLDER, PAGE].iter().any(|it| it.eq_ignore_ascii_case(submission));
    let name = submission.replace('%', "%25").replace('/', "%2F");
    if cfg!(windows) && !is_name_on_windows(&name) {
        return name.bytes().map(|byte| format!("%{byte:02X}")).collect();
    }
    if is_taken || name.is_empty() || name.starts_with('.') { format!("%{name}") } else { name }
}
