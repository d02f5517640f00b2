//! What is learnt of a submission while it is made ready.

use serde::{Deserialize, Serialize};

use super::signs::tells_of_a_missing_file;
use crate::cause::Blank;
use crate::submission::Sources;
use crate::{Outcome, Stage};

/// It is kept with the verdicts, since it bears on them only once all are in.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    /// The layers around it.
    pub isolation: Vec<String>,
    /// The image that it asked for.
    pub image: Option<String>,
    /// How long it took to unpack and build.
    pub build_seconds: f64,
    /// What was built, if that is a commit.
    pub commit: Option<String>,
    /// That commit's date, in seconds since 1970.
    pub committed: Option<i64>,
    /// Of the one file that was handed in, if it was one.
    pub sha256: Option<String>,
    /// The project's source files before it was built. They are kept apart from the record.
    #[serde(skip)]
    pub sources: Option<Sources>,
    pub notes: Vec<String>,
    /// Notes that are worth making only if nothing works.
    pub suspicions: Vec<String>,
    /// In order of weight.
    pub doubts: Vec<Doubt>,
}

/// A way in which we may have wronged a submission. It does no harm if the submission works.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Doubt {
    /// What its failures then become.
    pub blank: Blank,
    pub condition: Condition,
}

/// When a doubt leaves the mark blank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Condition {
    /// Any case fails.
    AnyFailure,
    /// It is not built, or accepts no valid program.
    NothingWorks,
    /// As the last, and a command has said that a file is missing.
    FileIsMissing,
    /// A case fails in a command of staff's.
    FailsAfterCompiling,
}

impl Findings {
    /// Adds a doubt.
    pub fn doubt(&mut self, condition: Condition, blank: Blank) {
        self.doubts.push(Doubt { blank, condition });
    }

    /// The doubt that these failures bear out, if any.
    pub fn doubt_about(&self, failures: &[&Outcome], nothing_works: bool) -> Option<&Blank> {
        let nothing_works = nothing_works || failures.iter().any(|it| it.stage == Stage::Build);
        let misses_a_file = || failures.iter().any(|it| tells_of_a_missing_file(&it.log));
        let is_borne_out = |doubt: &&Doubt| match doubt.condition {
            Condition::AnyFailure => !failures.is_empty(),
            Condition::NothingWorks => nothing_works,
            Condition::FileIsMissing => nothing_works && misses_a_file(),
            Condition::FailsAfterCompiling => failures.iter().any(|it| it.stage >= Stage::Link),
        };
        self.doubts.iter().find(is_borne_out).map(|doubt| &doubt.blank)
    }
}
