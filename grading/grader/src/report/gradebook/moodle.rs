//! Moodle's two exports: the gradebook, and an assignment's grading worksheet.
//!
//! Their columns come in any order, with titles in the site's language. A title that we do not
//! know is judged by the cells below it.

use toolkit_suites::{Error, Points, Result};

use super::columns::{Column, rows};
use super::matching::{Student, pair};
use crate::Identity;
use crate::report::format::{Options, Report};
use crate::report::spreadsheet::{text_cell, write};
use crate::results::Results;
use crate::sheet::{Row, Sheet};
use crate::worksheet::{self, participant};

// In English, Chinese, German, French, Spanish and Portuguese.
const FIRST_NAME: &[&str] =
    &["first name", "firstname", "given name", "名", "名字", "vorname", "prénom", "nombre", "nome"];
const LAST_NAME: &[&str] = &[
    "last name",
    "lastname",
    "surname",
    "姓",
    "姓氏",
    "nachname",
    "nom",
    "nom de famille",
    "apellido(s)",
    "apellidos",
    "sobrenome",
];
const FULL_NAME: &[&str] = &[
    "full name",
    "name",
    "全名",
    "姓名",
    "vollständiger name",
    "nom complet",
    "nombre completo",
    "nome completo",
];
const IDENTIFIERS: &[&str] = &[
    "id number",
    "idnumber",
    "username",
    "user id",
    "学号",
    "用户名",
    "id-nummer",
    "matrikelnummer",
    "anmeldename",
    "nom d'utilisateur",
    "nombre de usuario",
    "número de id",
];
/// Many students share these.
const AFFILIATIONS: &[&str] = &[
    "institution",
    "department",
    "group",
    "groups",
    "机构",
    "系别",
    "部门",
    "小组",
    "abteilung",
    "département",
];
const GRADE: &[&str] = &["grade", "成绩", "bewertung", "note", "calificación", "nota"];
const MAXIMUM: &[&str] = &[
    "maximum grade",
    "最高成绩",
    "最高分",
    "bestwertung",
    "note maximale",
    "calificación máxima",
    "nota máxima",
];
/// With these in its title, a column is a mark or a time, and no detail of a student.
const NO_DETAIL: [&str; 7] = [":", "：", "(", "（", "total", "last downloaded", "总分"];

/// An import of the same kind as the roster.
pub fn moodle(results: &Results, options: &Options) -> Result<Report> {
    let roster = worksheet::read_export(options.roster()?)?;
    let participants = worksheet::participants_column(&roster);
    match (participants, roster.column(GRADE), roster.column(MAXIMUM)) {
        (Some(participants), Some(grade), Some(maximum)) => {
            Worksheet { roster, participants, grade, maximum }.fill(results, options)
        }
        _ => gradebook(&roster, results, options),
    }
}

fn gradebook(roster: &Sheet, results: &Results, options: &Options) -> Result<Report> {
    const USUAL_MAXIMUM: f64 = 100.0;
    let is_detail = |&at: &usize| {
        let title = roster.header[at].to_lowercase();
        LAST_NAME.contains(&&*title) || !NO_DETAIL.iter().any(|sign| title.contains(sign))
    };
    let details: Vec<usize> = (0..roster.header.len()).filter(is_detail).collect();
    let columns = Column::all(results, options);
    let mut matches = pair(&students(roster, &details), results);
    let rows = rows(roster, &details, &columns, &matches);
    if columns.iter().any(|column| column.out_of.as_f64() > USUAL_MAXIMUM) {
        let warning = "most Moodle sites refuse a whole import with a mark above 100; see --out-of";
        matches.warnings.push(warning.to_owned());
    }
    write(&rows, options, &matches.warnings)
}

/// `details` are the columns that may say who a student is.
fn students(roster: &Sheet, details: &[usize]) -> Vec<Student> {
    let cells = |at: usize| {
        roster.rows.iter().map(move |row| &row.cells[at]).filter(|cell| !cell.is_empty())
    };
    let (mut identifiers, mut texts) = (Vec::new(), Vec::new());
    for &at in details {
        let title = roster.header[at].to_lowercase();
        // A mark has few digits, and a student number many.
        let identifies = |cell: &String| {
            cell.contains('@') || cell.chars().filter(char::is_ascii_digit).count() >= 5
        };
        if AFFILIATIONS.contains(&&*title) || cells(at).next().is_none() {
            continue;
        } else if IDENTIFIERS.contains(&&*title) || cells(at).all(identifies) {
            identifiers.push(at);
        } else if !cells(at).any(|cell| cell.contains(|c: char| c.is_ascii_digit())) {
            texts.push(at);
        }
    }
    let name_columns =
        match (roster.column(FIRST_NAME), roster.column(LAST_NAME), roster.column(FULL_NAME)) {
            (Some(first), Some(last), _) => vec![first, last],
            (_, _, Some(full)) => vec![full],
            _ => texts.get(..2).unwrap_or_default().to_vec(),
        };
    let mut students = Vec::new();
    for Row { cells: row, .. } in &roster.rows {
        let pick =
            |columns: &[usize]| columns.iter().map(|&at| row[at].clone()).collect::<Vec<_>>();
        let (mut parts, identifiers) = (pick(&name_columns), pick(&identifiers));
        let name = parts.join(" ");
        parts.reverse();
        students.push(Student {
            label: format!("{name} {}", identifiers.first().map_or("", String::as_str))
                .trim()
                .to_owned(),
            names: vec![name, parts.join(" ")],
            identifiers,
            ..Student::default()
        });
    }
    students
}

