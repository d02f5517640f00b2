//! The blanks and the zeros of a class, grouped by cause, so that staff mend a group in one step.

use std::collections::BTreeMap;
use std::fmt::Write;

use toolkit_source::printable;
use toolkit_suites::Points;

use crate::results::{CaseInfo, CaseResult, Results};
use crate::{Cause, Verdict};

/// More names than this would hide the next group.
const MOST_NAMES: usize = 12;

type Groups<'a> = BTreeMap<Cause, Vec<&'a str>>;

/// Nothing if every submission has earned something.
pub fn summary(results: &Results) -> String {
    let (mut blanks, mut zeros) = (Groups::new(), Groups::new());
    for graded in &results.submissions {
        let all: Vec<_> = results.cases_of(graded).collect();
        for (index, account) in graded.assignments.iter().enumerate() {
            let cases = &all[results.cases_of_assignment(index)];
            // A zero that staff set needs no mending, and one for lateness has its line above.
            let (groups, cause) = match account.score {
                None => (&mut blanks, account.why_blank().or_else(|| cause_of_blank(cases))),
                Some(Points::ZERO) if account.explanation().is_none() => {
                    (&mut zeros, cause_of_zero(cases))
                }
                Some(_) => continue,
            };
            let Some(cause) = cause else { continue };
            let names = groups.entry(cause).or_default();
            if names.last() != Some(&&*graded.name) {
                names.push(&graded.name);
            }
        }
    }
    describe("Blank marks, by cause:", blanks) + &describe("Zeros, by cause:", zeros)
}

fn cause_of_blank(cases: &[(&CaseInfo, &CaseResult)]) -> Option<Cause> {
    let blanks = cases.iter().filter(|(_, case)| case.score.is_none());
    let (_, first) = blanks.min_by_key(|(info, _)| info.hidden)?;
    let unknown = || Cause::new("the grader failed", "see its message in the report");
    Some(first.outcome.cause.clone().unwrap_or_else(unknown))
}

/// By the commonest failure.
fn cause_of_zero(cases: &[(&CaseInfo, &CaseResult)]) -> Option<Cause> {
    let mut counts = BTreeMap::<Cause, usize>::new();
    for (_, case) in cases {
        let cause = match (&case.outcome.cause, case.outcome.verdict) {
            (_, Verdict::Accepted | Verdict::NotCounted) => continue,
            (Some(cause), _) => cause.clone(),
            (None, Verdict::BuildFailed) => Cause::new(
                "its own source does not build",
                "nothing, unless `build` under [submission] is not what students were told",
            ),
            (None, Verdict::NotRun) => Cause::new(&case.outcome.message, "nothing"),
            (None, verdict) => Cause::new(
                format!("no case passes, mostly with: {}", verdict.label()),
                "nothing, unless the call under [submission] is not what students were told",
            ),
        };
        *counts.entry(cause).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(cause, _)| cause)
}

fn describe(heading: &str, groups: Groups<'_>) -> String {
    if groups.is_empty() {
        return String::new();
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
    let mut text = format!("\n{heading}\n");
    for (cause, names) in groups {
        let mut listed = names[..names.len().min(MOST_NAMES)].join(", ");
        if names.len() > MOST_NAMES {
            listed += &format!(" and {} more", names.len() - MOST_NAMES);
        }
        let _ = writeln!(
            text,
            "  {} ({}): {}",
            printable(&cause.summary),
            names.len(),
            printable(&listed)
        );
        let _ = writeln!(text, "    to mend: {}", printable(&cause.remedy));
    }
    text
}
