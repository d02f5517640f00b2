//! Judges one case on one target.

use std::time::Duration;

use toolkit_backends::legalise::Difference;
use toolkit_suites::compare::Mode;
use toolkit_suites::suite::{Case, Kind as Expectation, Mismatch};

use super::{Arguments, Job};
use crate::commands::input::{Content, Input};
use crate::error::{Error, Kind, Messages, Result, Style};
use crate::pipeline;
use crate::profile::Profile;
use crate::program::Program;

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

pub fn judge(job: &Job, arguments: &Arguments) -> Result<Verdict> {
    if let Some(obstacle) = job.obstacle() {
        return Ok(Verdict::Skipped(obstacle.to_owned()));
    }
    let case = job.case;
    // Expected messages must not depend on where the suite lies.
    let name = case.source.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let input = Input { name, ..Input::read(Some(&case.source))? };
    let judge = Judge { case, bless: arguments.bless };
    match (case.kind, job.content) {
        (Expectation::Tokens, Content::Source(language)) => {
            let dump =
                pipeline::front(&input.source()?, |source| language.frontend.tokens(source))?;
            return judge.output(dump.as_bytes(), 0, "");
        }
        (Expectation::SyntaxOnly, Content::Source(language)) => {
            pipeline::front(&input.source()?, |source| language.frontend.check_syntax(source))?;
        }
        _ => {}
    }
    let program = input.into_program(job.content, job.target.clone(), |profile| {
        configure(profile, case, arguments)
    });
    match (case.kind, program.and_then(|program| loads(program, case))) {
        (_, Err(error)) if error.kind == Kind::Usage => Err(error),
        (Expectation::Reject | Expectation::SyntaxOnly, Err(error))
            if error.kind != Kind::Inexpressible =>
        {
            judge.messages(&error.messages.render(Style::Plain))
        }
        (Expectation::Reject | Expectation::SyntaxOnly, _) => {
            Ok(Verdict::Failed("it should be refused, but was accepted".to_owned()))
        }
        (_, Err(Error { kind: Kind::Inexpressible, messages: Messages::About(_, errors) })) => {
            Ok(Verdict::Skipped(errors[0].message.clone()))
        }
        (_, Err(error)) => Err(error),
        (Expectation::Run, Ok(program)) => judge.run(&program, job),
        (_, Ok(_)) => Ok(Verdict::Passed),
    }
}

fn configure(profile: Profile, case: &Case, arguments: &Arguments) -> Result<Profile> {
    let mut profile = profile.with_settings(
        &case.settings.profile,
        case.settings.file.as_deref().unwrap_or(&case.source),
    )?;
    profile.level = arguments.level.level.unwrap_or(profile.level);
    profile.config.engine = arguments.engine.engine.unwrap_or(profile.config.engine);
    profile.config.limits.output_bytes = profile.config.limits.output_bytes.min(MOST_OUTPUT_BYTES);
    profile
        .outside
        .iter_mut()
        .for_each(|outside| _ = outside.timeout.get_or_insert(OUTSIDE_TIMEOUT));
    Ok(profile)
}

/// Bytecode that is not going to be run must still load.
fn loads(program: Program, case: &Case) -> Result<Program> {
    if case.kind != Expectation::Run && program.origin.is_none() {
        program.load()?;
    }
    Ok(program)
}

struct Judge<'j> {
    case: &'j Case,
    bless: bool,
}

impl Judge<'_> {
    fn run(&self, program: &Program, job: &Job) -> Result<Verdict> {
        let mut output = Vec::new();
        let run = program.run(&mut &self.case.read_input()?[..], &mut output)?;
        // An expected status of 1 stands for a fault on any target.
        let status =
            if run.fault.is_some() && self.case.status == 1 { 1 } else { run.status.into() };
        let fault = run.fault().unwrap_or_default();
        // Running out of a budget is no result, unless the suite is there to test that.
        if matches!(run.outcome(), "step_limit" | "output_limit")
            && !self.case.settings.profile.contains_key("limits")
            && self.case.errors.is_none()
        {
            return Ok(Verdict::Failed(fault.to_owned()));
        }
        let has_own_wording = program.profile.outside.is_none()
            && match job.content {
                Content::Source(language) => {
                    program.profile.base == language.default_target
                        && program.profile.level == Default::default()
                }
                _ => true,
            };
        match (self.output(&output, status, fault)?, &program.origin) {
            (Verdict::Passed, _) if has_own_wording => self.messages(&(program.warnings() + fault)),
            (Verdict::Blessed, _) if has_own_wording => {
                self.messages(&(program.warnings() + fault)).map(|_| Verdict::Blessed)
            }
            (Verdict::Failed(report), Some(origin)) => {
                // A warning about the exit status does not excuse wrong output.
                let has_right_output = run.fault.is_none()
                    && matches!(
                        self.case.check(&output, status, Mode::Text)?,
                        Some(Mismatch::Status { .. })
                    );
                let excuse = origin
                    .differences
                    .iter()
                    .find(|warning| (**warning == Difference::ExitStatus) == has_right_output);
                let part = if has_right_output { "only the status" } else { "the result" };
                Ok(excuse.map_or(Verdict::Failed(report), |warning| {
                    Verdict::Skipped(format!("{part} differs, as warned: {warning}"))
                }))
            }
            (verdict, _) => Ok(verdict),
        }
    }

    fn output(&self, output: &[u8], status: i32, fault: &str) -> Result<Verdict> {
        let mismatch = self.case.check(output, status, Mode::Text)?;
        if self.bless && (mismatch.is_some() || self.case.output.is_none()) {
            self.case.bless(output, status)?;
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

    fn messages(&self, messages: &str) -> Result<Verdict> {
        if self.bless {
            self.case.bless_errors(messages.as_bytes())?;
        }
        Ok(match self.case.check_errors(messages.as_bytes())? {
            None => Verdict::Passed,
            Some(difference) => {
                Verdict::Failed(format!("the messages differ: {difference}\n{}", difference.diff))
            }
        })
    }
}
