//! Suites, comparison, submissions, isolation and reports.

pub mod compare;
mod error;
mod files;
pub mod parallel;
mod points;
pub mod suite;
mod text_file;

pub use error::{Error, Result};
pub use points::Points;
