//! Lists the features that show in a program's text. Those that show only in a run are the referee's.
//!
//! The survey also checks that each name still means the variable that the tree points at. One that
//! does not is a use of [`Feature::Doubtful`](crate::feature::Feature::Doubtful), which nothing allows.

mod declarations;
mod expressions;
mod statements;
mod surveyor;

pub use surveyor::Use;

use crate::feature::Feature;
use crate::tree::Program;

pub fn survey(program: &Program) -> Vec<Use> {
    let mut surveyor = surveyor::Surveyor::new(program);
    surveyor.note_if(program.has_crlf, Feature::Crlf);
    surveyor.note_if(program.lacks_last_line_end, Feature::NoLastLineEnd);
    surveyor.note_if(program.items.is_empty(), Feature::EmptyBodies);
    surveyor.statements(&program.items);
    surveyor.uses
}
