//! One submission on one case: the commands that are run, and the verdict that follows.

use std::fs;

use toolkit_sandbox::{End, Finished};
use toolkit_suites::At;
use toolkit_suites::compare::{Comparison, Mode};
use toolkit_suites::suite::Mismatch;

use super::away;
use super::checker::check;
use super::commands::Answer;
use super::ending::{abnormal_end, is_crash, signal_of_program};
use super::link::Execution;
use super::signs::crash_in;
use super::trusted::TrustedRunner;
use super::workspace::Workspace;
use crate::assignment::{Expectation, GradedCase, Protocol, Task};
use crate::cause::Cause;
use crate::fingerprint::Fingerprint;
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

/// Gives one case its verdict.
pub fn judge(
    workspace: &mut Workspace<'_>,
    trusted: &mut TrustedRunner<'_>,
    case: &GradedCase,
) -> Outcome {
    let seconds_before = workspace.seconds + trusted.seconds;
    let mut outcome = Trial { workspace, trusted, case }.outcome().unwrap_or_else(|stop| *stop);
    // A command that never started has not refused the program, though it looks that way.
    let is_a_refusal = case.expectation == Expectation::Invalid;
    if let Some(sign) = workspace.sign.take()
        && (!outcome.passed() || is_a_refusal && sign.is_certain)
    {
        outcome = Outcome { log: outcome.log, ..Outcome::blank(outcome.stage, sign.blank) };
    }
    let milliseconds = (1000.0 * (workspace.seconds + trusted.seconds - seconds_before)).round();
    Outcome { seconds: milliseconds / 1000.0, ..workspace.site.unless_disk_is_full(outcome) }
}

struct Trial<'a, 'b, 'c> {
    workspace: &'a mut Workspace<'b>,
    trusted: &'a mut TrustedRunner<'c>,
    case: &'a GradedCase,
}

