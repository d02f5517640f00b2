//! What has been found in one submission so far, kept on disk as it grows.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use toolkit_suites::Result;
use toolkit_suites::files::replace_file_with;
use toolkit_suites::suite::{Draft, Kind};

use super::ground::Ground;
use crate::fingerprint::Fingerprint;
use crate::grade::PROGRESS_FOLDER;
use crate::submission::Submission;
use crate::{Outcome, Verdict};

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    /// Changes with the submission, with the way it is judged, and with the programs.
    key: String,
    pub name: String,
    /// The programs below this number have been tried.
    pub tried: u64,
    pub seconds: f64,
    pub findings: Vec<Finding>,
    /// A failed build, or a failure of ours.
    pub obstacle: Option<Outcome>,
    /// How many programs our own compiler failed too.
    pub set_aside: u64,
    pub passes_suite: Option<bool>,
    /// Changes with the suite.
    suite_key: String,
    /// By the digest of a program that broke another submission: whether it breaks this one.
    pub is_broken_by: BTreeMap<String, bool>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub cause: String,
    pub title: String,
    pub program: Draft,
    pub outcome: Outcome,
}

impl Finding {
    pub fn digest(&self) -> String {
        Fingerprint::of(&self.program).text()
    }

    pub fn is_invalid(&self) -> bool {
        matches!(self.program.kind, Kind::Reject | Kind::SyntaxOnly)
    }

    /// What the case is about, as a sentence.
    pub fn heading(&self) -> String {
        if self.is_invalid() {
            format!("It breaks this rule: {}", self.title)
        } else {
            format!("The likeliest cause is {}.", self.title)
        }
    }

    /// What should have happened, as lines of plain text.
    pub fn expectation(&self) -> String {
        let Draft { kind, output, status, .. } = &self.program;
        let status =
            if *status == 0 { String::new() } else { format!(" and end with status {status}") };
        match kind {
            Kind::Reject | Kind::SyntaxOnly => "It must be refused.".to_owned(),
            Kind::Accept => "It must be accepted.".to_owned(),
            _ if output.is_empty() => format!("It must print nothing{status}."),
            Kind::Tokens => format!("Its tokens are:\n{}", output.trim_end()),
            Kind::Run => format!("It must print this{status}:\n{}", output.trim_end_matches('\n')),
        }
    }
}

impl Record {
    /// What is still good of an earlier hunt, which may be nothing.
    pub fn resume(ground: &Ground<'_>, submission: &Submission) -> Record {
        let (assignment, model) = (ground.site.assignment, &ground.model);
        let way = (
            assignment.recipe_for(submission),
            assignment.task,
            &assignment.isolation,
            assignment.limits,
        );
        let judging = (model.case.comparison(model.mode()), &model.target.description, model.steps);
        let commands =
            (assignment.staffs_part(), assignment.checker.as_ref().map(|script| &script.0));
        // A submission that cannot be read gets its blank when it is built.
        let content = submission.fingerprint(ground.site.left_out).ok().map(Fingerprint::text);
        let mut key = Fingerprint::of(&(
            env!("CARGO_PKG_VERSION"),
            way,
            judging,
            commands,
            &ground.brief,
            content,
        ));
        ground.site.add_system(&mut key);
        let key = key.text();
        let suite_key =
            Fingerprint::of(&Vec::from_iter(assignment.cases.iter().map(|it| &it.key))).text();

        let name = submission.name.clone();
        let stored = fs::read(path(ground, &name))
            .ok()
            .and_then(|json| serde_json::from_slice::<Record>(&json).ok());
        // Our own failures are tried again.
        let mut record = stored.filter(|it| it.key == key && !it.is_blank()).unwrap_or_default();
        if record.suite_key != suite_key {
            record.passes_suite = None;
        }
        Record { key, name, suite_key, ..record }
    }

    pub fn save(&self, ground: &Ground<'_>) -> Result<()> {
        replace_file_with(&path(ground, &self.name), |file| Ok(serde_json::to_writer(file, self)?))
    }

    /// Whether something went wrong on our side.
    pub fn is_blank(&self) -> bool {
        self.obstacle.as_ref().is_some_and(|it| it.verdict == Verdict::GraderError)
    }

    /// How it does on the assignment's suite.
    pub fn suite_word(&self) -> &'static str {
        match self.passes_suite {
            Some(true) => "passes",
            Some(false) => "fails",
            None => "-",
        }
    }

    /// Those of its findings, and what kept the hunt from going on, in one line.
    pub fn causes(&self) -> String {
        let causes = self.findings.iter().map(|it| it.cause.clone());
        Vec::from_iter(causes.chain(self.obstacle.as_ref().map(Outcome::summary))).join(", ")
    }

    /// Whether a program breaks this submission, if that has been tried.
    pub fn fails(&self, digest: &str) -> Option<bool> {
        let is_own = self.findings.iter().any(|it| it.digest() == digest);
        if is_own { Some(true) } else { self.is_broken_by.get(digest).copied() }
    }
}

fn path(ground: &Ground<'_>, submission: &str) -> PathBuf {
    let name = Fingerprint::of(&(&ground.site.assignment.name, submission)).text();
    ground.out.join(PROGRESS_FOLDER).join(name + ".hunt.json")
}
