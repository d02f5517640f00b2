//! Keeping every core busy.
//!
//! A worker takes a whole submission, since building is slow and two cases in one folder could
//! spoil each other's files. When none is left, it joins a slow one with a copy of its own.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use toolkit_suites::{Error, Result};

use super::options::{Observer, Options};
use super::record::Record;
use super::settle::settle;
use crate::assignment::GradedCase;
use crate::fingerprint::Fingerprint;
use crate::judge::{Entrant, Findings, Scratch, Site, TrustedRunner, Workspace, judge};
use crate::{Outcome, Stage, lookalikes};

/// A kill loses no more work than this, besides the cases that were running.
const SAVE_INTERVAL: Duration = Duration::from_millis(250);
const IDLE_INTERVAL: Duration = Duration::from_millis(5);

/// One version of one submission to one assignment.
pub struct Job<'a> {
    site: &'a Site<'a>,
    entrant: Entrant<'a>,
    state: Mutex<State<'a>>,
}

#[derive(Default)]
struct State<'a> {
    record: Record,
    path: Option<PathBuf>,
    saved: Option<Instant>,
    pending: VecDeque<&'a GradedCase>,
    /// Time over all its cases, those of earlier runs too.
    seconds: f64,
    /// Once it is built: how long that took, and when it was over.
    built: Option<(Duration, Instant)>,
    judged: u32,
    helpers: u32,
}

struct Scheduler<'a, 'b> {
    jobs: &'b [Job<'a>],
    options: &'b Options,
    observer: &'b dyn Observer,
    claimed: AtomicUsize,
    /// Workers that still have a submission of their own, or may take one.
    leading: AtomicUsize,
    has_failed: AtomicBool,
}

/// Gives a record for each job, in order. Fails only if results cannot be kept; any other trouble becomes a verdict.
pub fn run(
    jobs: Vec<Job<'_>>,
    scratch: &Scratch,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<Record>> {
    let (claimed, leading, has_failed) = Default::default();
    let scheduler = Scheduler { jobs: &jobs, options, observer, claimed, leading, has_failed };
    let mut result = Ok(());
    let work = |_: &()| {
        scheduler.work(scratch).inspect_err(|_| scheduler.has_failed.store(true, Ordering::Relaxed))
    };
    let seats = vec![(); options.workers.count];
    options
        .workers
        .for_each(&seats, work, |_, ended| result = result.clone().and(ended))
        .map_err(Error::new)?;
    result?;
    let record =
        |job: Job<'_>| job.state.into_inner().unwrap_or_else(PoisonError::into_inner).record;
    Ok(jobs.into_iter().map(record).collect())
}

impl<'a> Scheduler<'a, '_> {
    fn work(&self, scratch: &Scratch) -> Result<()> {
        let trusted = &mut TrustedRunner::new(scratch)?;
        self.leading.fetch_add(1, Ordering::SeqCst);
        let leader = Leader(&self.leading);
        while let Some(job) = self.jobs.get(self.claimed.fetch_add(1, Ordering::SeqCst)) {
            if !self.has_failed.load(Ordering::Relaxed) {
                self.lead(job, trusted)?;
            }
        }
        drop(leader);
        while self.leading.load(Ordering::SeqCst) > 0 {
            match self.jobs.iter().find(|job| job.state().take_helper()) {
                Some(job) => {
                    if let Ok(workspace) =
                        Workspace::open(job.site, job.entrant, &mut Findings::default())
                    {
                        self.judge_pending(job, workspace, trusted)?;
                    }
                }
                None => thread::sleep(IDLE_INTERVAL),
            }
        }
        Ok(())
    }

    fn lead(&self, job: &Job<'a>, trusted: &mut TrustedRunner<'_>) -> Result<()> {
        let (site, started) = (job.site, Instant::now());
        let pending = job.resume(self.options);
        self.observer.advance(site.assignment.cases.len() - pending, false);
        if pending == 0 {
            return Ok(());
        }
        let mut findings = Findings::default();
        let opened = Workspace::open(site, job.entrant, &mut findings);
        findings.build_seconds = started.elapsed().as_millis() as f64 / 1000.0;
        let sources = match (&self.options.out, findings.sources.take()) {
            (Some(out), Some(sources)) => Some(lookalikes::keep(&sources, out)?),
            _ => None,
        };
        let mut state = job.state();
        state.record.findings = findings;
        state.record.sources = sources;
        match opened {
            Ok(workspace) => {
                state.built = Some((started.elapsed(), Instant::now()));
                drop(state);
                self.judge_pending(job, workspace, trusted)
            }
            Err(failure) => {
                state.record.failure = Some(*failure);
                state.record.touch();
                self.observer.advance(pending, true);
                state.save()
            }
        }
    }

    fn judge_pending(
        &self,
        job: &Job<'a>,
        mut workspace: Workspace<'_>,
        trusted: &mut TrustedRunner<'_>,
    ) -> Result<()> {
        let time_limit = job.site.assignment.limits.submission_seconds;
        while !self.has_failed.load(Ordering::Relaxed) {
            let mut state = job.state();
            let Some(case) = state.pending.pop_front() else { break };
            let has_time = state.seconds <= time_limit;
            drop(state);
            if has_time {
                let outcome = judge(&mut workspace, trusted, case);
                job.state().add(case, outcome)?;
            }
            self.observer.advance(1, true);
        }
        job.state().save()
    }
}

