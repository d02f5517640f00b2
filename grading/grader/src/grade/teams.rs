//! From submissions to students. A team's work goes to each of its members.
//!
//! That work is the submission with the team's name, or else the one that a member handed in. Where
//! two different submissions could be a student's, neither is chosen, and the mark is blank.

use std::path::PathBuf;
use std::ptr;

use toolkit_suites::Result;

use super::student::{Student, ambiguity, find};
use crate::Identity;
use crate::assignment::{Course, Team};
use crate::cause::{Blank, Cause};
use crate::names::name_key;
use crate::sheet::error_at_line;
use crate::submission::Submission;

/// The students of a course, and what staff should be told about its teams.
pub struct Class<'a> {
    /// In order of name.
    pub students: Vec<Student<'a>>,
    pub warnings: Vec<String>,
}

impl<'a> Class<'a> {
    /// With nobody in a team. `submissions` has a list for each assignment.
    pub fn of_individuals(submissions: &'a [Vec<Submission>]) -> Class<'a> {
        Class::without(submissions, |_, _| false)
    }

    /// With the teams that each assignment names. `left_out` is as for a fingerprint.
    pub fn with_teams(
        course: &Course,
        submissions: &'a [Vec<Submission>],
        left_out: &[PathBuf],
    ) -> Result<Class<'a>> {
        let mut class = Class::without(submissions, |index, submission| {
            let teams = &course.parts[index].assignment.teams.teams;
            // A team may be named after one of its members, who is a student all the same.
            teams.iter().any(|team| {
                is_named_after(submission, team)
                    && !team.members.iter().any(|member| submission.is_called(&member.name))
            })
        });
        for (index, part) in course.parts.iter().enumerate() {
            let file = &part.assignment.teams;
            let mut members_by_team = Vec::new();
            for team in &file.teams {
                let mut members = Vec::new();
                for member in &team.members {
                    let found = class.find_or_add(&member.name, course.parts.len());
                    members.push(found.map_err(|it| error_at_line(&file.path, member.line, it))?);
                }
                members.sort();
                members.dedup();
                members_by_team.push(members);
            }
            let own = class.students.iter().map(|it| it.entries[index].submission).collect();
            let sharing = Sharing { index, submissions: &submissions[index], own, left_out };
            for (team, members) in file.teams.iter().zip(&members_by_team) {
                sharing.share(team, members, &mut class);
            }
        }
        class.students.retain(|student| student.entries.iter().any(|it| it.submission.is_some()));
        class.students.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(class)
    }

    /// A student for each name among the submissions, but for those that `is_a_teams`.
    fn without(
        submissions: &'a [Vec<Submission>],
        is_a_teams: impl Fn(usize, &Submission) -> bool,
    ) -> Class<'a> {
        let mut by_name = std::collections::BTreeMap::new();
        for (index, list) in submissions.iter().enumerate() {
            for submission in list.iter().filter(|submission| !is_a_teams(index, submission)) {
                let Submission { name, identity, .. } = submission;
                let new = || Student::new(name, identity.clone(), submissions.len());
                by_name.entry(name).or_insert_with(new).hand_in(index, submission);
            }
        }
        Class { students: by_name.into_values().collect(), warnings: Vec::new() }
    }

    fn find_or_add(&mut self, typed: &str, assignments: usize) -> Result<usize, String> {
        match find(&self.students, typed)[..] {
            [] => {
                self.students.push(Student::new(typed, Identity::Name, assignments));
                Ok(self.students.len() - 1)
            }
            [only] => Ok(only),
            ref several => Err(ambiguity(&self.students, typed, several)),
        }
    }
}

/// A gradebook names a group's download after the group.
fn is_named_after(submission: &Submission, team: &Team) -> bool {
    match &submission.identity {
        _ if submission.is_called(&team.name) => true,
        Identity::Canvas { name, .. } | Identity::Moodle { name, .. } => {
            name_key(name) == name_key(&team.name)
        }
        _ => submission.name.to_lowercase() == team.name.to_lowercase(),
    }
}

/// What was handed in for one assignment, before any team's work was shared out.
struct Sharing<'a, 'b> {
    index: usize,
    submissions: &'a [Submission],
    /// By the student's place in the class.
    own: Vec<Option<&'a Submission>>,
    left_out: &'b [PathBuf],
}

impl<'a> Sharing<'a, '_> {
    fn share(&self, team: &Team, members: &[usize], class: &mut Class<'a>) {
        let mut candidates: Vec<&Submission> =
            self.submissions.iter().filter(|it| is_named_after(it, team)).collect();
        if candidates.is_empty() {
            candidates = members.iter().filter_map(|&member| self.own[member]).collect();
        }
        let work = candidates.first().copied();
        if work.is_none() {
            class.warnings.push(format!("team `{}` has no submission", team.name));
        }
        // Moodle gives each member of a group a copy of the same files.
        let rival = work.and_then(|work| candidates.iter().find(|it| self.differ(work, it)));
        for &member in members {
            let Student { name, entries, .. } = &mut class.students[member];
            let entry = &mut entries[self.index];
            let conflict = match (&entry.team, work, rival, self.own[member]) {
                (Some(other), ..) => Some(in_two_teams(other, &team.name)),
                (_, Some(work), Some(rival), _) => Some(several_submissions(team, work, rival)),
                (_, Some(work), _, Some(own)) if self.differ(work, own) => {
                    Some(also_own(work, own))
                }
                _ => None,
            };
            if let Some(conflict) = &conflict {
                class.warnings.push(format!("`{name}` gets no mark: {}", conflict.message()));
            } else if let (Some(work), Some(own)) = (work, self.own[member])
                && !candidates.iter().any(|it| ptr::eq(*it, own))
            {
                let copy =
                    format!("`{name}` has a submission of their own, a copy of `{}`", work.name);
                class.warnings.push(copy);
            }
            entry.submission = work.or(entry.submission);
            entry.team = Some(team.name.clone());
            entry.conflict = conflict;
        }
    }

    fn differ(&self, one: &Submission, other: &Submission) -> bool {
        let digest = |it: &Submission| it.fingerprint(self.left_out).map(|it| it.text()).ok();
        !ptr::eq(one, other)
            && digest(one).is_none_or(|digest_of_one| Some(digest_of_one) != digest(other))
    }
}

fn in_two_teams(first: &str, second: &str) -> Blank {
    Cause::new("the student is in two teams", "keep one row in the file that `teams` names")
        .because(format!("`{first}` and `{second}`"))
}

fn several_submissions(team: &Team, one: &Submission, other: &Submission) -> Blank {
    Cause::new("the team has several submissions", "keep one in the class's folder")
        .because(format!("`{}` has `{}` and `{}`", team.name, one.name, other.name))
}

fn also_own(work: &Submission, own: &Submission) -> Blank {
    let remedy = "take that one out of the class's folder, or the student out of the team";
    Cause::new("the student has a submission of their own, beside the team's", remedy)
        .because(format!("`{}` and `{}`", own.name, work.name))
}
