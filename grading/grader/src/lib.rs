//! Hand-ins, builds, verdicts, marks and reports.
//!
//! Grading goes down this list: [`assignment`] reads what staff ask for, `submission` finds and
//! unpacks what students hand in, `judge` gives one case its verdict inside a sandbox, [`grade`]
//! schedules and records the work, and [`report`] turns its [`results`] into other formats.
//! [`lookalikes`] compares the submissions, [`hunt`] tries random programs on them, and [`pack`]
//! writes what students get.
//!
//! The grader knows no language and no target. It asks the [`Toolkit`] about them, and reaches our
//! compiler and VMs by running the `toolkit` command as it runs any submission.

#![deny(missing_docs)]

pub mod assignment;
pub mod grade;
pub mod hunt;
pub mod lookalikes;
pub mod pack;
pub mod report;
pub mod results;

mod cause;
mod copier;
mod dates;
mod deadline;
mod dockerfile;
mod encoding;
mod fingerprint;
mod folders;
mod identity;
mod judge;
mod names;
mod os;
mod pattern;
mod sheet;
mod submission;
mod toolkit;
mod verdict;
mod worksheet;

pub use cause::Cause;
pub use identity::Identity;
pub use toolkit::{Language, Target, Toolkit};
pub use verdict::{Outcome, Stage, Verdict};