/// A grading worksheet, with the numbers of its columns.
struct Worksheet {
    roster: Sheet,
    participants: usize,
    grade: usize,
    maximum: usize,
}

impl Worksheet {
    /// Its own rows with the grade filled in. Moodle needs the other cells back as they were.
    fn fill(&self, results: &Results, options: &Options) -> Result<Report> {
        let roster = &self.roster;
        let mut details = Vec::from_iter(0..self.grade);
        details.retain(|&at| at != self.participants);
        let mut students = students(roster, &details);
        for (student, row) in students.iter_mut().zip(&roster.rows) {
            student.participant = participant(&row.cells[self.participants]).map(str::to_owned);
        }
        let mut results = results.clone();
        let late = self.apply_times(&mut results)?;
        let mut column = self.column(&students, &results, options)?;
        let mut matches = pair(&students, &results);
        matches.warnings.extend(late);
        let maximum = &roster.rows[0].cells[self.maximum];
        if options.out_of.is_none()
            && let Ok(theirs) = maximum.replace(',', ".").parse::<Points>()
            && theirs != column.out_of
        {
            let ours = std::mem::replace(&mut column.out_of, theirs);
            matches
                .warnings
                .push(format!("marks out of {ours} were scaled to the worksheet's {theirs}"));
        }
        // A lone `-` is how Moodle writes that there is no date.
        let as_text = |cell: &String| if cell == "-" { cell.clone() } else { text_cell(cell) };
        let mut rows = vec![roster.header.iter().map(as_text).collect()];
        for (row, graded) in roster.rows.iter().zip(&matches.submissions) {
            if let Some(score) = graded.as_ref().and_then(|graded| column.score(graded)) {
                let mut row: Vec<String> = row.cells.iter().map(as_text).collect();
                // Moodle reads the decimal mark that it wrote.
                let decimal_mark = if maximum.contains(',') { "," } else { "." };
                row[self.grade] = score.to_string().replace('.', decimal_mark);
                rows.push(row);
            }
        }
        write(&rows, options, &matches.warnings)
    }

    /// If the class was graded without this worksheet, its times must still count. Gives a warning for
    /// each mark that they change.
    fn apply_times(&self, results: &mut Results) -> Result<Vec<String>> {
        let mut accounts = results.submissions.iter().flat_map(|graded| &graded.assignments);
        let untimed = accounts
            .find(|it| it.deadline.is_some() && it.handed_in.is_none() && it.submission.is_some());
        let (Some(deadline), true) =
            (untimed.and_then(|it| it.deadline), worksheet::has_times(&self.roster))
        else {
            return Ok(Vec::new());
        };
        let times = worksheet::times(&self.roster, deadline.at)?;
        let mut warnings = Vec::new();
        for graded in &mut results.submissions {
            let Identity::Moodle { participants, .. } = &graded.identity else { continue };
            for account in graded.assignments.iter_mut().filter(|it| it.handed_in.is_none()) {
                let before = account.score;
                account.handed_in =
                    participants.get(&account.name).and_then(|it| times.get(it)).copied();
                account.settle();
                if account.score != before {
                    warnings.push(format!(
                        "`{}` is late by this worksheet: {}. For the other reports to agree, grade again \
                         with the worksheet beside the submissions",
                        graded.name,
                        account.explanation().unwrap_or_default()
                    ));
                }
            }
            graded.add_up(results.is_course);
        }
        Ok(warnings)
    }

    /// In a course, the participants' numbers tell which assignment a worksheet is for.
    fn column(&self, students: &[Student], results: &Results, options: &Options) -> Result<Column> {
        let is_listed =
            |number: &String| students.iter().any(|it| it.participant.as_ref() == Some(number));
        let is_its_assignment = |column: &Column| {
            results.submissions.iter().any(|graded| match &graded.identity {
                Identity::Moodle { participants, .. } => {
                    participants.get(&column.title).is_some_and(is_listed)
                }
                _ => false,
            })
        };
        let mut columns = Column::all(results, options);
        if columns.len() > 1 {
            columns.retain(is_its_assignment);
        }
        match columns.pop() {
            Some(column) if columns.is_empty() => Ok(column),
            _ => Err(Error::new(
                "a worksheet takes one mark; add --column to give it the course's total",
            )),
        }
    }
}
