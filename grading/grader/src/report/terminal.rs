//! Plain text, in which nothing is a command to the terminal.

use std::fmt::Write;

use toolkit_source::{count, printable};
use toolkit_suites::Points;
use unicode_width::UnicodeWidthStr;

use super::causes;
use crate::results::{Graded, Results};
use crate::{Stage, Verdict};

/// With more groups than this, a row would not fit.
const MOST_GROUP_COLUMNS: usize = 6;

/// A row for each submission, and then what staff should look at.
pub fn table(results: &Results) -> String {
    let mut groups = results.groups();
    if !(2..=MOST_GROUP_COLUMNS).contains(&groups.len()) {
        groups.clear();
    }
    let has_steps = results.submissions.iter().any(|graded| graded.steps > 0);
    let mut header = vec!["submission".to_owned(), format!("score/{}", results.max_score())];
    header.extend(groups.iter().map(|(name, points)| format!("{}/{points}", printable(name))));
    header.extend(has_steps.then(|| "steps".to_owned()));
    header.push("failures".to_owned());

    let shown = |score: Option<Points>| score.map_or("-".to_owned(), |score| score.to_string());
    let row = |graded: &Graded| {
        let mut row = vec![printable(&graded.name).into_owned(), shown(graded.score)];
        row.extend(graded.groups.iter().take(groups.len()).map(|group| shown(group.score)));
        row.extend(has_steps.then(|| graded.steps.to_string()));
        let failures = graded
            .failures()
            .into_iter()
            .map(|(verdict, cases)| format!("{} ({cases})", verdict.label()));
        row.push(failures.collect::<Vec<_>>().join(", "));
        row
    };
    let rows: Vec<_> = [header].into_iter().chain(results.submissions.iter().map(row)).collect();
    align(&rows) + &remarks(results) + &causes::summary(results)
}

/// The first and last columns go to the left, and the numbers between them to the right.
fn align(rows: &[Vec<String>]) -> String {
    let columns = rows[0].len();
    let widths: Vec<_> =
        (0..columns).map(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0)).collect();
    let mut text = String::new();
    for row in rows {
        let cell = |(at, cell): (usize, &String)| {
            let padding = " ".repeat(widths[at] - cell.width());
            if at == 0 || at + 1 == columns {
                format!("{cell}{padding}")
            } else {
                format!("{padding}{cell}")
            }
        };
        let _ = writeln!(
            text,
            "{}",
            row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end()
        );
    }
    text
}

/// What staff should look at before they hand the marks out.
fn remarks(results: &Results) -> String {
    let mut lines = Vec::new();
    for graded in &results.submissions {
        // What a submission prints for a hidden case could give that case away.
        let shown = results
            .cases_of(graded)
            .filter(|(info, case)| !info.hidden || case.outcome.stage == Stage::Build);
        let outcomes: Vec<_> = shown.map(|(_, case)| &case.outcome).collect();
        let ours = outcomes.iter().find(|outcome| outcome.verdict == Verdict::GraderError);
        let cause = ours.or_else(|| outcomes.iter().find(|outcome| outcome.stage == Stage::Build));
        let notes = cause.map(|outcome| outcome.summary()).into_iter().chain(graded.notes.clone());
        lines.extend(notes.map(|note| format!("{}: {note}", graded.name)));
    }
    let doubted: Vec<_> =
        results.cases.iter().filter(|case| case.doubt.is_some()).map(|case| &*case.name).collect();
    if !doubted.is_empty() {
        lines.push(format!(
            "our own compiler fails {}, counted all the same: {}",
            count(doubted.len(), "case"),
            doubted.join(", ")
        ));
    }
    let text: String = lines.iter().map(|line| format!("{}\n", printable(line))).collect();
    if text.is_empty() { text } else { format!("\n{text}") }
}

/// Feedback on each failure, for the student.
pub fn failures(results: &Results, graded: &Graded, with_hidden: bool) -> String {
    let mut text = String::new();
    let mut shown: Vec<_> = results
        .cases_of(graded)
        .filter(|(info, case)| !case.outcome.passed() && (with_hidden || !info.hidden))
        .collect();
    shown.dedup_by(|(_, case), (_, previous)| case.repeats(previous));
    for (info, case) in shown {
        let lines: Vec<_> =
            case.feedback().lines().map(|line| printable(line).into_owned()).collect();
        let _ = writeln!(text, "{}: {}\n", printable(&info.name), lines.join("\n    "));
    }
    text
}
