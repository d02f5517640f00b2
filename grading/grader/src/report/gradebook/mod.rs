//! Imports for Canvas and Moodle: the gradebook's own rows, with our marks.
//!
//! `canvas` and `moodle` know the export's columns, and `matching` decides which
//! submission is whose.

mod canvas;
mod columns;
mod matching;
mod moodle;

pub use canvas::canvas;
pub use moodle::moodle;
