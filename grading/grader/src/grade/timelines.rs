//! Finds out when work was done: from each repository's history, and from Moodle's worksheet.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toolkit_suites::files::replace_file_with;
use toolkit_suites::{Error, Result};

use super::record::FOLDER;
use super::student::Student;
use super::versions::Timeline;
use crate::assignment::Assignment;
use crate::cause::Blank;
use crate::fingerprint::Fingerprint;
use crate::judge::{History, Site, history_of};
use crate::submission::Submission;
use crate::{Identity, Verdict, worksheet};

/// A history in the output folder, so that a rerun need not copy the repository again.
#[derive(Serialize, Deserialize)]
struct Stored {
    /// Changes with the submission and with the way to find the project in it.
    key: String,
    history: Option<History>,
}

/// `out` is where an earlier run may have left the answer.
pub fn timeline(site: &Site<'_>, submission: &Submission, out: Option<&Path>) -> Timeline {
    if site.assignment.deadline.is_none() || !submission.may_be_a_clone() {
        return Timeline::Files;
    }
    match stored_or_read(site, submission, out) {
        Ok(Some(history)) => Timeline::Repository(history),
        Ok(None) => Timeline::Files,
        Err(blank) => Timeline::Unknown(blank),
    }
}

fn stored_or_read(
    site: &Site<'_>,
    submission: &Submission,
    out: Option<&Path>,
) -> Result<Option<History>, Blank> {
    let mut key = submission.fingerprint(site.left_out)?;
    key.add_value(&(site.assignment.recipe_for(submission), site.assignment.task));
    let key = key.text();
    let name = Fingerprint::of(&(&site.assignment.name, &submission.name)).text();
    let path = out.map(|out| out.join(FOLDER).join(name + ".history.json"));
    if let Some(path) = &path
        && let Ok(bytes) = fs::read(path)
        && let Ok(stored) = serde_json::from_slice::<Stored>(&bytes)
        && stored.key == key
    {
        return Ok(stored.history);
    }
    let history = match history_of(site, submission) {
        Ok(history) => history,
        // Judging it will meet the same refusal, as for a missing tag.
        Err(stop) if stop.verdict != Verdict::GraderError => return Ok(None),
        Err(stop) => {
            return Err(match stop.cause {
                Some(cause) => cause.because(""),
                None => Error::new(stop.message).into(),
            });
        }
    };
    let stored = Stored { key, history };
    if let Some(path) = &path {
        replace_file_with(path, |file| Ok(serde_json::to_writer(file, &stored)?))?;
    }
    Ok(stored.history)
}

/// The worksheet that the assignment names, or else the one that lies among its submissions.
pub fn find_worksheet(assignment: &Assignment, strays: &[PathBuf]) -> Result<Option<PathBuf>> {
    if assignment.worksheet.is_some() || assignment.deadline.is_none() {
        return Ok(assignment.worksheet.clone());
    }
    let is_a_worksheet = |path: &&PathBuf| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
            && worksheet::read_export(path).is_ok_and(|sheet| worksheet::has_times(&sheet))
    };
    match strays.iter().filter(is_a_worksheet).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [only] => Ok(Some(only.clone())),
        [first, second, ..] => {
            Err(Error::at(first, format!("{} is a worksheet too; keep one", second.display())))
        }
    }
}

/// Gives each Moodle download of the assignment at `index` its time. Returns those left without one.
pub fn apply_worksheet<'a>(
    assignment: &Assignment,
    path: Option<&Path>,
    index: usize,
    students: &mut [Student<'a>],
) -> Result<Vec<&'a str>> {
    let Some(deadline) = assignment.deadline else { return Ok(Vec::new()) };
    let times = match path {
        Some(path) => worksheet::times(&worksheet::read_export(path)?, deadline.at)?,
        None => worksheet::Times::new(),
    };
    let mut unknown = Vec::new();
    for entry in students.iter_mut().map(|student| &mut student.entries[index]) {
        let Some(submission) = entry.submission else { continue };
        let Identity::Moodle { participants, .. } = &submission.identity else { continue };
        entry.uploaded = participants.values().find_map(|number| times.get(number)).copied();
        if entry.uploaded.is_none() && entry.handed_in().is_none() {
            unknown.push(submission.name.as_str());
        }
    }
    unknown.sort();
    unknown.dedup();
    Ok(unknown)
}
