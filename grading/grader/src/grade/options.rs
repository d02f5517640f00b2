//! What the caller of a run says, and what it hears back.

use std::path::PathBuf;

use toolkit_sandbox::System;
use toolkit_suites::parallel::Workers;
use toolkit_suites::{Error, Result};

use crate::results::Shard;

/// What to grade, and where to keep it.
pub struct Options {
    /// The class's folder.
    pub submissions: PathBuf,
    /// Whether `submissions` is itself one submission.
    pub is_single: bool,
    /// Where results are kept. Without it nothing is remembered.
    pub out: Option<PathBuf>,
    /// How many cases to judge at once.
    pub workers: Workers,
    /// Grade only this part of the class.
    pub shard: Option<Shard>,
    /// Submissions to grade again although they have not changed.
    pub regrade: Vec<String>,
    /// Judge only this case.
    pub case: Option<String>,
    /// With `case`: judge this commit, whatever the deadline would pick.
    pub commit: Option<String>,
}

impl Options {
    /// Other people's work is run only where it can be isolated.
    pub(crate) fn check_system(&self) -> Result<()> {
        let system = System::here();
        if self.is_single || system.isolates() {
            return Ok(());
        }
        Err(Error::new(format!(
            "{system} cannot isolate submissions, so a class needs Linux or WSL; \
             to check your own work here, add --single"
        )))
    }
}

/// Hears from any thread how the work goes.
pub trait Observer: Sync {
    /// The text is safe to print.
    fn warn(&self, message: &str);
    /// Once, with the number of verdicts to come.
    fn start(&self, cases: usize);
    /// `are_new` is false for results that were kept from an earlier run.
    fn advance(&self, cases: usize, are_new: bool);
}
