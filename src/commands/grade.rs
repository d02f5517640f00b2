//! `toolkit grade`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use toolkit_grader::assignment::Course;
use toolkit_grader::grade::{Observer, Options, default_workers, grade};
use toolkit_grader::results::Shard;
use toolkit_grader::{Language, Target, Toolkit, report};
use toolkit_pipeline::{self as pipeline, Profile, SETTING_KEYS};
use toolkit_source::count;
use toolkit_suites::parallel::Workers;

use super::output::{print, say};
use crate::error::{Error, Result};
use crate::host::ThisMachine;

/// Grade a class's submissions against an assignment or a course
#[derive(clap::Args)]
#[command(after_help = "Examples:
  toolkit grade assignment.toml submissions --out results
  toolkit grade assignment.toml . --single --case basic/gcd")]
pub struct Arguments {
    /// An assignment file, or a course file that lists several
    assignment: PathBuf,
    /// A folder with each student's folder, archive, source file or git repository
    submissions: PathBuf,
    /// Where to keep results.json; a second run judges only what has changed
    #[arg(long, value_name = "DIR", required_unless_present_any = ["single", "case"])]
    out: Option<PathBuf>,
    /// How many cases to judge at once [default: one for each core, as far as memory allows]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Grade only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// SUBMISSIONS is itself one submission; show its failures
    #[arg(long)]
    single: bool,
    /// Judge only this case, and keep nothing
    #[arg(long, value_name = "NAME", conflicts_with = "out")]
    case: Option<String>,
    /// Judge this submission again although it has not changed
    #[arg(long, value_name = "NAME")]
    regrade: Vec<String>,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let program = std::env::current_exe()
            .map_err(|cause| Error::io("read", "our own program", &cause))?;
        let toolkit = Toolkit { program, profile_keys: SETTING_KEYS, language, target };
        let course = Course::load(&self.assignment, &toolkit)?;
        let default = default_workers(&course);
        let options = Options {
            submissions: self.submissions,
            is_single: self.single,
            out: self.out,
            workers: Workers { count: self.jobs.map_or(default.count, usize::from), ..default },
            shard: self.shard,
            regrade: self.regrade,
            case: self.case,
        };
        let progress = Progress::new();
        let results = grade(course, &toolkit, &options, &progress);
        progress.finish();
        let results = results?;
        let mut text = String::new();
        if options.is_single {
            for graded in &results.submissions {
                text += &report::failures(&results, graded, options.case.is_some());
            }
        }
        print(text + &report::table(&results))?;
        Ok(results.has_grader_errors().into())
    }
}

/// Tells the grader, which knows no front end, what it needs of a language.
fn language(name: &str) -> Result<Language, String> {
    let language = pipeline::Language::by_name(name).map_err(|error| error.cause())?;
    Ok(Language { extension: language.extension, default_target: language.default_profile.name() })
}

/// Likewise for a target, with the settings of a suite applied.
fn target(name: &str, settings: &toml::Table) -> Result<Target, String> {
    let profile = Profile::load(name, &ThisMachine)
        .and_then(|profile| profile.with_settings(settings, Path::new("suite.toml"), &ThisMachine))
        .map_err(|error| error.cause())?;
    let target = profile.target().ok_or(format!("the target `{name}` has no bytecode"))?;
    let Profile { config, fault_status, outside, level, .. } = &profile;
    Ok(Target {
        base: profile.base.name(),
        bytecode_extension: target.format().bytecode_extension,
        assembly_extension: target.format().text_extension,
        steps: config.limits.steps,
        description: format!("{} {config:?} {fault_status} {outside:?} {level:?}", target.name()),
    })
}

/// The bar shows only on a terminal.
struct Progress {
    bar: ProgressBar,
    judged: AtomicUsize,
}

impl Progress {
    fn new() -> Progress {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} cases, {eta} left");
        let bar = ProgressBar::new(0).with_style(style.expect("the template is valid"));
        Progress { bar, judged: AtomicUsize::new(0) }
    }

    fn finish(self) {
        let (judged, all) = (self.judged.into_inner(), self.bar.position() as usize);
        self.bar.finish_and_clear();
        if all > 0 {
            say(&format!(
                "judged {}, and kept {} from an earlier run\n",
                count(judged, "case"),
                all - judged
            ));
        }
    }
}

impl Observer for Progress {
    fn warn(&self, message: &str) {
        self.bar.suspend(|| say(&format!("warning: {message}\n")));
    }

    fn start(&self, cases: usize) {
        self.bar.set_length(cases as u64);
    }

    fn advance(&self, cases: usize, are_new: bool) {
        self.judged.fetch_add(if are_new { cases } else { 0 }, Ordering::Relaxed);
        self.bar.inc(cases as u64);
    }
}
