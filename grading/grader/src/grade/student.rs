//! A row of the results, before anything is judged.

use std::collections::BTreeSet;

use crate::Identity;
use crate::cause::Blank;
use crate::dates::Moment;
use crate::deadline::Deadline;
use crate::results::Adjustment;
use crate::submission::Submission;

/// Somebody who gets a mark.
pub struct Student<'a> {
    pub name: String,
    pub identity: Identity,
    /// The other names by which staff may call them.
    pub aliases: BTreeSet<String>,
    /// One for each assignment of the course.
    pub entries: Vec<Entry<'a>>,
}

/// What one student has for one assignment.
#[derive(Clone, Default)]
pub struct Entry<'a> {
    /// Their own, or their team's.
    pub submission: Option<&'a Submission>,
    pub team: Option<String>,
    /// Set if there is other work that could be theirs just as well.
    pub conflict: Option<Blank>,
    /// The team's first, and then their own.
    pub adjustments: Vec<Adjustment>,
    /// When a download arrived, by Moodle's worksheet.
    pub uploaded: Option<Moment>,
}

impl<'a> Student<'a> {
    /// One who has handed in nothing so far.
    pub fn new(name: &str, identity: Identity, assignments: usize) -> Student<'a> {
        let entries = vec![Entry::default(); assignments];
        Student { name: name.to_owned(), identity, aliases: BTreeSet::new(), entries }
    }

    /// Takes `submission` as their own work for the assignment at `index`.
    pub fn hand_in(&mut self, index: usize, submission: &'a Submission) {
        self.entries[index].submission = Some(submission);
        self.aliases.extend(submission.aliases.iter().filter(|it| **it != self.name).cloned());
        // Moodle numbers a student anew for each assignment.
        if let Identity::Moodle { participants: all, .. } = &mut self.identity
            && let Identity::Moodle { participants, .. } = &submission.identity
        {
            all.extend(participants.clone());
        }
    }

    /// What decides their shard. A team's members share one, where there is one assignment.
    pub fn shard_key(&self) -> &str {
        match &self.entries[..] {
            [Entry { submission: Some(submission), .. }] => &submission.name,
            _ => &self.name,
        }
    }
}

impl Entry<'_> {
    /// The assignment's, with any extension.
    pub fn deadline(&self, usual: Option<Deadline>) -> Option<Deadline> {
        let extension = self.adjustments.iter().rev().find_map(|it| it.deadline);
        usual.map(|usual| Deadline { at: extension.unwrap_or(usual.at), ..usual })
    }

    /// The time that staff gave, which goes before any other.
    pub fn handed_in(&self) -> Option<Moment> {
        self.adjustments.iter().rev().find_map(|it| it.handed_in)
    }
}

/// The places of those whom staff may mean by `typed`. A name as it stands goes before the same in
/// other letter case, and that before a gradebook's full name or number.
pub fn find(students: &[Student<'_>], typed: &str) -> Vec<usize> {
    let lower = typed.to_lowercase();
    let tests: [&dyn Fn(&Student<'_>) -> bool; 4] = [
        &|student| student.name == typed,
        &|student| student.aliases.contains(typed),
        &|student| student.name.to_lowercase() == lower,
        &|student| student.identity.answers_to(typed),
    ];
    for test in tests {
        let found: Vec<usize> = (0..students.len()).filter(|&at| test(&students[at])).collect();
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

/// For a name that [`find`] gave several places.
pub fn ambiguity(students: &[Student<'_>], typed: &str, found: &[usize]) -> String {
    let names = found.iter().map(|&at| format!("`{}`", students[at].name));
    format!("`{typed}` could be {}; write one of those", toolkit_source::alternatives(names))
}
