//! `toolkit test`: runs suites against our own compiler and VMs.

mod case;
mod tally;

use std::path::PathBuf;

use toolkit_formats::Format;
use toolkit_frontends::Language;
use toolkit_source::printable;
use toolkit_suites::parallel::Workers;
use toolkit_suites::suite::{Case, Discovery};

use super::input::{self, Content, Input};
use super::options::{EngineFlag, LanguageFlag, LevelFlag};
use super::output::print;
use crate::error::{Error, Result};
use crate::pipeline;
use crate::profile::{Profile, SETTING_KEYS};
use case::Verdict;
use tally::Tally;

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

/// One case on one target.
struct Job<'j> {
    case: &'j Case,
    content: Content,
    /// `None` for the case's own.
    target: Option<Profile>,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let is_all = self.targets.iter().any(|name| name == EVERY_TARGET);
        let named = self.targets.iter().map(String::as_str).filter(|&name| name != EVERY_TARGET);
        let names =
            Profile::built_in_names().filter(|_| is_all).map(|name| name as &str).chain(named);
        let targets = names.map(Profile::load).collect::<Result<Vec<_>>>()?;
        if self.bless && targets.len() > 1 {
            return Err(Error::usage("`--bless` takes its results from one target"));
        }
        let discovery = Discovery {
            extensions: &input::extensions(),
            profile_keys: SETTING_KEYS,
            blessing: self.bless,
        };
        let cases = self
            .suites
            .iter()
            .map(|suite| discovery.cases(suite))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        let mut jobs = Vec::new();
        for case in &cases {
            check_settings(case)?;
            let content = self.content(case)?;
            let own = case.settings.targets.iter().flatten().filter(|_| targets.is_empty());
            let chosen: Vec<Profile> = targets
                .iter()
                .cloned()
                .map(Ok)
                .chain(own.map(|name| Profile::load(name)))
                .collect::<Result<_>>()?;
            jobs.extend(chosen.is_empty().then_some(Job { case, content, target: None }));
            let each = chosen.into_iter().map(|target| Job { case, content, target: Some(target) });
            jobs.extend(each.filter(|job| !is_all || job.obstacle().is_none()));
        }
        self.run(&jobs, &targets)
    }

    /// A suite's `lang` outranks `--lang`, and applies to its own kind of source only.
    fn content(&self, case: &Case) -> Result<Content> {
        let in_suite = case.settings.lang.as_deref().map(pipeline::language).transpose()?;
        let content = Input::read(Some(&case.source))?.content(None, None)?;
        let Content::Source(implied) = content else { return Ok(content) };
        let suits = |language: &&Language| language.extension == implied.extension;
        Ok(Content::Source(
            in_suite.filter(suits).or(self.language.lang.filter(suits)).unwrap_or(implied),
        ))
    }

    fn run(&self, jobs: &[Job], targets: &[Profile]) -> Result<u8> {
        let (mut tally, mut trouble) = (Tally::default(), Ok(()));
        let work = |job| case::judge(job, self);
        let finished = Workers::default().for_each(jobs, work, |job, verdict| {
            let name = printable(&job.case.source.to_string_lossy()).into_owned();
            let on = job
                .target
                .as_ref()
                .map(|target| format!(" on {}", printable(&target.name)))
                .unwrap_or_default();
            let verdict = verdict.unwrap_or_else(|error| Verdict::Failed(error.to_string()));
            let line = match &verdict {
                Verdict::Passed => String::new(),
                Verdict::Blessed => format!("blessed {name}\n"),
                Verdict::Skipped(_) if targets.len() > 1 => String::new(),
                Verdict::Skipped(reason) => format!("skipped {name}{on}: {reason}\n"),
                Verdict::Failed(report) => format!("FAILED {name}{on}\n{}\n", indent(report)),
            };
            tally.record(
                job.kind_name(),
                job.target.as_ref().map_or("", |target| &target.name),
                &verdict,
            );
            trouble = trouble.clone().and_then(|()| print(line));
        });
        finished.map_err(|cause| Error::usage(format!("cannot start a thread: {cause}")))?;
        trouble?;
        if targets.len() > 1 {
            print(tally.table(targets))?;
        }
        print(tally.summary())?;
        Ok(tally.has_failures().into())
    }
}

impl Job<'_> {
    fn format(&self) -> Option<&'static Format> {
        match self.content {
            Content::Source(_) => None,
            Content::Assembly(format) | Content::Bytecode(format) => Some(format),
        }
    }

    /// The case's row in the table.
    fn kind_name(&self) -> String {
        match self.content {
            Content::Source(language) => language.name.to_owned(),
            Content::Assembly(format) | Content::Bytecode(format) => {
                format!(".{}", format.bytecode_extension)
            }
        }
    }

    /// Why the case is not for this target at all.
    fn obstacle(&self) -> Option<&'static str> {
        let target = self.target.as_ref()?;
        let own_format = target.machine.map(|machine| machine.vm.format.name);
        if self.format().is_some_and(|format| Some(format.name) != own_format) {
            return Some("it is bytecode for another machine");
        }
        let is_allowed =
            [&target.name, target.base].iter().any(|name| self.case.settings.allows_target(name));
        (!is_allowed).then_some("its suite is for other targets")
    }
}

/// A mistake in a `suite.toml` is one error, not a failure of every case below it.
fn check_settings(case: &Case) -> Result<()> {
    let Some(file) = &case.settings.file else { return Ok(()) };
    let in_file = |error: Error| {
        Error::usage(format!(
            "{}: {}",
            file.display(),
            error.to_string().trim_start_matches("error: ")
        ))
    };
    case.settings.lang.as_deref().map(pipeline::language).transpose().map_err(in_file)?;
    for name in case
        .settings
        .targets
        .iter()
        .flatten()
        .filter(|name| !Profile::built_in_names().any(|known| known == *name))
    {
        Profile::load(name).map_err(in_file)?;
    }
    if !case.settings.profile.is_empty() {
        Profile::load("ir")?.with_settings(&case.settings.profile, file)?;
    }
    Ok(())
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
