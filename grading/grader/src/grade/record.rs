//! What is known so far of one submission to one assignment, kept on disk as it grows.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};
use toolkit_suites::Result;
use toolkit_suites::files::replace_file_with;

use crate::assignment::GradedCase;
use crate::fingerprint::Fingerprint;
use crate::judge::{Entrant, Findings, Site};
use crate::{Outcome, Verdict};

/// In the output folder.
pub const FOLDER: &str = "progress";
/// A record of another version is set aside, and its work is done again.
const VERSION: u32 = 2;

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    /// Changes with the submission and with the way it is built and called.
    key: String,
    /// Our digest of what was handed in.
    pub content: Option<String>,
    pub findings: Findings,
    /// The key of its source files, once they are kept.
    pub sources: Option<String>,
    /// When it last got a verdict, in seconds since 1970.
    pub judged_at: Option<i64>,
    /// If it could not be made ready: the verdict on every case.
    pub failure: Option<Outcome>,
    /// By the case's name, with the key that the case had.
    cases: BTreeMap<String, (String, Outcome)>,
}

impl Record {
    pub fn path(out: &Path, site: &Site<'_>, entrant: Entrant<'_>) -> PathBuf {
        let version = entrant.submission().map(|it| (&it.name, &it.commit));
        let name = Fingerprint::of(&(&site.assignment.name, version));
        out.join(FOLDER).join(name.text() + ".json")
    }

    /// What is still good of the record at `path`, which may be nothing.
    pub fn resume(path: Option<&Path>, site: &Site<'_>, entrant: Entrant<'_>) -> Result<Record> {
        let assignment = site.assignment;
        let recipe = entrant.submission().map(|submission| assignment.recipe_for(submission));
        let way = (
            recipe,
            assignment.task,
            &assignment.isolation,
            assignment.limits.build,
            &assignment.variables,
        );
        let mut content = None;
        if let Some(submission) = entrant.submission() {
            content = Some(submission.fingerprint(site.left_out)?.text());
        }
        let mut key = Fingerprint::of(&(VERSION, way, &content));
        if let Some(part) = assignment.staffs_part() {
            key.add_value(&(part, site.counts_steps));
        }
        site.add_system(&mut key);
        let key = key.text();
        let stored =
            path.and_then(|path| serde_json::from_slice::<Record>(&fs::read(path).ok()?).ok());
        let mut record = stored.filter(|record| record.key == key).unwrap_or(Record {
            key,
            content,
            ..Record::default()
        });
        // Our own failures are tried again.
        record.failure.take_if(|failure| failure.verdict == Verdict::GraderError);
        record.cases.retain(|_, (_, outcome)| outcome.verdict != Verdict::GraderError);
        Ok(record)
    }

    /// Whether an earlier run has judged anything.
    pub fn has_verdicts(&self) -> bool {
        self.failure.is_some() || !self.cases.is_empty()
    }

    /// Makes every case pending again.
    pub fn forget_verdicts(&mut self) {
        self.failure = None;
        self.cases.clear();
    }

    /// Notes that a verdict was given just now.
    pub fn touch(&mut self) {
        self.judged_at = Some(UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64);
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        replace_file_with(path, |file| Ok(serde_json::to_writer(file, self)?))
    }

    pub fn outcome(&self, case: &GradedCase) -> Option<&Outcome> {
        let stored = self.cases.get(&case.case.name).filter(|(key, _)| *key == case.key);
        stored.map(|(_, outcome)| outcome).or(self.failure.as_ref())
    }

    pub fn add(&mut self, case: &GradedCase, outcome: Outcome) {
        self.touch();
        self.cases.insert(case.case.name.clone(), (case.key.clone(), outcome));
    }
}
