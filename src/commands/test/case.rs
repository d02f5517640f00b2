//! Judges one case on one target.

use std::time::Duration;

use toolkit_backends::legalise::Difference;
use toolkit_ir::opt::Level;
use toolkit_pipeline::{
    self as pipeline, BuiltIn, Content, ErrorKind, Input, Messages, Outcome, Profile, Program,
    Style, Transcript,
};
use toolkit_suites::compare::Mode;
use toolkit_suites::suite::{Case, Kind, Mismatch};
use toolkit_vms::FaultKind;

use super::job::Job;
use super::status_line::case_for;
use crate::commands::input::read_input;
use crate::commands::options::{EngineFlag, LevelFlag};
use crate::error::{Error, Result};
use crate::host::{self, ThisMachine, on_deep_stack};

/// An outside VM counts no steps, so it needs a clock.
const OUTSIDE_TIMEOUT: Duration = Duration::from_secs(60);
/// A case's output is held in memory.
const MOST_OUTPUT_BYTES: u64 = 256 << 20;

pub enum Verdict {
    Passed,
    /// Its expected result was rewritten.
    Blessed,
    Failed(String),
    Skipped(String),
}

/// The flags that bear on a verdict.
#[derive(Clone, Copy)]
pub struct Judge {
    pub level: LevelFlag,
    pub engine: EngineFlag,
    pub bless: bool,
}

impl Judge {
    pub fn judge(self, job: &Job) -> Result<Verdict> {
        if let Some(obstacle) = job.obstacle() {
            return Ok(Verdict::Skipped(obstacle.to_owned()));
        }
        let case = job.case;
        // Expected messages must not depend on where the suite lies.
        let name = case.source.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let input = Input { name, ..read_input(Some(&case.source))? };
        if let Content::Source(language) = job.content {
            let frontend = language.frontend;
            if case.kind == Kind::Tokens {
                let dump = on_deep_stack(|| {
                    pipeline::front_end_stage(language, &input.source()?, |it| frontend.tokens(it))
                })?;
                return self.compare_output(case, dump.as_bytes(), 0, "");
            }
            if case.kind == Kind::SyntaxOnly {
                on_deep_stack(|| {
                    pipeline::front_end_stage(language, &input.source()?, |it| {
                        frontend.check_syntax(it)
                    })
                })?;
            }
        }

        let must_be_refused = matches!(case.kind, Kind::Reject | Kind::SyntaxOnly);
        let accepted = || Verdict::Failed("it should be refused, but was accepted".to_owned());
        match self.prepare(input, job) {
            Ok(_) if must_be_refused => Ok(accepted()),
            Ok(program) if case.kind == Kind::Run => self.run(&program, job),
            Ok(_) => Ok(Verdict::Passed),
            Err(error) => match (error.kind(), &error.0.messages) {
                (ErrorKind::Inexpressible, _) if must_be_refused => Ok(accepted()),
                (ErrorKind::Inexpressible, Messages::About(_, errors)) => {
                    Ok(Verdict::Skipped(errors[0].message.clone()))
                }
                (ErrorKind::Refused | ErrorKind::Load, _) if must_be_refused => {
                    self.compare_refusal(job, &error)
                }
                _ => Err(error),
            },
        }
    }

    fn prepare(self, input: Input, job: &Job) -> Result<Program> {
        let configure = |profile| self.configure(profile, job.case);
        let program =
            on_deep_stack(|| input.into_program(job.content, job.profile.clone(), configure))?;
        // Bytecode that is not going to be run must still load.
        if job.case.kind != Kind::Run && program.origin.is_none() {
            program.load()?;
        }
        Ok(program)
    }

    fn configure(self, profile: Profile, case: &Case) -> pipeline::Result<Profile> {
        let file = case.settings.file.as_deref().unwrap_or(&case.source);
        let mut profile = profile.with_settings(&case.settings.profile, file, &ThisMachine)?;
        self.level.apply(&mut profile);
        self.engine.apply(&mut profile);
        let limits = &mut profile.config.limits;
        limits.output_bytes = limits.output_bytes.min(MOST_OUTPUT_BYTES);
        if let Some(outside) = &mut profile.outside {
            outside.timeout.get_or_insert(OUTSIDE_TIMEOUT);
        }
        Ok(profile)
    }

    fn run(self, program: &Program, job: &Job) -> Result<Verdict> {
        let case = job.case;
        let input = case.read_input()?;
        let mut output = Vec::new();
        let run = host::run(program, &mut &input[..], &mut output)?;
        let actual = Transcript { output, run };
        let report = actual.run.report();
        if let Outcome::OverBudget(budget) = actual.run.outcome()
            && !is_test_of_budget(case, budget)
        {
            // A small heap is the one budget that a warning can be about.
            if budget == FaultKind::MemoryLimit
                && let Some(heap @ Difference::HeapSize { .. }) =
                    excuse(program, job, &input, &actual)?
            {
                return Ok(skipped_as_warned(program, heap));
            }
            return Ok(Verdict::Failed(report.to_owned()));
        }

        let status = status(case, &actual);
        let expected = case_for(job, &actual.output, status)?;
        let verdict = self.compare_output(&expected, &actual.output, status, report)?;
        if let Verdict::Failed(_) = verdict {
            let Some(difference) = excuse(program, job, &input, &actual)? else {
                return Ok(verdict);
            };
            return Ok(skipped_as_warned(program, difference));
        }
        if has_own_wording(program, job) {
            let messages = program.warnings(Style::Plain) + report;
            if let failed @ Verdict::Failed(_) = self.compare_messages(case, &messages)? {
                return Ok(failed);
            }
        }
        Ok(verdict)
    }

