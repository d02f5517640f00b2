//! The lines of a fault's report that list the active calls.

use toolkit_source::{Span, printable};

use crate::origin::Origin;

/// What the front ends call the entry function, which the user did not write.
const ENTRY_NAME: &str = "_start";

/// One line for each call that `describe` has words for, with the middle of a deep stack left out.
pub fn lines<Call>(
    innermost: &[Call],
    omitted: usize,
    outermost: &[Call],
    describe: impl Fn(&Call) -> Option<String>,
) -> Vec<String> {
    let mut lines: Vec<String> = innermost.iter().filter_map(&describe).collect();
    if omitted > 0 {
        lines.push(format!("... {omitted} more calls ..."));
    }
    lines.extend(outermost.iter().filter_map(&describe));
    lines
}

/// As in `in fib, at fib.c0:3: return 1 / n;`. Code that nobody wrote gets no line.
pub fn source_line(origin: &Origin, function: Option<&str>, span: Span) -> Option<String> {
    if span == Span::NONE {
        return None;
    }
    let line = origin.source.line_of(span.start);
    let place = format!("at {}:{line}: {}", printable(origin.source.name()), origin.quote(line));
    match origin.merged_function_at(span).or(function) {
        Some(name) if name != ENTRY_NAME => Some(format!("in {name}, {place}")),
        _ => Some(place),
    }
}
