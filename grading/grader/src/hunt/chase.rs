//! The hunt in one submission. It is the same however many workers there are, and however often it
//! is interrupted, since each program depends only on its number and on what was found before it.

use std::time::{Duration, Instant};

use toolkit_suites::{Error, Result};

use super::bench::Bench;
use super::ground::Ground;
use super::programs::Found;
use super::record::{Finding, Record};
use crate::grade::Observer;
use crate::judge::{Condition, Findings, Readiness};
use crate::submission::Submission;
use crate::{Outcome, Stage};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// So many failures on our side are no accident.
const MOST_TROUBLES: usize = 20;

pub fn chase(
    ground: &Ground<'_>,
    submission: &Submission,
    observer: &dyn Observer,
) -> Result<Record> {
    let mut record = Record::resume(ground, submission);
    let kept = record.tried.min(ground.count);
    observer.advance(kept as usize, false);
    let wants_suite = !ground.options.is_single && record.passes_suite.is_none();
    if record.obstacle.is_none() && (wants_suite || has_programs_left(ground, &record)) {
        let (mut learnt, mut nothing_works) = (Findings::default(), record.tried == 0);
        match Bench::open(ground, submission, &mut learnt) {
            Ok(mut bench) => {
                try_programs(ground, &mut bench, &mut record, observer)?;
                nothing_works &= !bench.has_passed_a_valid_program();
                record.obstacle = bench.troubles.first().cloned();
                // The hidden cases come last, so that no finding can give their text away.
                if wants_suite {
                    record.passes_suite = bench.passes_suite();
                }
            }
            Err(failure) => record.obstacle = Some(*failure),
        }
        heed_doubts(ground, learnt, nothing_works, &mut record);
        record.save(ground)?;
    }
    Ok(record)
}

fn has_programs_left(ground: &Ground<'_>, record: &Record) -> bool {
    record.tried < ground.count
        && record.seconds <= ground.site.assignment.limits.submission_seconds
}

fn try_programs(
    ground: &Ground<'_>,
    bench: &mut Bench<'_>,
    record: &mut Record,
    observer: &dyn Observer,
) -> Result<()> {
    let mut search = ground.programs.search(&ground.brief).map_err(Error::new)?;
    for finding in &record.findings {
        search.rule_out(&finding.cause);
    }
    let mut saved = Instant::now();
    while has_programs_left(ground, record) && bench.troubles.len() < MOST_TROUBLES {
        bench.begin_program();
        // What does not fail once more, within the full limits, was chance or our own haste.
        if let Some(Found { cause, title, program }) = search.try_program(record.tried, bench)
            && let Some(outcome) = bench.failure(&program)
        {
            search.rule_out(&cause);
            record.findings.push(Finding { cause, title, program, outcome });
        }
        record.tried += 1;
        record.seconds += bench.seconds;
        record.set_aside += std::mem::take(&mut bench.set_aside);
        observer.advance(1, true);
        if saved.elapsed() >= SAVE_INTERVAL
            && bench.troubles.is_empty()
            && bench.has_passed_a_valid_program()
        {
            record.save(ground)?;
            saved = Instant::now();
        }
    }
    Ok(())
}

/// Where grading would leave the mark blank, a hunt reports nothing against the student.
fn heed_doubts(
    ground: &Ground<'_>,
    mut learnt: Findings,
    nothing_works: bool,
    record: &mut Record,
) {
    if let (Readiness::Unproven(blank), true) = (&ground.site.readiness, nothing_works) {
        learnt.doubt(Condition::FailsAfterCompiling, blank.clone());
    }
    let failures: Vec<&Outcome> =
        record.findings.iter().map(|it| &it.outcome).chain(&record.obstacle).collect();
    if let Some(doubt) = learnt.doubt_about(&failures, nothing_works)
        && !record.is_blank()
        && !failures.is_empty()
    {
        record.obstacle = Some(Outcome::blank(Stage::Build, doubt.clone()));
        record.findings.clear();
    }
}
