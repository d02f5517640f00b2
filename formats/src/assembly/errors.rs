//! Going on after an error, so that one run of the assembler reports them all.

use toolkit_source::{Diagnostic, Diagnostics};

/// A file of the wrong kind has an error on every line, and nobody reads that many.
const MAX_ERRORS: usize = 100;

/// The errors of one file, up to a limit.
#[derive(Default)]
pub(crate) struct Errors(Diagnostics);

impl Errors {
    /// Records the result's error, or gives its value.
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.0.push(error);
        }
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_ERRORS
    }

    /// The result if there was no error, and otherwise the errors in the order of the text.
    pub fn finish<T>(mut self, result: T) -> Result<T, Diagnostics> {
        self.0.sort_by_key(|error| error.span);
        if self.is_full() {
            self.0.push(Diagnostic::unplaced(format!("stopped after {MAX_ERRORS} errors")));
        }
        if self.0.is_empty() { Ok(result) } else { Err(self.0) }
    }
}
