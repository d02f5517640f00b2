//! A built submission with our own compiler beside it. A program counts against the submission only
//! if our compiler, judged in the same way, gets it right.

use std::path::PathBuf;

use toolkit_suites::suite::Draft;
use toolkit_suites::{Error, Result};

use super::ground::Ground;
use super::programs::Judge;
use crate::assignment::{Expectation, GradedCase, Task};
use crate::judge::{Entrant, Findings, TrustedRunner, Workspace, judge};
use crate::submission::Submission;
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

/// What shrinking one program may take.
const MOST_TRIALS: u32 = 2000;
const MOST_SECONDS: f64 = 300.0;

/// To wait for the full time limit at each step would make shrinking an endless loop take an hour.
/// So a trial gets this many times the longest that the submission has needed, and the least below.
const PATIENCE: f64 = 8.0;
const LEAST_PATIENCE_SECONDS: f64 = 0.3;

pub struct Bench<'a> {
    ground: &'a Ground<'a>,
    student: Workspace<'a>,
    ours: Workspace<'a>,
    trusted: TrustedRunner<'a>,
    folder: PathBuf,
    /// The longest that a valid program has taken to pass. `None` until one has.
    slowest: Option<f64>,
    /// Since [`Bench::begin_program`].
    trials: u32,
    pub seconds: f64,
    /// The programs that our own compiler failed too.
    pub set_aside: u64,
    /// The trials that went wrong on our side.
    pub troubles: Vec<Outcome>,
}

impl<'a> Bench<'a> {
    pub fn open(
        ground: &'a Ground<'a>,
        submission: &Submission,
        findings: &mut Findings,
    ) -> Result<Bench<'a>, Stop> {
        let site = ground.site;
        Ok(Bench {
            ground,
            student: Workspace::open(site, Entrant::Student(submission), findings)?,
            ours: Workspace::open(site, Entrant::Reference, &mut Findings::default())?,
            trusted: TrustedRunner::new(site.scratch)?,
            folder: site.scratch.new_folder()?,
            slowest: None,
            trials: 0,
            seconds: 0.0,
            set_aside: 0,
            troubles: Vec::new(),
        })
    }

    pub fn begin_program(&mut self) {
        (self.trials, self.seconds) = (0, 0.0);
    }

    pub fn has_passed_a_valid_program(&self) -> bool {
        self.slowest.is_some()
    }

    /// Within the assignment's own limits. `None` unless the submission is at fault.
    pub fn failure(&mut self, program: &Draft) -> Option<Outcome> {
        self.student.hurry = None;
        self.trial(program)
    }

    /// Whether it passes every case of the assignment's suite, if that can be told.
    pub fn passes_suite(&mut self) -> Option<bool> {
        self.student.hurry = None;
        for case in &self.ground.site.assignment.cases {
            match judge(&mut self.student, &mut self.trusted, case).verdict {
                Verdict::Accepted => {}
                Verdict::GraderError => return None,
                _ => return Some(false),
            }
        }
        Some(true)
    }

    fn trial(&mut self, program: &Draft) -> Option<Outcome> {
        let case = match self.ground.case(program, &self.folder, "program") {
            Ok(case) => case,
            Err(error) => {
                self.troubles.push(Outcome::blank(Stage::Compile, error.into()));
                return None;
            }
        };
        let outcome = judge(&mut self.student, &mut self.trusted, &case);
        self.trials += 1;
        self.seconds += outcome.seconds;
        if outcome.passed() {
            if case.expectation != Expectation::Invalid {
                self.slowest = Some(outcome.seconds.max(self.slowest.unwrap_or(0.0)));
            }
            return None;
        }
        if !judge(&mut self.ours, &mut self.trusted, &case).passed() {
            self.set_aside += 1;
            return None;
        }
        if outcome.verdict == Verdict::GraderError {
            self.troubles.push(outcome);
            return None;
        }
        Some(outcome)
    }
}

impl Judge for Bench<'_> {
    fn judge(&mut self, program: &Draft) -> Option<Verdict> {
        self.student.hurry =
            self.slowest.map(|seconds| (PATIENCE * seconds).max(LEAST_PATIENCE_SECONDS));
        Some(self.trial(program)?.verdict)
    }

    fn is_spent(&self) -> bool {
        self.trials >= MOST_TRIALS || self.seconds >= MOST_SECONDS
    }
}

/// The expected tokens of a generated program are those that our lexer lists. A course with a
/// format of its own would have every student fail.
pub fn check_token_format(ground: &Ground<'_>) -> Result<()> {
    let site = ground.site;
    if site.assignment.task != Task::Lexer {
        return Ok(());
    }
    let opened = Workspace::open(site, Entrant::Reference, &mut Findings::default());
    let mut ours = opened.map_err(|stop| Error::new(stop.summary()))?;
    let mut trusted = TrustedRunner::new(site.scratch)?;
    let passes = |case: &GradedCase| judge(&mut ours, &mut trusted, case).passed();
    if site.assignment.cases.iter().any(passes) {
        return Ok(());
    }
    let problem = "its tokens are not listed as `toolkit --emit tokens` lists them, so there is nothing to compare with";
    Err(Error::at(&site.assignment.suite, problem))
}
