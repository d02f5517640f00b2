//! `toolkit grade`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use toolkit_grader::assignment::Course;
use toolkit_grader::grade::{Observer, Options, default_workers, grade};
use toolkit_grader::report;
use toolkit_grader::results::Shard;
use toolkit_source::count;
use toolkit_suites::parallel::Workers;

use super::for_grader::toolkit;
use super::output::{print, say};
use crate::error::Result;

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
    /// With --case: judge this commit of a repository
    #[arg(long, value_name = "HASH", requires_all = ["case", "single"], value_parser = hash)]
    commit: Option<String>,
    /// Judge this submission again although it has not changed
    #[arg(long, value_name = "NAME")]
    regrade: Vec<String>,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let toolkit = toolkit()?;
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
            commit: self.commit,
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

fn hash(text: &str) -> Result<String, &'static str> {
    let is_hash = text.len() >= 4 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_hash { Ok(text.to_owned()) } else { Err("expected a commit's hash") }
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
