//! Gives each student the rows of adjustments that name them or their team.

use toolkit_source::nearest;
use toolkit_suites::{Error, Result, with_hint};

use super::student::{Student, ambiguity, find};
use crate::Identity;
use crate::assignment::{AdjustmentRow, Adjustments};
use crate::results::Adjustment;
use crate::sheet::error_at_line;

/// Whom a row names.
#[derive(Clone, PartialEq)]
enum Addressee {
    Team(String),
    /// By their place in the class.
    Student(usize),
}

/// Applies the file of the assignment at `index`. With `is_whole_class`, a row must name somebody.
pub fn distribute(
    file: &Adjustments,
    index: usize,
    students: &mut [Student<'_>],
    is_whole_class: bool,
) -> Result<()> {
    let mut addressed: Vec<(Addressee, &AdjustmentRow)> = Vec::new();
    for row in &file.rows {
        let error = |problem: String| -> Error { error_at_line(&file.path, row.line, problem) };
        let Some(addressee) = addressee(&row.name, index, students).map_err(error)? else {
            if is_whole_class {
                return Err(error(nobody(&row.name, index, students)));
            }
            continue;
        };
        // A sheet may be sorted any way, so a later row does not win.
        for (_, earlier) in addressed.iter().filter(|(other, _)| *other == addressee) {
            if let Some(column) = contradiction(&earlier.adjustment, &row.adjustment) {
                let (line, name) = (earlier.line, &row.name);
                return Err(error(format!(
                    "line {line} gives `{name}` another `{column}`; keep one"
                )));
            }
        }
        addressed.push((addressee, row));
    }
    addressed.sort_by_key(|(addressee, _)| matches!(addressee, Addressee::Student(_)));
    for (addressee, row) in addressed {
        give(&row.adjustment, &addressee, index, students);
    }
    Ok(())
}

fn addressee(
    typed: &str,
    index: usize,
    students: &[Student<'_>],
) -> Result<Option<Addressee>, String> {
    let mut team = None;
    for entry in students.iter().map(|student| &student.entries[index]) {
        let is_its_work = entry.submission.is_some_and(|it| it.is_called(typed));
        if entry
            .team
            .as_ref()
            .is_some_and(|it| is_its_work || it.to_lowercase() == typed.to_lowercase())
        {
            team = entry.team.clone();
        }
    }
    match (&find(students, typed)[..], team) {
        ([], team) => Ok(team.map(Addressee::Team)),
        ([_], Some(team)) if team.to_lowercase() == typed.to_lowercase() => {
            Err(format!("`{typed}` is both a student and a team; rename the team"))
        }
        (&[only], _) => Ok(Some(Addressee::Student(only))),
        (several, _) => Err(ambiguity(students, typed, several)),
    }
}

fn give(
    adjustment: &Adjustment,
    addressee: &Addressee,
    index: usize,
    students: &mut [Student<'_>],
) {
    let team = match addressee {
        Addressee::Team(team) => Some(team.clone()),
        Addressee::Student(at) => students[*at].entries[index].team.clone(),
    };
    for (at, student) in students.iter_mut().enumerate() {
        let entry = &mut student.entries[index];
        let is_in_team = team.is_some() && entry.team == team;
        if *addressee == Addressee::Student(at)
            || is_in_team && matches!(addressee, Addressee::Team(_))
        {
            entry.adjustments.push(adjustment.clone());
        } else if is_in_team && adjustment.handed_in.is_some() {
            // The work arrived at one time for the whole team. The reason may be private.
            let reason = "as for a teammate".to_owned();
            entry.adjustments.push(Adjustment {
                handed_in: adjustment.handed_in,
                reason,
                ..Adjustment::default()
            });
        }
    }
}

fn contradiction(one: &Adjustment, other: &Adjustment) -> Option<&'static str> {
    fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
        one.is_some() && other.is_some() && one != other
    }
    if differ(one.set, other.set) {
        Some("set")
    } else if differ(one.deadline, other.deadline) {
        Some("deadline")
    } else if differ(one.handed_in, other.handed_in) {
        Some("handed_in")
    } else {
        None
    }
}

fn nobody(typed: &str, index: usize, students: &[Student<'_>]) -> String {
    let mut names = Vec::new();
    for student in students {
        names.push(student.name.as_str());
        names.extend(student.entries[index].team.as_deref());
        if let Identity::Canvas { name, .. } | Identity::Moodle { name, .. } = &student.identity {
            names.push(name);
        }
    }
    // A spreadsheet drops the zeros before a number.
    let padded = names.iter().copied().find(|name| name.trim_start_matches('0') == typed);
    let hint =
        padded.or_else(|| nearest(typed, names)).map(|name| format!("did you mean `{name}`?"));
    with_hint(format!("`{typed}` is no student or team with a submission"), hint)
}
