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
const MOST_LOOKALIKES: usize = 10;

/// A row for each submission, and then what staff should look at.
pub fn table(results: &Results) -> String {
    let mut groups = results.groups();
    if !(2..=MOST_GROUP_COLUMNS).contains(&groups.len()) {
        groups.clear();
    }
    let has_steps = results.submissions.iter().any(|graded| graded.steps > 0);
    let mut header = vec!["submission".to_owned(), format!("score/{}", results.max_score())];
    let has_terms = results.has_terms();
    if has_terms {
        header.push("earned".to_owned());
    }
    header.extend(groups.iter().map(|(name, points)| format!("{}/{points}", printable(name))));
    if has_steps {
        header.push("steps".to_owned());
    }
    header.push("failures".to_owned());

    let shown = |score: Option<Points>| score.map_or("-".to_owned(), |score| score.to_string());
    let mut rows = vec![header];
    for graded in &results.submissions {
        let mut row = vec![printable(&graded.name).into_owned(), shown(graded.score)];
        if has_terms {
            row.push(shown(graded.earned));
        }
        row.extend(graded.groups.iter().take(groups.len()).map(|group| shown(group.score)));
        if has_steps {
            row.push(graded.steps.to_string());
        }
        let failures = graded.failures().into_iter();
        let failures = failures.map(|(verdict, cases)| format!("{} ({cases})", verdict.label()));
        row.push(failures.collect::<Vec<_>>().join(", "));
        rows.push(row);
    }
    align(&rows) + &remarks(results) + &lookalikes(results) + &causes::summary(results)
}

fn lookalikes(results: &Results) -> String {
    if results.lookalikes.is_empty() {
        return String::new();
    }
    let mut text = "\nLookalikes, whose evidence is in the HTML report:\n".to_owned();
    for lookalike in results.lookalikes.iter().take(MOST_LOOKALIKES) {
        let [one, other] = &lookalike.names;
        let place =
            if results.is_course { format!(" in {}", lookalike.assignment) } else { String::new() };
        let line = format!("{one} and {other}{place}: {}", lookalike.summary());
        text += &format!("  {}\n", printable(&line));
    }
    if results.lookalikes.len() > MOST_LOOKALIKES {
        text += &format!("  and {} more\n", results.lookalikes.len() - MOST_LOOKALIKES);
    }
    text
}

/// The first and last columns go to the left, and the numbers between them to the right.
pub fn align(rows: &[Vec<String>]) -> String {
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
        let notes = cause
            .map(|outcome| outcome.summary())
            .into_iter()
            .chain(graded.notes.clone())
            .chain(graded.explanations());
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
            case.feedback(info).lines().map(|line| printable(line).into_owned()).collect();
        let _ = writeln!(text, "{}: {}\n", printable(&info.name), lines.join("\n    "));
    }
    text
}
