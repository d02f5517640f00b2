//! Results in the forms that people and other systems read.

mod autograders;
mod causes;
mod classroom;
mod gradebook;
mod html;
mod junit;
mod spreadsheet;
mod terminal;

use std::path::PathBuf;

pub use html::student_pages;
pub use terminal::{failures, table};
use toolkit_suites::text_file::unknown;
use toolkit_suites::{Error, Points, Result};

use crate::results::{CaseInfo, CaseResult, Graded, Results};

pub struct Format {
    pub name: &'static str,
    pub description: &'static str,
    pub write: fn(&Results, &Options) -> Result<Report>,
}

pub static FORMATS: &[Format] = &[
    Format {
        name: "table",
        description: "Marks for the terminal",
        write: |results, _| Ok(table(results).into()),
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

#[derive(Default)]
pub struct Options {
    /// The submission that a report for one student is about.
    pub student: Option<String>,
    /// A gradebook's export.
    pub roster: Option<PathBuf>,
    /// The title of the gradebook's column, if not the assignment's name.
    pub column: Option<String>,
    /// What full marks are in the gradebook.
    pub out_of: Option<Points>,
    /// Whether to begin a spreadsheet with the byte-order mark that Excel needs.
    pub has_byte_order_mark: bool,
}

pub struct Report {
    pub text: String,
    /// Safe to print.
    pub warnings: Vec<String>,
}

impl From<String> for Report {
    fn from(text: String) -> Report {
        Report { text, warnings: Vec::new() }
    }
}

fn json(results: &Results, _: &Options) -> Result<Report> {
    Ok((serde_json::to_string_pretty(results).map_err(Error::new)? + "\n").into())
}

impl Results {
    /// Leaves only the submission of this name, or else the one that has a file of this name.
    pub fn keep_only(&mut self, name: &str) -> Result<()> {
        let all = || self.submissions.iter();
        let by_alias = || all().position(|graded| graded.aliases.iter().any(|alias| alias == name));
        let Some(index) = all().position(|graded| graded.name == name).or_else(by_alias) else {
            let names: Vec<_> = all().map(|graded| &*graded.name).collect();
            return Err(Error::new(unknown("submission", name, &names)));
        };
        self.submissions = vec![self.submissions.swap_remove(index)];
        Ok(())
    }

    fn only_submission(&self) -> Result<&Graded> {
        match &self.submissions[..] {
            [graded] => Ok(graded),
            _ => Err(Error::new("this format is for one submission; choose it with --student")),
        }
    }

    fn cases_of<'a>(
        &'a self,
        graded: &'a Graded,
    ) -> impl Iterator<Item = (&'a CaseInfo, &'a CaseResult)> {
        self.cases.iter().zip(&graded.cases)
    }
}

/// Nothing for a mark that a grader error has left blank.
fn mark(score: Option<Points>) -> String {
    score.map(|score| score.to_string()).unwrap_or_default()
}
