//! From verdicts to marks. Points are applied only here, so changing them judges nothing again.

use std::collections::{BTreeMap, BTreeSet};
use std::ptr;

use toolkit_source::printable;
use toolkit_suites::Points;
use toolkit_suites::shell::quote;

use super::schedule::Done;
use super::settle::settle;
use crate::assignment::{Assignment, Course};
use crate::fingerprint::Fingerprint;
use crate::results::{CaseInfo, CaseResult, Graded, GroupScore, Results, Shard, VERSION};
use crate::submission::Submission;
use crate::{Identity, Outcome, Stage, Verdict};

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
        seen: None,
        cases,
        submissions: Vec::new(),
    }
}

fn doubt(outcome: &Outcome) -> String {
    match (outcome.verdict, outcome.log.lines().next()) {
        (Verdict::RejectedValid, Some(line)) => format!("{}: {line}", outcome.verdict.label()),
        _ => outcome.summary(),
    }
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
        let settled = settle(assignment, &done.record);
        let prefix =
            if course.is_single { String::new() } else { format!("{}: ", assignment.name) };
        notes.extend(
            settled.notes.iter().map(|note| printable(&(prefix.clone() + note)).into_owned()),
        );
        isolation.extend(done.record.findings.isolation.clone());
        let words = [&assignment.file]
            .into_iter()
            .chain(done.entrant.submission().map(|it| &it.uploads[0].path));
        let words: Vec<_> = words.map(|path| quote(&path.to_string_lossy())).collect();
        judged.extend(settled.outcomes.into_iter().zip(&assignment.cases).map(
            |(outcome, graded)| {
                let repeat = || {
                    format!(
                        "toolkit grade {} --single --case={}",
                        words.join(" "),
                        quote(&graded.case.name)
                    )
                };
                let repeat = (!outcome.passed()).then(repeat);
                (outcome, repeat)
            },
        ));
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
    let submissions: Vec<_> = records.iter().filter_map(|done| done.entrant.submission()).collect();
    let mut aliases: BTreeSet<String> =
        submissions.iter().flat_map(|it| it.aliases.clone()).collect();
    aliases.remove(name);
    let findings = || records.iter().map(|done| &done.record.findings);
    Graded {
        name: name.to_owned(),
        identity: identity_over(&submissions),
        aliases: aliases.into_iter().collect(),
        image: findings().find_map(|it| Some(printable(it.image.as_ref()?).into_owned())),
        build_seconds: findings().map(|it| it.build_seconds).sum(),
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

/// One student's identity over the assignments of a course.
fn identity_over(submissions: &[&Submission]) -> Identity {
    let mut whole = submissions[0].identity.clone();
    for submission in submissions {
        if let Identity::Moodle { participants: all, .. } = &mut whole
            && let Identity::Moodle { participants, .. } = &submission.identity
        {
            all.extend(participants.clone());
        }
    }
    whole
}
