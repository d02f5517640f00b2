//! Why a mark is blank, or a whole submission got nothing, and what staff can do about it.
//!
//! A zero needs evidence that the student is at fault. Whatever else goes wrong is a [`Blank`].

use std::fmt::Display;

use serde::{Deserialize, Serialize};
use toolkit_source::printable;
use toolkit_suites::Error;

/// What many submissions may have in common. Its text is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cause {
    /// Has no word about one submission, so that a class can be grouped by it.
    pub summary: String,
    /// The one setting or step that would mend the group.
    pub remedy: String,
}

impl Cause {
    pub(crate) fn new(summary: impl Display, remedy: impl Display) -> Cause {
        let clean = |text: String| printable(&text).into_owned();
        Cause { summary: clean(summary.to_string()), remedy: clean(remedy.to_string()) }
    }

    pub(crate) fn no_project() -> Cause {
        let remedy =
            "look at the hand-in; name the project's place with `folder` under [submission]";
        Cause::new("no project was found", remedy)
    }

    /// This cause in one submission.
    pub(crate) fn because(self, detail: impl Display) -> Blank {
        Blank { cause: self, detail: detail.to_string() }
    }
}

/// A failure that is not the student's, or not certainly.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Blank {
    pub cause: Cause,
    /// What is particular to this submission. It may be empty.
    pub detail: String,
}

impl Blank {
    /// The cause and the detail in one line.
    pub fn message(&self) -> String {
        match self.detail.as_str() {
            "" => self.cause.summary.clone(),
            detail => format!("{}: {detail}", self.cause.summary),
        }
    }

    /// There is nothing to build.
    pub fn no_project(detail: impl Display) -> Blank {
        Cause::no_project().because(detail)
    }
}

impl From<Error> for Blank {
    fn from(error: Error) -> Blank {
        Cause::new("the grader failed", "run it again, once the error is mended").because(error)
    }
}

/// Why a submission cannot be made ready.
#[derive(Debug)]
pub enum Unusable {
    /// It is the student's to put right.
    Refused(String),
    /// It is not known to be.
    Blank(Blank),
}

impl From<Blank> for Unusable {
    fn from(blank: Blank) -> Unusable {
        Unusable::Blank(blank)
    }
}

impl From<Error> for Unusable {
    fn from(error: Error) -> Unusable {
        Unusable::Blank(error.into())
    }
}
