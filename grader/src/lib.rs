//! Suites, comparison, submissions, isolation and reports.
//!
//! Grading goes down this list: [`assignment`] reads what staff ask for, `submission` finds and
//! unpacks what students hand in, `judge` gives one case its verdict inside a `sandbox`, [`grade`]
//! schedules and records the work, and [`report`] turns its [`results`] into other formats.
//!
//! The grader knows no language and no target. It asks the [`Toolkit`] about them, and reaches our
//! compiler and VMs by running the `toolkit` command as it runs any submission.

pub mod assignment;
pub mod compare;
pub mod grade;
pub mod parallel;
pub mod report;
pub mod results;
pub mod suite;

mod error;
mod files;
mod fingerprint;
mod judge;
mod points;
mod sandbox;
pub mod shell;
mod submission;
mod text_file;
mod toolkit;
mod verdict;

pub use error::{Error, Result};
pub use files::replace_file;
pub use points::Points;
pub use sandbox::supervise_if_asked;
pub use toolkit::{Language, Target, Toolkit};
pub use verdict::{Outcome, Stage, Verdict};
