//! From verdicts to marks. Points are applied only here, so changing them judges nothing again.

use std::collections::{BTreeMap, BTreeSet};
use std::ptr;

use toolkit_source::printable;
use toolkit_suites::Points;
use toolkit_suites::shell::quote;

use super::schedule::Done;
use crate::assignment::{Assignment, Course, Expectation, Task};
use crate::fingerprint::Fingerprint;
use crate::results::{CaseInfo, CaseResult, Graded, GroupScore, Results, Shard, VERSION};
use crate::{Outcome, Stage, Verdict};

const NO_BUILD: &str = "it is built by its Dockerfile, and neither judge.toml nor the assignment \
    has a `build` command; give one, or a `wrapper` under [sandbox]";

pub fn empty_results(
    course: &Course,
    references: &[Done<'_>],
    class: &[&str],
    shard: Option<Shard>,
) -> Results {
    let (mut cases, mut suite) = (Vec::new(), Fingerprint::of(&course.name));
    for part in &course.parts {
        let assignment = &part.assignment;
        let reference = done_for(references, assignment);
        for (graded, max_score) in assignment.cases.iter().zip(part.points()) {
            let outcome = reference.and_then(|done| done.record.outcome(graded));
            let info = CaseInfo {
                name: course.qualified(part, &graded.case.name),
                group: if course.is_single { &graded.group } else { &assignment.name }.clone(),
                max_score,
                hidden: graded.case.hidden,
                reference_steps: outcome.and_then(|outcome| outcome.steps),
                doubt: outcome.filter(|outcome| !outcome.passed()).map(doubt),
            };
            suite.add_value(&(&info.name, &info.group, max_score, info.hidden, &graded.key));
            cases.push(info);
        }
        suite.add_value(&(&assignment.recipe, &assignment.overrides));
    }
    Results {
        version: VERSION,
        name: course.name.clone(),
        is_course: !course.is_single,
        suite: suite.text(),
        class: Fingerprint::of(&class).text(),
        shard,
        cases,
        submissions: Vec::new(),
    }
}

fn doubt(outcome: &Outcome) -> String {
    let diagnostic =
        outcome.log.lines().next().filter(|_| outcome.verdict == Verdict::RejectedValid);
    diagnostic
        .map_or_else(|| outcome.summary(), |line| format!("{}: {line}", outcome.verdict.label()))
}

fn done_for<'a, 'b>(all: &'a [Done<'b>], assignment: &Assignment) -> Option<&'a Done<'b>> {
    all.iter().find(|done| ptr::eq(done.site.assignment, assignment))
}

pub fn add_submissions(results: &mut Results, course: &Course, records: Vec<Done<'_>>) {
    let mut by_name = BTreeMap::<&str, Vec<Done<'_>>>::new();
    for done in records {
        let Some(submission) = done.entrant.submission() else { continue };
        by_name.entry(&submission.name).or_default().push(done);
    }
    results.submissions =
        by_name.into_iter().map(|(name, records)| mark(results, course, name, &records)).collect();
}

fn mark(results: &Results, course: &Course, name: &str, records: &[Done<'_>]) -> Graded {
    let (mut judged, mut notes, mut isolation) = (Vec::new(), Vec::new(), BTreeSet::new());
    for part in &course.parts {
        let assignment = &part.assignment;
        let Some(done) = done_for(records, assignment) else {
            let missing = Outcome::new(Verdict::NotRun, Stage::Build, "nothing was handed in");
            judged.extend(assignment.cases.iter().map(|_| (missing.clone(), None)));
            continue;
        };
        let (outcomes, own_notes) = outcomes(done);
        let prefix =
            if course.is_single { String::new() } else { format!("{}: ", assignment.name) };
        notes.extend(own_notes.iter().map(|note| printable(&(prefix.clone() + note)).into_owned()));
        isolation.extend(done.record.findings.isolation.clone());
        let words =
            [&assignment.file].into_iter().chain(done.entrant.submission().map(|it| &it.path));
        let words: Vec<_> = words.map(|path| quote(&path.to_string_lossy())).collect();
        judged.extend(outcomes.into_iter().zip(&assignment.cases).map(|(outcome, graded)| {
            let repeat = || {
                format!(
                    "toolkit grade {} --single --case={}",
                    words.join(" "),
                    quote(&graded.case.name)
                )
            };
            let repeat = (!outcome.passed()).then(repeat);
            (outcome, repeat)
        }));
    }
    let case_result = |((outcome, repeat), info): ((Outcome, _), &CaseInfo)| {
        let score = match outcome.verdict {
            Verdict::Accepted => Some(info.max_score),
            Verdict::GraderError => None,
            _ => Some(Points::ZERO),
        };
        CaseResult { name: info.name.clone(), score, outcome, repeat }
    };
    let cases: Vec<CaseResult> = judged.into_iter().zip(&results.cases).map(case_result).collect();
    let group_score = |(group, max_score): (&str, Points)| {
        let members = cases.iter().zip(&results.cases).filter(|(_, info)| info.group == group);
        GroupScore {
            name: group.to_owned(),
            score: members.map(|(case, _)| case.score).sum(),
            max_score,
        }
    };
    Graded {
        name: name.to_owned(),
        score: cases.iter().map(|case| case.score).sum(),
        max_score: results.max_score(),
        steps: cases
            .iter()
            .filter(|case| case.outcome.passed())
            .filter_map(|case| case.outcome.steps)
            .sum(),
        groups: results.groups().into_iter().map(group_score).collect(),
        isolation: isolation.into_iter().collect(),
        notes,
        cases,
    }
}

/// Each case's outcome after the rules that look at the submission as a whole, and notes on it.
fn outcomes(done: &Done<'_>) -> (Vec<Outcome>, Vec<String>) {
    let (assignment, findings) = (done.site.assignment, &done.record.findings);
    let limit = assignment.limits.submission_seconds;
    let late = Outcome::new(
        Verdict::NotRun,
        Stage::Compile,
        format!("its other cases used up the limit of {limit} s"),
    );
    let mut outcomes: Vec<_> = assignment
        .cases
        .iter()
        .map(|case| done.record.outcome(case).unwrap_or(&late).clone())
        .collect();

    let is_valid = |index: &usize| assignment.cases[*index].expectation != Expectation::Invalid;
    let accepts = |outcome: &Outcome| {
        outcome.passed() || assignment.task == Task::Compiler && outcome.stage > Stage::Compile
    };
    let mut valid = (0..outcomes.len()).filter(is_valid).peekable();
    let nothing_works = valid.peek().is_some() && !valid.any(|index| accepts(&outcomes[index]));
    let mut notes = findings.notes.clone();
    if nothing_works {
        notes.extend(findings.suspicions.clone());
        for outcome in &mut outcomes {
            if findings.lacks_build {
                *outcome = Outcome {
                    log: outcome.log.clone(),
                    ..Outcome::new(Verdict::GraderError, Stage::Build, NO_BUILD)
                };
            } else if outcome.passed() {
                *outcome = Outcome::new(
                    Verdict::NotCounted,
                    outcome.stage,
                    "it refuses every valid program too",
                );
            }
        }
    }
    // One copy of a build log is enough, on a case that the student gets to see.
    let mut logs = outcomes
        .iter_mut()
        .zip(&assignment.cases)
        .filter(|(outcome, _)| outcome.stage == Stage::Build)
        .collect::<Vec<_>>();
    logs.sort_by_key(|(_, graded)| graded.case.hidden);
    logs.into_iter().skip(1).for_each(|(outcome, _)| outcome.log = String::new());
    (outcomes, notes)
}
