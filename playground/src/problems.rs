//! Errors and warnings, as the page lists and underlines them.

use serde::Serialize;
use toolkit_pipeline::{Listing, Messages, Program, Result};
use toolkit_source::{Diagnostic, Severity, Source, printable};

use crate::offsets::{Offsets, Range};

/// The list is drawn again at every key.
const MOST_PROBLEMS: usize = 100;

#[derive(Serialize)]
pub struct Problem {
    severity: Severity,
    message: String,
    help: Option<String>,
    place: Option<Place>,
    /// A second place that explains the first.
    related: Option<Related>,
    /// Of a problem in bytecode, the row of its instruction in the assembly.
    row: Option<usize>,
}

#[derive(Serialize)]
struct Place {
    line: usize,
    column: usize,
    range: Range,
}

#[derive(Serialize)]
struct Related {
    label: &'static str,
    range: Range,
}

pub fn from_messages(messages: &Messages) -> Vec<Problem> {
    match messages {
        Messages::About(source, diagnostics) => in_source(source, diagnostics),
        Messages::Plain { text, .. } => vec![unplaced(&Diagnostic::unplaced(text))],
    }
}

pub fn in_source(source: &Source, diagnostics: &[Diagnostic]) -> Vec<Problem> {
    let offsets = Offsets::new(source.text());
    let mut problems = Vec::new();
    for diagnostic in diagnostics.iter().take(MOST_PROBLEMS) {
        let mut problem = unplaced(diagnostic);
        if let Some(span) = diagnostic.span {
            let at = source.position(span.start);
            problem.place =
                Some(Place { line: at.line, column: at.column, range: offsets.range(span) });
        }
        if let Some((span, label)) = diagnostic.related {
            problem.related = Some(Related { label, range: offsets.range(span) });
        }
        problems.push(problem);
    }
    problems
}

/// What `toolkit check` finds in anybody's bytecode.
pub fn in_bytecode(program: &Program, listing: &Listing) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    for finding in program.check()?.iter().take(MOST_PROBLEMS) {
        let row = listing.line_of(finding.address);
        problems.push(Problem { row, ..unplaced(&finding.diagnostic) });
    }
    Ok(problems)
}

fn unplaced(diagnostic: &Diagnostic) -> Problem {
    Problem {
        severity: diagnostic.severity,
        message: printable(&diagnostic.message).into_owned(),
        help: diagnostic.help.as_deref().map(|help| printable(help).into_owned()),
        place: None,
        related: None,
        row: None,
    }
}
