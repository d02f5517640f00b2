//! Results in the forms that people and other systems read.

mod autograders;
mod causes;
mod classroom;
mod format;
mod gradebook;
mod html;
mod junit;
mod spreadsheet;
mod terminal;

pub use format::{Format, Options, Report};
pub use html::student_pages;
pub(crate) use html::{document, escape, sign};
pub(crate) use terminal::align;
pub use terminal::{failures, table};
use toolkit_suites::{Error, Result};

use crate::results::Results;

/// In the order in which `--help` lists them.
pub static FORMATS: &[Format] = &[
    Format {
        name: "table",
        description: "Marks for the terminal",
        write: |results, options| Ok(table(&*options.view(results)?).into()),
    },
    Format { name: "json", description: "results.json, with shards joined", write: json },
    Format {
        name: "csv",
        description: "A row for each student and a column for each group and case",
        write: spreadsheet::csv,
    },
    Format {
        name: "html",
        description: "One page for staff, and with -o a page for each student",
        write: html::page,
    },
    Format {
        name: "junit",
        description: "JUnit XML, a suite for each student",
        write: junit::report,
    },
    Format {
        name: "gradescope",
        description: "One student's results.json for Gradescope",
        write: autograders::gradescope,
    },
    Format {
        name: "autolab",
        description: "One student's feedback and scores for Autolab",
        write: autograders::autolab,
    },
    Format {
        name: "classroom",
        description: "One student's result for GitHub Classroom, in base64",
        write: classroom::classroom,
    },
    Format {
        name: "canvas",
        description: "A Canvas import, from its exported --roster",
        write: gradebook::canvas,
    },
    Format {
        name: "moodle",
        description: "A Moodle import, from its exported gradebook or grading worksheet as --roster",
        write: gradebook::moodle,
    },
];

fn json(results: &Results, _: &Options) -> Result<Report> {
    Ok((serde_json::to_string_pretty(results).map_err(Error::new)? + "\n").into())
}