    fn compare_output(
        self,
        case: &Case,
        output: &[u8],
        status: i32,
        fault: &str,
    ) -> Result<Verdict> {
        let mismatch = case.check(output, status, Mode::Text)?;
        if self.bless && (mismatch.is_some() || case.output.is_none()) {
            case.bless(output, status)?;
            return Ok(Verdict::Blessed);
        }
        Ok(match mismatch {
            None => Verdict::Passed,
            Some(Mismatch::Output(difference)) => {
                Verdict::Failed(format!("{difference}\n{}\n{fault}", difference.diff.trim_end()))
            }
            Some(status) => Verdict::Failed(format!("{status}\n{fault}")),
        })
    }

    /// `NAME.err` may leave out the advice to try another edition: that changes whenever an edition
    /// is added, though the case is refused for the same reason as before.
    fn compare_refusal(self, job: &Job, error: &Error) -> Result<Verdict> {
        let verdict = self.compare_messages(job.case, &error.render(Style::Plain))?;
        if matches!(verdict, Verdict::Failed(_))
            && let Content::Source(language) = job.content
            && let Messages::About(source, _) = &error.0.messages
            && let Some(errors) = on_deep_stack(|| Ok(language.frontend.lower(source).err()))?
        {
            let messages = Messages::About(source.clone(), errors).render(Style::Plain);
            if job.case.check_errors(messages.as_bytes())?.is_none() {
                return Ok(Verdict::Passed);
            }
        }
        Ok(verdict)
    }

    fn compare_messages(self, case: &Case, messages: &str) -> Result<Verdict> {
        if self.bless {
            case.bless_errors(messages.as_bytes())?;
        }
        Ok(match case.check_errors(messages.as_bytes())? {
            None => Verdict::Passed,
            Some(difference) => {
                Verdict::Failed(format!("the messages differ: {difference}\n{}", difference.diff))
            }
        })
    }
}

fn skipped_as_warned(program: &Program, difference: &Difference) -> Verdict {
    let part = if *difference == Difference::ExitStatus { "only the status" } else { "the result" };
    let target = &program.profile.name;
    Verdict::Skipped(format!("{part} differs, as warned: on the target `{target}`, {difference}"))
}

/// An expected status of 1 stands for a fault on any target.
fn status(case: &Case, transcript: &Transcript) -> i32 {
    if transcript.run.fault.is_some() && case.status == 1 {
        1
    } else {
        transcript.run.status.into()
    }
}

/// Running out of a budget is no result, unless the suite set that very budget, or the case expects
/// a message.
fn is_test_of_budget(case: &Case, budget: FaultKind) -> bool {
    let key = match budget {
        FaultKind::StepLimit => "steps",
        FaultKind::MemoryLimit => "memory",
        _ => "output",
    };
    let limits = case.settings.profile.get("limits");
    case.errors.is_some() || limits.is_some_and(|limits| limits.get(key).is_some())
}

/// `NAME.err` holds the words of the language's own target, at the default level.
fn has_own_wording(program: &Program, job: &Job) -> bool {
    let profile = &program.profile;
    if profile.outside.is_some() {
        return false;
    }
    let Content::Source(language) = job.content else { return true };
    profile.base.name() == language.default_profile.name() && profile.level == Level::default()
}

/// The warning that accounts for a failure. The evaluator must pass the case, or the case is wrong.
fn excuse<'p>(
    program: &'p Program,
    job: &Job,
    input: &[u8],
    actual: &Transcript,
) -> Result<Option<&'p Difference>> {
    let (Some(origin), Content::Source(language)) = (&program.origin, job.content) else {
        return Ok(None);
    };
    if origin.differences.is_empty() {
        return Ok(None);
    }
    let mut evaluator = Profile::built_in(BuiltIn::EVALUATOR)?;
    evaluator.config.limits.output_bytes = MOST_OUTPUT_BYTES;
    let oracle = on_deep_stack(|| pipeline::compile(language, &origin.source, &evaluator))?;
    let expected = Transcript::of(&oracle, input)?;
    let status = status(job.case, &expected);
    let case = case_for(job, &expected.output, status)?;
    if case.check(&expected.output, status, Mode::Text)?.is_some() {
        return Ok(None);
    }
    Ok(pipeline::excuse(program, &oracle, input, &expected, actual))
}
