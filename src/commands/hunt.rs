//! `toolkit hunt`.

use std::path::PathBuf;

use toolkit_generator::DEFAULT_PROGRAMS;
use toolkit_grader::assignment::Course;
use toolkit_grader::grade::Options;
use toolkit_grader::hunt::{Effort, hunt};

use super::for_grader::toolkit;
use super::for_hunt::RandomPrograms;
use super::generate::{MOST_PROGRAMS, SeriesFlags};
use super::grade::ShareFlags;
use super::output::print;
use super::progress::Progress;
use crate::error::Result;

/// Find the shortest programs that each submission gets wrong
#[derive(clap::Args)]
#[command(after_help = "Examples:
  toolkit hunt assignment.toml submissions --out hunt
  toolkit hunt assignment.toml . --single --out ../hunt --programs 500")]
pub struct Arguments {
    /// An assignment file
    assignment: PathBuf,
    /// A folder with each student's folder, archive, source file or git repository
    submissions: PathBuf,
    /// Where to write the suites and pages; a second run goes on where the first stopped
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many programs to try on each submission
    #[arg(long, value_name = "N", default_value_t = DEFAULT_PROGRAMS,
        value_parser = clap::value_parser!(u64).range(1..=MOST_PROGRAMS))]
    programs: u64,
    #[command(flatten)]
    series: SeriesFlags,
    /// SUBMISSIONS is itself one submission; show its findings
    #[arg(long)]
    single: bool,
    #[command(flatten)]
    share: ShareFlags,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let toolkit = toolkit()?;
        let course = Course::load(&self.assignment, &toolkit)?;
        let class = self.share.options(&course, self.submissions);
        let options = Options { is_single: self.single, out: Some(self.out), ..class };
        let effort = Effort {
            programs: self.programs,
            seed: self.series.seed,
            without: self.series.without,
        };
        let progress = Progress::new("program");
        let catch = hunt(course, &toolkit, &RandomPrograms, &effort, &options, &progress);
        progress.finish();
        let catch = catch?;
        print(catch.text())?;
        Ok(catch.has_grader_errors().into())
    }
}
