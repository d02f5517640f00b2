//! What `toolkit test` and `toolkit grade` share: cases on disk, and comparing output.
//!
//! [`suite`] finds the cases in a folder, and [`compare`] says whether a run did what its case
//! expects. The other modules read what staff write and keep files whole. Nothing here needs
//! Linux, since `toolkit test` runs on a student's laptop.

#![deny(missing_docs)]

pub mod compare;
pub mod files;
pub mod parallel;
pub mod shell;
pub mod suite;
pub mod text_file;

mod error;
mod points;

pub use error::{At, Error, Result, with_hint};
pub use points::Points;
