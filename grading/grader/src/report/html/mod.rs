//! Pages that need nothing but themselves: one for staff, and one for each student.

mod class;
mod document;
mod student;

pub use document::{document, escape, sign};
use toolkit_suites::Result;
use toolkit_suites::files::is_name_on_windows;

use super::format::{Options, Report};
use crate::results::Results;

pub fn page(results: &Results, options: &Options) -> Result<Report> {
    let page = match options.student {
        Some(_) => student::page(results, results.only_submission()?),
        None => class::page(results),
    };
    Ok(page.into())
}

/// Each with a file name that is safe anywhere.
pub fn student_pages(results: &Results) -> impl Iterator<Item = (String, String)> {
    results
        .submissions
        .iter()
        .map(|graded| (file_name(&graded.name), student::page(results, graded)))
}

fn file_name(student: &str) -> String {
    let mut name = String::new();
    for character in student.chars() {
        if character.is_alphanumeric() || "-_. ".contains(character) {
            name.push(character);
        } else {
            name += &format!("%{:02X}", u32::from(character));
        }
    }
    name += ".html";
    // A student may be called Con.
    if cfg!(windows) && !is_name_on_windows(&name) { format!("%{name}") } else { name }
}