/// Counts a worker out however it stops, so that the others never wait for it in vain.
struct Leader<'a>(&'a AtomicUsize);

impl Drop for Leader<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl<'a> Job<'a> {
    pub fn new(site: &'a Site<'a>, entrant: Entrant<'a>) -> Job<'a> {
        Job { site, entrant, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes up what an earlier run has left, and gives the number of cases still to judge.
    fn resume(&self, options: &Options) -> usize {
        let path = options.out.as_deref().map(|out| Record::path(out, self.site, self.entrant));
        let is_forced = self
            .entrant
            .submission()
            .is_some_and(|it| options.regrade.iter().any(|name| it.is_called(name)));
        let stored = if is_forced { None } else { path.as_deref() };
        let record = Record::resume(stored, self.site, self.entrant);
        let mut record = record.unwrap_or_else(|error| {
            let mut unreadable = Record::default();
            unreadable.failure = Some(Outcome::blank(Stage::Build, error.into()));
            unreadable
        });
        let cases = &self.site.assignment.cases;
        // Staff may have removed the reason for the doubt, as by installing a package.
        if record.has_verdicts() && settle(self.site.assignment, &record).is_in_doubt {
            record.forget_verdicts();
        }
        let mut pending: Vec<_> =
            cases.iter().filter(|case| record.outcome(case).is_none()).collect();
        // A submission can keep notes from case to case. So the order must not tell which cases
        // to reject, and no visible case may come after a hidden one, whose text it could print.
        pending.sort_by_cached_key(|graded| {
            (graded.case.hidden, Fingerprint::of(&graded.case.name).number())
        });
        let seconds =
            cases.iter().filter_map(|case| record.outcome(case)).map(|it| it.seconds).sum();
        let count = pending.len();
        *self.state() =
            State { record, path, pending: pending.into(), seconds, ..State::default() };
        count
    }
}

impl State<'_> {
    /// Says whether one more worker would gain more time than its own build takes.
    fn take_helper(&mut self) -> bool {
        let Some((build_time, since)) = self.built else { return false };
        let time_left = since.elapsed() / (self.judged + 1) * self.pending.len() as u32;
        let is_worthwhile = time_left > 2 * (build_time + IDLE_INTERVAL) * (self.helpers + 1);
        self.helpers += u32::from(is_worthwhile);
        is_worthwhile
    }

    fn add(&mut self, case: &GradedCase, outcome: Outcome) -> Result<()> {
        self.judged += 1;
        self.seconds += outcome.seconds;
        self.record.add(case, outcome);
        let last_saved = self.saved.or(self.built.map(|(_, since)| since));
        if last_saved.is_none_or(|saved| saved.elapsed() >= SAVE_INTERVAL) {
            self.save()
        } else {
            Ok(())
        }
    }

    fn save(&mut self) -> Result<()> {
        self.saved = Some(Instant::now());
        self.path.as_ref().map_or(Ok(()), |path| self.record.save(path))
    }
}
