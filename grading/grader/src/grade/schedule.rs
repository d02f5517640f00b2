//! Keeping every core busy.
//!
//! A worker takes a whole submission, since building is dear and two cases in one folder could
//! spoil each other's files. When none is left, it joins a slow one with a copy of its own.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use toolkit_suites::{Error, Result};

use super::record::Record;
use super::settle::settle;
use super::{Observer, Options};
use crate::assignment::GradedCase;
use crate::fingerprint::Fingerprint;
use crate::judge::{Entrant, Findings, Ours, Scratch, Site, Workspace, judge};
use crate::{Outcome, Stage};

/// A kill loses no more work than this, besides the cases that were running.
const SAVE_INTERVAL: Duration = Duration::from_millis(250);
const IDLE_INTERVAL: Duration = Duration::from_millis(5);

/// One submission to one assignment.
pub struct Errand<'a> {
    pub site: &'a Site<'a>,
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

pub struct Done<'a> {
    pub site: &'a Site<'a>,
    pub entrant: Entrant<'a>,
    pub record: Record,
}

struct Crew<'a, 'b> {
    errands: &'b [Errand<'a>],
    options: &'b Options,
    observer: &'b dyn Observer,
    claimed: AtomicUsize,
    /// Workers that still have a submission of their own, or may take one.
    leading: AtomicUsize,
    has_failed: AtomicBool,
}

/// Fails only if results cannot be kept; any other trouble becomes a verdict.
pub fn run<'a>(
    errands: Vec<Errand<'a>>,
    scratch: &Scratch,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<Done<'a>>> {
    let (claimed, leading, has_failed) = Default::default();
    let crew = Crew { errands: &errands, options, observer, claimed, leading, has_failed };
    let mut result = Ok(());
    let work =
        |_: &()| crew.work(scratch).inspect_err(|_| crew.has_failed.store(true, Ordering::Relaxed));
    let seats = vec![(); options.workers.count];
    options
        .workers
        .for_each(&seats, work, |_, ended| result = result.clone().and(ended))
        .map_err(Error::new)?;
    result?;
    let done = |Errand { site, entrant, state }| Done {
        site,
        entrant,
        record: state.into_inner().unwrap_or_else(PoisonError::into_inner).record,
    };
    Ok(errands.into_iter().map(done).collect())
}

impl<'a> Crew<'a, '_> {
    fn work(&self, scratch: &Scratch) -> Result<()> {
        let ours = &mut Ours::new(scratch)?;
        self.leading.fetch_add(1, Ordering::SeqCst);
        let leader = Leader(&self.leading);
        while let Some(errand) = self.errands.get(self.claimed.fetch_add(1, Ordering::SeqCst)) {
            if !self.has_failed.load(Ordering::Relaxed) {
                self.lead(errand, ours)?;
            }
        }
        drop(leader);
        while self.leading.load(Ordering::SeqCst) > 0 {
            match self.errands.iter().find(|errand| errand.state().enlist()) {
                Some(errand) => {
                    if let Ok(workspace) =
                        Workspace::open(errand.site, errand.entrant, &mut Findings::default())
                    {
                        self.judge_pending(errand, workspace, ours)?;
                    }
                }
                None => thread::sleep(IDLE_INTERVAL),
            }
        }
        Ok(())
    }

    fn lead(&self, errand: &Errand<'a>, ours: &mut Ours<'_>) -> Result<()> {
        let (site, started) = (errand.site, Instant::now());
        let pending = errand.resume(self.options);
        self.observer.advance(site.assignment.cases.len() - pending, false);
        if pending == 0 {
            return Ok(());
        }
        let mut findings = Findings::default();
        let opened = Workspace::open(site, errand.entrant, &mut findings);
        findings.build_seconds = started.elapsed().as_millis() as f64 / 1000.0;
        let mut state = errand.state();
        state.record.findings = findings;
        match opened {
            Ok(workspace) => {
                state.built = Some((started.elapsed(), Instant::now()));
                drop(state);
                self.judge_pending(errand, workspace, ours)
            }
            Err(failure) => {
                state.record.failure = Some(*failure);
                self.observer.advance(pending, true);
                state.save()
            }
        }
    }

    fn judge_pending(
        &self,
        errand: &Errand<'a>,
        mut workspace: Workspace<'_>,
        ours: &mut Ours<'_>,
    ) -> Result<()> {
        let time_limit = errand.site.assignment.limits.submission_seconds;
        while !self.has_failed.load(Ordering::Relaxed) {
            let mut state = errand.state();
            let Some(case) = state.pending.pop_front() else { break };
            let has_time = state.seconds <= time_limit;
            drop(state);
            if has_time {
                let outcome = judge(&mut workspace, ours, case);
                errand.state().add(case, outcome)?;
            }
            self.observer.advance(1, true);
        }
        errand.state().save()
    }
}

/// Counts a worker out however it stops, so that the others never wait for it in vain.
struct Leader<'a>(&'a AtomicUsize);

impl Drop for Leader<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl<'a> Errand<'a> {
    pub fn new(site: &'a Site<'a>, entrant: Entrant<'a>) -> Errand<'a> {
        Errand { site, entrant, state: Mutex::default() }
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
        let record =
            Record::resume(path.as_deref().filter(|_| !is_forced), self.site, self.entrant);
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
    fn enlist(&mut self) -> bool {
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
