//! `toolkit grade`.

use std::path::PathBuf;

use toolkit_grader::assignment::Course;
use toolkit_grader::grade::{Options, default_workers, grade};
use toolkit_grader::report;
use toolkit_grader::results::Shard;
use toolkit_suites::parallel::Workers;

use super::for_grader::toolkit;
use super::output::print;
use super::progress::Progress;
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
    #[command(flatten)]
    share: ShareFlags,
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

/// How the work is shared out, among cores and among machines.
#[derive(clap::Args)]
pub struct ShareFlags {
    /// How many cases to judge at once [default: one for each core, as far as memory allows]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Take only part I of N of the class, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

impl ShareFlags {
    /// For a whole class, with nothing kept.
    pub fn options(self, course: &Course, submissions: PathBuf) -> Options {
        let default = default_workers(course);
        Options {
            submissions,
            is_single: false,
            out: None,
            workers: Workers { count: self.jobs.map_or(default.count, usize::from), ..default },
            shard: self.shard,
            regrade: Vec::new(),
            case: None,
            commit: None,
        }
    }
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let toolkit = toolkit()?;
        let course = Course::load(&self.assignment, &toolkit)?;
        let options = Options {
            is_single: self.single,
            out: self.out,
            regrade: self.regrade,
            case: self.case,
            commit: self.commit,
            ..self.share.options(&course, self.submissions)
        };
        let progress = Progress::new("case");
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
