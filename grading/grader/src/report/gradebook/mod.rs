//! Imports for Canvas and Moodle: the gradebook's own rows, with our marks.
//!
//! `roster` reads the export, `canvas` and `moodle` know its columns, and `matching` decides which
//! submission is whose.

mod canvas;
mod columns;
mod matching;
mod moodle;
mod roster;

pub use canvas::canvas;
pub use moodle::moodle;