impl Trial<'_, '_, '_> {
    fn outcome(&mut self) -> Result<Outcome, Stop> {
        let (site, case) = (self.workspace.site, self.case);
        let source = fs::read(&case.case.source).at(&case.case.source)?;
        match site.assignment.task {
            Task::Interpreter => self.run_submitted("source", &source),
            Task::Vm => {
                let bytecode = self.trusted.bytecode(site, case)?;
                self.run_submitted("bytecode", &bytecode)
            }
            task => {
                let finished = self.workspace.compile(case, &source)?;
                if let Some(outcome) = self.judge_acceptance(&finished)? {
                    return Ok(outcome);
                }
                let product = self.workspace.product(case, finished)?;
                if task == Task::Lexer {
                    return self.compare_printed(&product, case.case.status);
                }
                let mut outcome = self.run_product(&product).unwrap_or_else(|stop| *stop);
                if !outcome.passed()
                    && let Some(blank) = away::spoilt_by_text_mode(&product)
                {
                    outcome = Outcome { log: outcome.log, ..Outcome::blank(outcome.stage, blank) };
                }
                Ok(Outcome { bytecode: Some(Fingerprint::short(&product)), ..outcome })
            }
        }
    }

    fn run_product(&mut self, product: &[u8]) -> Result<Outcome, Stop> {
        match self.workspace.link(self.case, product)? {
            Some(linked) => {
                self.judge_link(&linked)?;
                if self.workspace.runs_linked_program() {
                    self.run_linked()
                } else {
                    self.run_on_our_vm(&self.workspace.linked_program(&linked)?)
                }
            }
            None if self.workspace.has_own_vm() => self.run_submitted("bytecode", product),
            None => self.run_on_our_vm(product),
        }
    }

    fn judge_link(&self, finished: &Finished) -> Result<(), Stop> {
        let (verdict, stage) = (Verdict::LinkFailed, Stage::Link);
        let log = [&finished.stdout[..], &finished.stderr].concat();
        let message = match finished.end {
            End::Exited(0) if self.workspace.has_linked_program() => return Ok(()),
            End::Exited(0) => "no program came of it".to_owned(),
            End::Exited(status) if !is_crash(status) => first_complaint(&log)
                .unwrap_or_else(|| format!("the link command exited with status {status}")),
            _ => {
                let budget = &self.workspace.site.assignment.limits.case;
                return Err(abnormal_end(finished, budget, verdict, stage).into());
            }
        };
        Err(Outcome::new(verdict, stage, message).with_log(&log).into())
    }

    fn run_linked(&mut self) -> Result<Outcome, Stop> {
        let Execution { finished, steps } = self.workspace.run_linked(self.case)?;
        let limit = self.case.steps;
        if steps.is_some_and(|steps| steps > limit) {
            let message = format!("it went over the limit of {limit} steps");
            let cause = Cause::new(&message, "if that is too strict, raise `steps` under [limits]");
            let outcome = Outcome::new(Verdict::TimeLimit, Stage::Run, message);
            return Ok(Outcome { cause: Some(cause), steps: Some(limit), ..outcome });
        }
        let (End::Exited(status), None) = (finished.end, signal_of_program(&finished)) else {
            let budget = &self.workspace.site.assignment.limits.case;
            return Ok(abnormal_end(&finished, budget, Verdict::RuntimeError, Stage::Run));
        };
        let outcome = Outcome { steps, ..self.compare_printed(&finished.stdout, status)? };
        Ok(if outcome.passed() || !outcome.log.is_empty() {
            outcome
        } else {
            outcome.with_log(&finished.stderr)
        })
    }

    /// Nothing if the program was rightly accepted and there is more to do with it.
    fn judge_acceptance(&self, finished: &Finished) -> Result<Option<Outcome>, Stop> {
        let stage = Stage::Compile;
        let status = self.exit_status(finished, Verdict::CompilerCrashed, stage)?;
        let fail = |verdict, message: String| {
            let log = if finished.stderr.is_empty() && status != 0 {
                &finished.stdout
            } else {
                &finished.stderr
            };
            Ok(Some(Outcome::new(verdict, stage, message).with_log(log)))
        };
        let exited = format!("it exited with status {status}");
        let printed = away::with_linux_line_ends(&finished.stdout);
        let (accepts, evidence) = match (self.workspace.answer(), &printed[..]) {
            (Answer::Word { .. }, _) if status != 0 => {
                return fail(Verdict::CompilerCrashed, exited + ", and must exit with 0");
            }
            (Answer::Word { valid, invalid }, printed) => {
                let is_invalid = self.case.expectation == Expectation::Invalid;
                let (right, wrong) = if is_invalid { (invalid, valid) } else { (valid, invalid) };
                let differs = |word: &str| {
                    Comparison::from(self.case.mode())
                        .difference(format!("{word}\n").as_bytes(), printed)
                };
                if let (Some(difference), Some(_)) = (differs(right), differs(wrong)) {
                    return Ok(Some(wrong_answer(Mismatch::Output(difference))));
                }
                let accepts = differs(valid).is_none();
                (accepts, format!("it printed {}", if accepts { valid } else { invalid }))
            }
            _ => (status == 0, exited),
        };
        match (self.case.expectation, accepts) {
            (Expectation::Invalid, true) => fail(Verdict::AcceptedInvalid, evidence),
            (Expectation::Valid | Expectation::Output, false) => {
                fail(Verdict::RejectedValid, evidence)
            }
            (Expectation::Invalid, false) | (Expectation::Valid, true) => {
                Ok(Some(Outcome::accepted(stage)))
            }
            (Expectation::Output, true) => Ok(None),
        }
    }

    /// The status of a command that ended by itself; a crash gets the verdict `on_crash`.
    fn exit_status(
        &self,
        finished: &Finished,
        on_crash: Verdict,
        stage: Stage,
    ) -> Result<i32, Stop> {
        // A program that is run may mean any status, even one that a shell uses for a crash.
        let is_meant = |status| {
            stage == Stage::Run
                && self.case.expectation == Expectation::Output
                && (status == self.case.case.status || self.case.mode().status_is_last_line())
                && signal_of_program(finished).is_none()
        };
        if let End::Exited(status @ 1..) = finished.end
            && !is_crash(status)
            && let Some(how) = crash_in(&finished.stderr)
        {
            return Err(Outcome::new(on_crash, stage, how).with_log(&finished.stderr).into());
        }
        match finished.end {
            End::Exited(status) if is_meant(status) || !is_crash(status) => Ok(status),
            _ => Err(abnormal_end(
                finished,
                &self.workspace.site.assignment.limits.case,
                on_crash,
                stage,
            )
            .into()),
        }
    }

    /// Runs the submission's interpreter or VM on a program, which it knows by `placeholder`.
    fn run_submitted(&mut self, placeholder: &str, program: &[u8]) -> Result<Outcome, Stop> {
        let finished = self.workspace.run(self.case, placeholder, program)?;
        let status = self.exit_status(&finished, Verdict::RuntimeError, Stage::Run)?;
        let exited =
            |verdict| Outcome::new(verdict, Stage::Run, format!("it exited with status {status}"));
        let outcome = match self.case.expectation {
            Expectation::Invalid if status == 0 => exited(Verdict::AcceptedInvalid),
            Expectation::Invalid => Outcome::accepted(Stage::Run),
            _ => match self.compare_printed(&finished.stdout, status)? {
                failed if !failed.passed() && status != 0 && status != self.case.case.status => {
                    Outcome { difference: failed.difference, ..exited(Verdict::RuntimeError) }
                }
                outcome => outcome,
            },
        };
        Ok(if outcome.passed() { outcome } else { outcome.with_log(&finished.stderr) })
    }

    fn run_on_our_vm(&mut self, bytecode: &[u8]) -> Result<Outcome, Stop> {
        let run = self.trusted.run(self.workspace.site, self.case, bytecode)?;
        // That course looks at the output alone, so a fault after the last line costs nothing.
        let ignores_status =
            self.workspace.site.assignment.recipe.protocol == Some(Protocol::Mandrill2026);
        let status = if ignores_status { self.case.case.status } else { run.status };
        let outcome = match (self.compare(&run.stdout, status)?, run.fault) {
            // A case may expect a fault, by its exit status.
            (compared, Some(fault)) if !compared.passed() && compared.credit.is_none() => {
                Outcome { difference: compared.difference, ..fault }
            }
            (compared, _) => compared,
        };
        Ok(Outcome { steps: run.steps, ..outcome })
    }

    /// For what a program of this machine's has written, and not one of our VMs.
    fn compare_printed(&mut self, printed: &[u8], status: i32) -> Result<Outcome, Stop> {
        self.compare(&away::with_linux_line_ends(printed), status)
    }

    fn compare(&mut self, stdout: &[u8], status: i32) -> Result<Outcome, Stop> {
        let (site, case) = (self.workspace.site, &self.case.case);
        let is_compared = case.output.is_some() && site.assignment.checker.is_none();
        let mismatch = if is_compared {
            case.check(stdout, status, Mode::Lines)?
        } else if status != case.status {
            Some(Mismatch::Status { expected: case.status, actual: status })
        } else {
            None
        };
        let mut outcome = match (mismatch, &site.assignment.checker) {
            (Some(mismatch), _) => wrong_answer(mismatch),
            (None, Some(checker)) => check(self.trusted, site, self.case, checker, stdout)?,
            (None, None) => Outcome::accepted(Stage::Compare),
        };
        // To print nothing is everybody's wrong answer.
        if outcome.verdict == Verdict::WrongAnswer && !stdout.trim_ascii().is_empty() {
            outcome.printed = Some(Fingerprint::short(stdout));
        }
        Ok(outcome)
    }
}

/// Assemblers and linkers open with a heading, which ends in a colon.
fn first_complaint(log: &[u8]) -> Option<String> {
    let log = String::from_utf8_lossy(log);
    let is_minor = |line: &str| line.ends_with(':') || line.to_lowercase().contains("warning");
    let line = log.lines().map(str::trim).find(|line| !line.is_empty() && !is_minor(line))?;
    Some(line.chars().take(200).collect())
}

fn wrong_answer(mismatch: Mismatch) -> Outcome {
    let outcome = Outcome::new(Verdict::WrongAnswer, Stage::Compare, mismatch.to_string());
    match mismatch {
        Mismatch::Output(difference) => Outcome { difference: Some(difference.into()), ..outcome },
        Mismatch::Status { .. } => outcome,
    }
}
