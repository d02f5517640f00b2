//! What the grader needs of a generator. It knows no language, so the command joins the two.

use serde::Serialize;
use toolkit_suites::suite::{Draft, Kind};

use crate::Verdict;

/// How hard to look, and for what.
pub struct Effort {
    /// How many programs each submission gets, besides those of shrinking.
    pub programs: u64,
    /// Picks the programs.
    pub seed: u64,
    /// Features and rules to leave out, besides those that the assignment names.
    pub without: Vec<String>,
}

/// A generator of programs.
pub trait Programs: Sync {
    /// The language whose programs test a VM for this built-in target.
    fn language_for(&self, target: &str) -> &'static str;

    /// Starts afresh, for one submission.
    fn search(&self, brief: &Brief) -> Result<Box<dyn Search>, String>;
}

/// Which programs are wanted.
#[derive(Serialize)]
pub struct Brief {
    /// As after `--lang`.
    pub lang: String,
    /// Picks the programs.
    pub seed: u64,
    /// Names of features to leave out, and of rules not to break.
    pub without: Vec<String>,
    /// What is asked of a valid program: to run it, to accept it, or to list its tokens.
    pub valid: Kind,
    /// What invalid programs may have.
    pub errors: ErrorKinds,
}

/// The errors that a submission is asked to find.
#[derive(Clone, Copy, Serialize)]
pub struct ErrorKinds {
    /// Text that is no token.
    pub lexical: bool,
    /// Tokens that do not fit the grammar.
    pub syntax: bool,
    /// Any other.
    pub semantic: bool,
}

/// The search for one submission's slips.
pub trait Search {
    /// Looks no further for this cause.
    fn rule_out(&mut self, cause: &str);

    /// Has the program with this number judged, and shrinks it if it fails.
    fn try_program(&self, number: u64, judge: &mut dyn Judge) -> Option<Found>;
}

/// A submission, as a search sees it.
pub trait Judge {
    /// `None` unless the submission is at fault.
    fn judge(&mut self, program: &Draft) -> Option<Verdict>;

    /// Whether to stop shrinking.
    fn is_spent(&self) -> bool;
}

/// A short program that a submission gets wrong.
pub struct Found {
    /// The name of a feature or of a rule, which can be that of a file.
    pub cause: String,
    /// The feature in words, or the rule as a sentence.
    pub title: String,
    /// With its expected result.
    pub program: Draft,
}
