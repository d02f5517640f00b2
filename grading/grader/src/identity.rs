//! Whose work a file is, by the name that a gradebook gave it.
//!
//! Names are read by position, and nothing in them is searched for:
//!
//! ```text
//! Canvas   roekim_LATE_3076_9001_hw.zip          name, LATE if it was, user, attachment, file
//! Moodle   Kim Roe_77_assignsubmission_file      full name, participant, kind of upload
//! ```

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::names::is_same_name;

/// Who handed a submission in, as far as its name tells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "from", rename_all = "lowercase")]
pub enum Identity {
    /// It is not recorded, as in the results of the first release.
    #[default]
    Unknown,
    /// Staff or the student chose the name.
    Name,
    /// A Canvas download.
    Canvas {
        /// Family name first, in small letters and without spaces.
        name: String,
        /// The gradebook's `ID`.
        id: String,
    },
    /// A Moodle download.
    Moodle {
        /// The full name.
        name: String,
        /// By assignment: Moodle numbers a student anew for each.
        participants: BTreeMap<String, String>,
    },
}

impl Identity {
    /// Whether staff could mean this person by `typed`: their full name, or Canvas's number.
    pub(crate) fn answers_to(&self, typed: &str) -> bool {
        match self {
            Identity::Unknown | Identity::Name => false,
            Identity::Canvas { name, id } => typed == id || is_same_name(typed, name),
            Identity::Moodle { name, .. } => is_same_name(typed, name),
        }
    }
}

/// What the name of a file or folder from a gradebook says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Download {
    pub gradebook: Gradebook,
    /// The student's name as the gradebook spells it.
    pub student: String,
    /// Canvas's user, or Moodle's participant.
    pub number: String,
    /// Canvas's number for the upload, which is higher for a later one.
    pub attachment: u64,
    /// What the student called the file. It is empty for a folder of Moodle's.
    pub file: String,
    /// Whether it is text that was typed into a page, and not an upload.
    pub is_online_text: bool,
    /// Canvas says that it was late, but not by how much.
    pub is_late: bool,
}

/// The systems whose downloads we know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gradebook {
    Canvas,
    Moodle,
}

impl Download {
    /// Nothing for a name that no gradebook gave.
    pub fn parse(name: &str) -> Option<Download> {
        Download::parse_moodle(name).or_else(|| Download::parse_canvas(name))
    }

    fn parse_moodle(name: &str) -> Option<Download> {
        let (owner, upload) = name.split_once("_assignsubmission_")?;
        let (student, number) = owner.rsplit_once('_')?;
        let (kind, file) = upload.split_once('_').unwrap_or((upload, ""));
        if !is_number(number) {
            return None;
        }
        Some(Download {
            gradebook: Gradebook::Moodle,
            student: student.to_owned(),
            number: number.to_owned(),
            attachment: 0,
            file: file.to_owned(),
            is_online_text: !kind.starts_with("file"),
            is_late: false,
        })
    }

    fn parse_canvas(name: &str) -> Option<Download> {
        let parts: Vec<&str> = name.split('_').collect();
        let user = parts.iter().position(|part| is_number(part))?;
        let (student, is_late) = match &parts[..user] {
            [] => return None,
            [student @ .., "LATE" | "late"] if !student.is_empty() => (student.join("_"), true),
            student => (student.join("_"), false),
        };
        // Canvas leaves no capital and no space in a name.
        if student.chars().any(|c| c.is_uppercase() || c.is_whitespace()) {
            return None;
        }
        let (attachment, file) = match &parts[user + 1..] {
            [page @ ("text.html" | "link.html")] => (None, (*page).to_owned()),
            [attachment, file @ ..] if is_number(attachment) && !file.is_empty() => {
                (Some(attachment.parse().ok()?), file.join("_"))
            }
            _ => return None,
        };
        Some(Download {
            gradebook: Gradebook::Canvas,
            student,
            number: parts[user].to_owned(),
            attachment: attachment.unwrap_or(0),
            file,
            is_online_text: attachment.is_none(),
            is_late,
        })
    }

    /// Its owner, if it was handed in for `assignment`.
    pub fn identity(&self, assignment: &str) -> Identity {
        let (name, number) = (self.student.clone(), self.number.clone());
        match self.gradebook {
            Gradebook::Canvas => Identity::Canvas { name, id: number },
            Gradebook::Moodle => {
                Identity::Moodle { name, participants: [(assignment.to_owned(), number)].into() }
            }
        }
    }
}

/// Whether `text` is digits and nothing else.
pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_by_position() {
        let rows = [
            ("roekim_3076_9001_hw.zip", Some("roekim 3076 hw.zip")),
            ("roekim_LATE_3076_9001_lab_1_2.zip", Some("roekim 3076 lab_1_2.zip")),
            ("late_12_13_a.c", Some("late 12 a.c")),
            ("_12_13_a.c", Some(" 12 a.c")),
            ("roekim_3076_text.html", Some("roekim 3076 text.html")),
            ("Kim Roe_77_assignsubmission_file", Some("Kim Roe 77 ")),
            ("Kim_1 Roe_77_assignsubmission_file_", Some("Kim_1 Roe 77 ")),
            ("Kim Roe_77_assignsubmission_file_a_1_2_b.c", Some("Kim Roe 77 a_1_2_b.c")),
            ("2024001_1_2_final.zip", None),
            ("Kim Roe_1_2_final.zip", None),
            ("roekim_3076.zip", None),
        ];
        for (name, expected) in rows {
            let read = Download::parse(name);
            let read = read.map(|it| format!("{} {} {}", it.student, it.number, it.file));
            assert_eq!(read.as_deref(), expected, "{name}");
        }
    }
}
