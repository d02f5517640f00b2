//! Several assignments that are graded into one table.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toolkit_source::did_you_mean;
use toolkit_suites::files::folder_of;
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Points, Result, text_file, with_hint};

use super::Assignment;
use super::cases::check_column_name;
use crate::Toolkit;
use crate::sheet::error_at_line;

/// A course file, or a single assignment taken as a course of one.
pub struct Course {
    pub(crate) name: String,
    pub(crate) parts: Vec<Part>,
    pub(crate) is_single: bool,
}

pub(crate) struct Part {
    pub assignment: Assignment,
    /// What the whole assignment is worth, if not the sum of its cases.
    pub weight: Option<Points>,
    /// Its folder among the submissions, if staff named one.
    pub folder: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CourseFile {
    name: String,
    assignments: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    file: PathBuf,
    weight: Option<Points>,
    submissions: Option<PathBuf>,
}

impl Course {
    /// Reads and checks an assignment or course file, and finds its cases.
    pub fn load(path: &Path, toolkit: &Toolkit) -> Result<Course> {
        let text = text_file::read(path)?;
        if !text_file::parse_toml::<toml::Table>(path, &text)?.contains_key("assignments") {
            let assignment = Assignment::load(path, toolkit)?;
            let name = assignment.name.clone();
            return Ok(Course {
                name,
                parts: vec![Part { assignment, weight: None, folder: None }],
                is_single: true,
            });
        }
        let file: CourseFile = text_file::parse_toml(path, &text)?;
        let mut parts: Vec<Part> = Vec::new();
        for entry in file.assignments {
            let assignment = Assignment::load(&folder_of(path).join(entry.file), toolkit)?;
            check_column_name(&assignment.name).at(&assignment.file)?;
            if parts.iter().any(|part| part.assignment.name == assignment.name) {
                return Err(Error::at(
                    path,
                    format!("two assignments are named `{}`", assignment.name),
                ));
            }
            parts.push(Part { assignment, weight: entry.weight, folder: entry.submissions });
        }
        if parts.is_empty() {
            return Err(Error::at(path, "the course has no assignments"));
        }
        let names: Vec<&str> = parts.iter().map(|part| part.assignment.name.as_str()).collect();
        for adjustments in parts.iter().map(|part| &part.assignment.adjustments) {
            for (line, name) in &adjustments.for_others {
                if !names.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                    return Err(error_at_line(
                        &adjustments.path,
                        *line,
                        unknown("assignment", name, &names),
                    ));
                }
            }
        }
        Ok(Course { name: file.name, parts, is_single: false })
    }

    /// What a case of a part is called in the results.
    pub(crate) fn qualified(&self, part: &Part, name: &str) -> String {
        if self.is_single { name.to_owned() } else { format!("{}/{name}", part.assignment.name) }
    }

    pub(crate) fn keep_only_case(&mut self, wanted: &str) -> Result<()> {
        let names = self
            .parts
            .iter()
            .flat_map(|part| part.assignment.cases.iter().map(move |it| (part, it)));
        let names: Vec<String> =
            names.map(|(part, graded)| self.qualified(part, &graded.case.name)).collect();
        if !names.iter().any(|name| name == wanted) {
            let hint = did_you_mean(wanted, names.iter().map(String::as_str));
            return Err(Error::new(with_hint(format!("no case is named `{wanted}`"), hint)));
        }
        let mut names = names.iter();
        for part in &mut self.parts {
            part.assignment.cases.retain(|_| names.next().is_some_and(|name| name == wanted));
            part.weight = None;
            // They are about the whole mark.
            part.assignment.adjustments.rows.clear();
        }
        Ok(())
    }

    /// Where each part's submissions are. Stages that are tags of one repository share a folder.
    pub(crate) fn submission_folders(&self, root: &Path) -> Vec<PathBuf> {
        let own = |part: &Part| root.join(&part.assignment.name);
        let by_name = !self.is_single && self.parts.iter().any(|part| own(part).is_dir());
        let folder = |part: &Part| match &part.folder {
            Some(folder) => root.join(folder),
            None if by_name => own(part),
            None => root.to_owned(),
        };
        self.parts.iter().map(folder).collect()
    }
}

impl Part {
    /// What one of the assignment's own points is worth in the course.
    pub fn scale(&self) -> f64 {
        let own: Points = self.assignment.cases.iter().map(|graded| graded.case.weight).sum();
        match self.weight {
            Some(weight) if own > Points::ZERO => weight.as_f64() / own.as_f64(),
            _ => 1.0,
        }
    }

    /// What each case is worth.
    pub fn points(&self) -> Vec<Points> {
        let own: Vec<_> = self.assignment.cases.iter().map(|graded| graded.case.weight).collect();
        self.weight.map_or_else(|| own.clone(), |weight| weight.share(&own))
    }
}
