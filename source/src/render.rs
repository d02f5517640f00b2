//! Diagnostics as people and programs read them.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::Serialize;

use crate::{Diagnostic, Severity, Source, Span, printable};

/// How much of a long line is shown on each side of a place.
const CONTEXT_BYTES: usize = 200;

/// A diagnostic with its source line and the place marked, ending in a line end.
pub fn render(diagnostic: &Diagnostic, source: &Source, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let name = printable(source.name());
    let mut group = Group::with_title(level.primary_title(printable(&diagnostic.message)));
    let primary = diagnostic.span.map(|span| (span, AnnotationKind::Primary, None));
    let related =
        diagnostic.related.map(|(span, label)| (span, AnnotationKind::Context, Some(label)));
    if primary.is_none() {
        group = group.element(Origin::path(name.clone()));
    }
    for (span, kind, label) in primary.into_iter().chain(related) {
        let (snippet, starts_line) = excerpt(source, span, kind, label);
        group = if starts_line {
            group.element(snippet.path(name.clone()))
        } else {
            // The renderer would count the column from the start of the window.
            let at = source.position(span.start);
            group
                .element(Origin::path(name.clone()).line(at.line).char_column(at.column))
                .element(snippet)
        };
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group]) + "\n"
}

/// Only a window of one line is handed over, so that the cost does not grow with the file.
/// Also tells whether the window starts where the line does.
fn excerpt<'a>(
    source: &'a Source,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> (Snippet<'a, Annotation<'a>>, bool) {
    let number = source.line_of(span.start);
    let (line, base) = (source.line(number), source.line_span(number).start);
    let within = |offset: u32| line.floor_char_boundary(offset.saturating_sub(base) as usize);
    let start = within(span.start);
    let end = within(span.end.min(span.start + CONTEXT_BYTES as u32));
    let left = line.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
    let right = line.floor_char_boundary(end + CONTEXT_BYTES);
    // The renderer spells out ASCII controls itself; these others are two bytes, like the stand-in.
    let text = line[left..right].replace(|c: char| c.is_control() && !c.is_ascii(), "¿");
    let mark = kind.span(start - left..end.max(start) - left).label(label);
    (Snippet::source(text).line_start(number).annotation(mark), left == 0)
}

/// A diagnostic as data, for `--message-format json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Report {
    /// Written as `error` or `warning`.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// As the user named it.
    pub file: String,
    /// Where it starts, counted from 1; `None` if it concerns the whole file.
    pub line: Option<usize>,
    /// Likewise, in characters.
    pub column: Option<usize>,
    /// Where it ends.
    pub end_line: Option<usize>,
    /// Just after its last character.
    pub end_column: Option<usize>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Report {
    /// Turns the offsets of a diagnostic into lines and columns of its source.
    pub fn new(diagnostic: &Diagnostic, source: &Source) -> Report {
        let start = diagnostic.span.map(|span| source.position(span.start));
        let end = diagnostic.span.map(|span| source.position(span.end));
        Report {
            severity: diagnostic.severity,
            message: diagnostic.message.clone(),
            file: source.name().to_owned(),
            line: start.map(|at| at.line),
            column: start.map(|at| at.column),
            end_line: end.map(|at| at.line),
            end_column: end.map(|at| at.column),
            help: diagnostic.help.clone(),
        }
    }
}
