//! The rules that look at a submission as a whole, once each case has its verdict.

use super::record::Record;
use crate::assignment::{Assignment, Expectation, Task};
use crate::{Outcome, Stage, Verdict};

/// The last word on one submission to one assignment.
pub struct Settled {
    /// In the order of the assignment's cases.
    pub outcomes: Vec<Outcome>,
    pub notes: Vec<String>,
    /// Whether a doubt has turned its failures into blanks.
    pub is_in_doubt: bool,
}

/// A refusal counts only if some valid program is accepted, and a failure only if no doubt about
/// our own part in it is borne out.
pub fn settle(assignment: &Assignment, record: &Record) -> Settled {
    let limit = assignment.limits.submission_seconds;
    let late = format!("its other cases used up the limit of {limit} s");
    let late = Outcome::new(Verdict::NotRun, Stage::Compile, late);
    let mut outcomes = Vec::new();
    for case in &assignment.cases {
        outcomes.push(record.outcome(case).unwrap_or(&late).clone());
    }

    let (findings, nothing_works) = (&record.findings, nothing_works(assignment, &outcomes));
    let failures: Vec<&Outcome> = outcomes.iter().filter(|outcome| !outcome.passed()).collect();
    let doubt = findings.doubt_about(&failures, nothing_works);
    for outcome in &mut outcomes {
        if nothing_works && outcome.passed() {
            let message = "it refuses every valid program too";
            *outcome = Outcome::new(Verdict::NotCounted, outcome.stage, message);
        }
        if let Some(blank) = doubt
            && !outcome.passed()
            && outcome.verdict != Verdict::GraderError
        {
            let mut blank = Outcome::blank(outcome.stage, blank.clone());
            blank.message += &format!("; then {}", outcome.summary());
            *outcome = Outcome { log: outcome.log.clone(), ..blank };
        }
    }
    keep_one_build_log(assignment, &mut outcomes);
    let mut notes = findings.notes.clone();
    if nothing_works {
        notes.extend(findings.suspicions.clone());
    }
    Settled { outcomes, notes, is_in_doubt: doubt.is_some() }
}

/// Whether there are valid programs, and none of them was accepted.
fn nothing_works(assignment: &Assignment, outcomes: &[Outcome]) -> bool {
    let mut has_valid_case = false;
    for (case, outcome) in assignment.cases.iter().zip(outcomes) {
        if case.expectation != Expectation::Invalid {
            let has_compiled = assignment.task == Task::Compiler && outcome.stage > Stage::Compile;
            if outcome.passed() || outcome.credit.is_some() || has_compiled {
                return false;
            }
            has_valid_case = true;
        }
    }
    has_valid_case
}

/// One copy is enough, on a case that the student gets to see.
fn keep_one_build_log(assignment: &Assignment, outcomes: &mut [Outcome]) {
    let mut of_build: Vec<usize> = (0..outcomes.len()).collect();
    of_build.retain(|&index| outcomes[index].stage == Stage::Build);
    of_build.sort_by_key(|&index| assignment.cases[index].case.hidden);
    for index in of_build.into_iter().skip(1) {
        outcomes[index].log.clear();
    }
}
