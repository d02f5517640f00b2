//! From verdicts to marks. Points, penalties and adjustments are applied only here, so changing
//! them judges nothing again.

use std::collections::BTreeSet;

use chrono::FixedOffset;
use toolkit_source::printable;
use toolkit_suites::Points;
use toolkit_suites::shell::quote;

use super::record::Record;
use super::settle::settle;
use super::student::{Entry, Student};
use super::versions::{Plan, Version};
use crate::assignment::{Course, Part};
use crate::cause::Cause;
use crate::folders::text;
use crate::results::{Account, Adjustment, CaseResult, Graded, Results};
use crate::submission::Submission;
use crate::{Outcome, Stage, Verdict, dates};

/// What was judged for one student on one assignment.
pub struct Judged<'a> {
    pub plan: &'a Plan,
    /// One for each of the plan's versions.
    pub records: Vec<&'a Record>,
}

/// What one version of a student's work would get.
struct Candidate<'a> {
    account: Account,
    outcomes: Vec<Outcome>,
    notes: Vec<String>,
    record: Option<&'a Record>,
}

/// One student's row. `judged` has an entry for each assignment.
pub fn mark(
    results: &Results,
    course: &Course,
    student: &Student<'_>,
    judged: &[Judged<'_>],
) -> Graded {
    let mut graded = Graded {
        name: student.name.clone(),
        identity: student.identity.clone(),
        aliases: student.aliases.iter().cloned().collect(),
        max_score: results.max_score(),
        ..Graded::default()
    };
    let mut isolation = BTreeSet::new();
    for ((part, entry), judged) in course.parts.iter().zip(&student.entries).zip(judged) {
        let Candidate { account, outcomes, notes, record } = best(part, entry, judged);
        let prefix = if course.is_single { String::new() } else { format!("{}: ", account.name) };
        for note in notes {
            graded.notes.push(printable(&format!("{prefix}{note}")).into_owned());
        }
        if let Some(Record { findings, .. }) = record {
            isolation.extend(findings.isolation.clone());
            graded.build_seconds += findings.build_seconds;
            graded.image =
                graded.image.or(findings.image.as_deref().map(|it| printable(it).into()));
        }
        for (outcome, case) in outcomes.into_iter().zip(&part.assignment.cases) {
            let info = &results.cases[graded.cases.len()];
            let mut result = CaseResult {
                name: info.name.clone(),
                score: outcome.score(info.max_score),
                outcome,
                repeat: None,
            };
            if result.outcome.passed() {
                graded.steps += result.outcome.steps.unwrap_or(0);
            } else if let (Some(submission), Some(_)) = (entry.submission, record) {
                result.repeat = Some(repeat_command(part, submission, &account, &case.case.name));
            }
            graded.cases.push(result);
        }
        graded.assignments.push(account);
    }
    graded.isolation = isolation.into_iter().collect();
    graded.groups = results.subtotals(&graded.cases);
    graded.add_up(results.is_course);
    graded
}

fn repeat_command(part: &Part, submission: &Submission, account: &Account, case: &str) -> String {
    let assignment = quote(&text(&part.assignment.file));
    let work = quote(&text(&submission.uploads[0].path));
    let mut command = format!("toolkit grade {assignment} {work} --single --case={}", quote(case));
    if let (Some(commit), Some(_)) = (&account.commit, account.deadline) {
        command += &format!(" --commit={commit}");
    }
    command
}

/// The latest version, unless the one on time earns more.
fn best<'a>(part: &Part, entry: &Entry<'_>, judged: &Judged<'a>) -> Candidate<'a> {
    let mut candidates = Vec::new();
    for (version, record) in judged.plan.versions.iter().zip(&judged.records) {
        candidates.push(candidate(part, entry, version, record));
    }
    let mut candidates = candidates.into_iter();
    let mut best = match (candidates.next(), candidates.next()) {
        (None, _) => nothing(part, entry),
        (Some(only), None) => only,
        (Some(late), Some(on_time)) => better(late, on_time),
    };
    best.notes.extend(judged.plan.notes.clone());
    if let Some(doubt) = entry.conflict.as_ref().or(judged.plan.doubt.as_ref()) {
        best.account.doubt = Some(doubt.cause.clone());
        if !doubt.detail.is_empty() {
            best.notes.push(doubt.message());
        }
    }
    if best.account.is_marked_late && best.account.deadline.is_none() {
        best.notes.push(
            "it is marked LATE; the assignment has no `deadline`, so that costs nothing".into(),
        );
    }
    // Only now, so that a mark that staff have set does not sway the choice of version.
    best.account.adjustments =
        entry.adjustments.iter().map(|it| scaled(it, part.scale())).collect();
    best.account.settle();
    best
}

fn better<'a>(late: Candidate<'a>, on_time: Candidate<'a>) -> Candidate<'a> {
    // A commit from before the project began has earned nothing, whoever looks.
    let is_empty =
        |it: &Candidate<'_>| it.outcomes.iter().all(|case| case.cause == Some(Cause::no_project()));
    let most_if_late = {
        let mut perfect = Account { earned: Some(late.account.max_score), ..late.account.clone() };
        perfect.settle();
        perfect.score
    };
    let is_late_better = match (late.account.score, on_time.account.score) {
        (Some(late), Some(on_time)) => late >= on_time,
        // Where a blank could be the better mark, it stands.
        (None, on_time) => on_time <= most_if_late,
        (Some(_), None) => is_empty(&on_time),
    };
    let (mut chosen, other, when) =
        if is_late_better { (late, on_time, "on time") } else { (on_time, late, "late") };
    if let (Some(commit), Some(score)) = (&other.account.commit, other.account.score) {
        let short = &commit[..commit.len().min(10)];
        chosen.notes.push(format!("its last commit that was {when}, {short}, would get {score}"));
    }
    chosen
}

fn candidate<'a>(
    part: &Part,
    entry: &Entry<'_>,
    version: &Version,
    record: &'a Record,
) -> Candidate<'a> {
    let settled = settle(&part.assignment, record);
    let mut account = blank_account(part, entry);
    let scores = settled.outcomes.iter().zip(part.points()).map(|(it, points)| it.score(points));
    account.earned = scores.sum();

    let utc = FixedOffset::east_opt(0).expect("it is in range");
    let offset = account.deadline.map_or(utc, |deadline| *deadline.at.offset());
    let findings = &record.findings;
    account.commit = version.commit.clone().or(findings.commit.clone());
    account.handed_in = version.time;
    // A deadline has its own rules. Without one, the date is only for the record.
    if account.deadline.is_none() && account.handed_in.is_none() {
        account.handed_in = findings.committed.and_then(|it| dates::from_seconds(it, offset));
    }
    account.digest = match &findings.sha256 {
        Some(digest) => Some(format!("sha256:{digest}")),
        None if account.commit.is_none() => record.content.as_ref().map(|it| format!("files:{it}")),
        None => None,
    };
    account.graded_at = record.judged_at.and_then(|it| dates::from_seconds(it, offset));
    if part.assignment.finds_lookalikes {
        account.sources = record.sources.clone();
    }
    account.settle();
    Candidate { account, outcomes: settled.outcomes, notes: settled.notes, record: Some(record) }
}

