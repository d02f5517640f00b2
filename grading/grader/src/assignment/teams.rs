//! Staff's list of who works with whom.

use std::path::{Path, PathBuf};

use toolkit_suites::Result;

use crate::sheet::Sheet;

/// The file that `teams` names.
#[derive(Default)]
pub struct Teams {
    pub path: PathBuf,
    /// In the order of their first rows.
    pub teams: Vec<Team>,
}

pub struct Team {
    pub name: String,
    pub members: Vec<Member>,
}

pub struct Member {
    /// As staff typed it.
    pub name: String,
    pub line: u64,
}

impl Teams {
    pub fn read(path: &Path) -> Result<Teams> {
        let sheet = Sheet::with_columns(path, ["team", "member"])?;
        let mut teams: Vec<Team> = Vec::new();
        for row in &sheet.rows {
            let (name, member) = (sheet.cell(row, "team"), sheet.cell(row, "member"));
            if name.is_empty() || member.is_empty() {
                let problem =
                    "each row needs both a team and a member; merged cells save as empty ones";
                return Err(sheet.error(row.line, problem));
            }
            if member.contains("E+") && member.replace(',', ".").parse::<f64>().is_ok() {
                let problem =
                    format!("the spreadsheet has rounded `{member}`; format the column as text");
                return Err(sheet.error(row.line, problem));
            }
            let member = Member { name: member.to_owned(), line: row.line };
            match teams.iter_mut().find(|team| team.name.to_lowercase() == name.to_lowercase()) {
                Some(team) => team.members.push(member),
                None => teams.push(Team { name: name.to_owned(), members: vec![member] }),
            }
        }
        Ok(Teams { path: path.to_owned(), teams })
    }
}
