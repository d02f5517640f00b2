//! SysY's official folders, whose expected files end with the exit status though nothing says so.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use toolkit_pipeline::Content;
use toolkit_suites::compare::Mode;
use toolkit_suites::suite::{Case, Settings};

use super::job::Job;
use crate::error::Result;

/// A folder counts as official if it sets no comparison and no status, and each of its expected
/// files ends in a line that could be a status.
pub fn mark_official_folders(jobs: &mut [Job]) -> Result<()> {
    let has_convention =
        |job: &Job| matches!(job.content, Content::Source(language) if language.has_status_lines);
    let mut others = HashSet::new();
    for job in jobs.iter().filter(|job| has_convention(job) && job.case.output.is_some()) {
        let case = job.case;
        if case.settings.compare.is_some() || case.status != 0 || !ends_with_status(case)? {
            others.insert(case.source.parent());
        }
    }
    for job in jobs {
        job.may_end_with_status = has_convention(job)
            && job.case.output.is_some()
            && !others.contains(&job.case.source.parent());
    }
    Ok(())
}

fn ends_with_status(case: &Case) -> Result<bool> {
    let expected = case.read_output()?;
    let last_line = expected.trim_ascii_end().rsplit(|&byte| byte == b'\n').next();
    Ok(String::from_utf8_lossy(last_line.unwrap_or_default()).parse::<u8>().is_ok())
}

/// The case to compare a run with. A small folder can look official by chance, so a run that
/// matches the expected file as it stands is taken at its word.
pub fn case_for<'j>(job: &Job<'j>, output: &[u8], status: i32) -> Result<Cow<'j, Case>> {
    let case = job.case;
    if !job.may_end_with_status || case.check(output, status, Mode::Text)?.is_none() {
        return Ok(Cow::Borrowed(case));
    }
    let mut settings = Settings::clone(&case.settings);
    settings.compare = Some(Mode::StatusLine);
    Ok(Cow::Owned(Case { settings: Arc::new(settings), ..case.clone() }))
}
