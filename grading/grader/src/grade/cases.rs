//! The half of the results that is the same for every student: the cases, and what each is worth.

use std::fs;

use toolkit_source::{decode_lossy, printable};

use super::record::Record;
use crate::assignment::Course;
use crate::fingerprint::Fingerprint;
use crate::results::{CaseInfo, Results, VERSION};
use crate::{Outcome, Verdict};

/// Feedback quotes this much of a case's source, and as much of its input.
const QUOTED_LINES: usize = 80;
const QUOTED_BYTES: usize = 3000;

/// Results with no student yet. `references` has what our own compiler did on each assignment.
pub fn empty_results(course: &Course, references: &[Option<&Record>]) -> Results {
    let mut cases = Vec::new();
    let mut suite = Fingerprint::of(&course.name);
    for (part, reference) in course.parts.iter().zip(references) {
        let assignment = &part.assignment;
        for (graded, max_score) in assignment.cases.iter().zip(part.points()) {
            let outcome = reference.and_then(|record| record.outcome(graded));
            // Steps on our VM cannot be set beside another machine's.
            let is_comparable = !assignment.recipe.runs_linked_program();
            let info = CaseInfo {
                name: course.qualified(part, &graded.case.name),
                group: if course.is_single { &graded.group } else { &assignment.name }.clone(),
                max_score,
                hidden: graded.case.hidden,
                reference_steps: if is_comparable { outcome.and_then(|it| it.steps) } else { None },
                doubt: outcome.filter(|outcome| !outcome.passed()).map(doubt),
                source: excerpt(&fs::read(&graded.case.source).unwrap_or_default()),
                input: excerpt(&graded.case.read_input().unwrap_or_default()),
            };
            suite.add_value(&(&info.name, &info.group, max_score, info.hidden, &graded.key));
            cases.push(info);
        }
        suite.add_value(&(&assignment.recipe, &assignment.overrides));
        if let Some(way) = assignment.staffs_part() {
            suite.add_value(&way);
        }
        if let Some(deadline) = &assignment.deadline {
            suite.add_value(deadline);
        }
    }
    Results {
        version: VERSION,
        name: course.name.clone(),
        is_course: !course.is_single,
        suite: suite.text(),
        cases,
        ..Results::default()
    }
}

fn doubt(outcome: &Outcome) -> String {
    match (outcome.verdict, outcome.log.lines().next()) {
        (Verdict::RejectedValid, Some(line)) => format!("{}: {line}", outcome.verdict.label()),
        _ => outcome.summary(),
    }
}

/// The start of a file, safe to print. Nothing if it is not text.
fn excerpt(bytes: &[u8]) -> String {
    let (text, _) = decode_lossy(bytes);
    if text.contains('\0') {
        return String::new();
    }
    let start = &text[..text.floor_char_boundary(QUOTED_BYTES)];
    let mut lines = Vec::new();
    for line in start.lines().take(QUOTED_LINES) {
        lines.push(printable(&line.replace('\t', "    ")).into_owned());
    }
    if start.len() < text.len() || start.lines().count() > QUOTED_LINES {
        lines
            .push(format!("[cut; it has {}]", toolkit_source::count(text.lines().count(), "line")));
    }
    lines.join("\n")
}
