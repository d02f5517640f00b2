//! `toolkit test`: runs suites against our own compiler and VMs.

mod case;
mod job;
mod slow;
mod status_line;
mod tally;

use std::path::PathBuf;

use case::{Judge, Verdict};
use job::{Job, jobs_of};
use slow::SlowCases;
use tally::Tally;
use toolkit_pipeline::{BuiltIn, LANGUAGES, Language, Profile, SETTING_KEYS, TARGETS};
use toolkit_suites::files::with_slashes;
use toolkit_suites::parallel::Workers;
use toolkit_suites::suite::{Case, Discovery};

use super::options::{EngineFlag, LanguageFlag, LevelFlag};
use super::output::print;
use crate::error::{Error, Result};
use crate::host::load_profile;

const EVERY_TARGET: &str = "all";

/// Run golden suites
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  toolkit test cases
  toolkit test cases --target all -O2
  toolkit test cases --target course-vm.toml")]
pub struct Arguments {
    /// Folders of cases, or single cases
    #[arg(required = true, value_name = "DIR")]
    suites: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageFlag,
    /// A target, a profile, or `all`; may be repeated [default: each case's own]
    #[arg(long = "target", value_name = "T")]
    targets: Vec<String>,
    #[command(flatten)]
    engine: EngineFlag,
    #[command(flatten)]
    level: LevelFlag,
    /// Make the present results the expected ones
    #[arg(long)]
    bless: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let profiles = self.profiles()?;
        if self.bless && profiles.len() > 1 {
            return Err(Error::usage("`--bless` takes its results from one target"));
        }
        let cases = self.cases()?;
        let mut jobs = Vec::new();
        for case in &cases {
            jobs.extend(jobs_of(case, &profiles, self.language.lang)?);
        }
        status_line::mark_official_folders(&mut jobs)?;
        // `all` means every target that a case is for, so the others are not worth a line.
        if self.names_every_target() {
            jobs.retain(|job| job.obstacle().is_none());
        }
        let has_table = profiles.len() > 1;
        let tally = self.run(&jobs, !has_table)?;
        if has_table {
            print(tally.table(&profiles))?;
        }
        print(tally.summary())?;
        Ok(tally.has_failures().into())
    }

    fn names_every_target(&self) -> bool {
        self.targets.iter().any(|name| name == EVERY_TARGET)
    }

    fn profiles(&self) -> Result<Vec<Profile>> {
        let mut profiles = Vec::new();
        if self.names_every_target() {
            for built_in in BuiltIn::all() {
                profiles.push(Profile::built_in(built_in)?);
            }
        }
        for name in &self.targets {
            if name != EVERY_TARGET {
                profiles.push(load_profile(name)?);
            }
        }
        Ok(profiles)
    }

    fn cases(&self) -> Result<Vec<Case>> {
        let wants_ir = self.language.lang.is_some_and(|it| it.extension == Language::IR_EXTENSION);
        let mut extensions: Vec<&str> = LANGUAGES.iter().map(|it| it.extension).collect();
        extensions.retain(|&extension| extension != Language::IR_EXTENSION || wants_ir);
        let mut common_extensions = Vec::new();
        for format in TARGETS.iter().map(|target| target.format()) {
            extensions.extend([format.bytecode_extension, format.text_extension]);
            if format.has_common_extension {
                common_extensions.push(format.bytecode_extension);
            }
        }
        if let Some(borrowed) = self.language.lang.and_then(|it| it.borrowed_extension) {
            extensions.push(borrowed);
            if !self.bless {
                common_extensions.push(borrowed);
            }
        }
        extensions.dedup();
        let discovery = Discovery {
            extensions: &extensions,
            common_extensions: &common_extensions,
            profile_keys: SETTING_KEYS,
            blessing: self.bless,
            ..Discovery::default()
        };
        let mut cases = Vec::new();
        for suite in &self.suites {
            cases.extend(discovery.cases(suite)?);
        }
        Ok(cases)
    }

    /// Judges the jobs on every core, and prints their verdicts in order.
    fn run(&self, jobs: &[Job], lists_skips: bool) -> Result<Tally> {
        let judge = Judge { level: self.level, engine: self.engine, bless: self.bless };
        let slow = SlowCases::default();
        let mut tally = Tally::default();
        let mut printed = Ok(());
        let work = |job: &Job| {
            let verdict = slow.time(job.title(), || judge.judge(job));
            verdict.unwrap_or_else(|error| Verdict::Failed(error.to_string()))
        };
        let done = |job: &Job, verdict: Verdict| {
            tally.record(job, &verdict);
            if printed.is_ok() {
                printed = print(describe(job, &verdict, lists_skips));
            }
        };
        slow.watch(|| Workers::default().for_each(jobs, work, done))
            .map_err(|cause| Error::usage(format!("cannot start a thread: {cause}")))?;
        printed?;
        Ok(tally)
    }
}

fn describe(job: &Job, verdict: &Verdict, lists_skips: bool) -> String {
    match verdict {
        Verdict::Blessed => {
            format!("blessed {}\n", toolkit_source::printable(&with_slashes(&job.case.source)))
        }
        Verdict::Failed(report) => format!("FAILED {}\n{}\n", job.title(), indent(report)),
        Verdict::Skipped(reason) if lists_skips => format!("skipped {}: {reason}\n", job.title()),
        Verdict::Skipped(_) | Verdict::Passed => String::new(),
    }
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