fn nothing<'a>(part: &Part, entry: &Entry<'_>) -> Candidate<'a> {
    let cause = if entry.submission.is_some() {
        "it has no commit that came in time"
    } else {
        "nothing was handed in"
    };
    let outcomes =
        vec![Outcome::new(Verdict::NotRun, Stage::Build, cause); part.assignment.cases.len()];
    let account = Account { earned: Some(Points::ZERO), ..blank_account(part, entry) };
    Candidate { account, outcomes, notes: Vec::new(), record: None }
}

/// What is known before anything is judged.
fn blank_account(part: &Part, entry: &Entry<'_>) -> Account {
    Account {
        name: part.assignment.name.clone(),
        max_score: part.points().into_iter().sum(),
        deadline: entry.deadline(part.assignment.deadline),
        is_marked_late: entry.submission.is_some_and(Submission::is_marked_late),
        submission: entry.submission.map(|submission| submission.name.clone()),
        team: entry.team.clone(),
        ..Account::default()
    }
}

/// From the assignment's own points to the course's.
fn scaled(adjustment: &Adjustment, scale: f64) -> Adjustment {
    Adjustment {
        add: adjustment.add.map(|points| (points * scale * 1000.0).round() / 1000.0),
        set: adjustment.set.map(|mark| mark.times(scale)),
        ..adjustment.clone()
    }
}
