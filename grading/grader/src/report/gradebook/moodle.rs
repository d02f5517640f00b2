//! Moodle's two exports: the gradebook, and an assignment's grading worksheet.
//!
//! Their columns come in any order, with titles in the site's language. A title that we do not
//! know is judged by the cells below it.

use toolkit_suites::{Error, Points, Result};

use super::columns::{Column, rows};
use super::matching::{Student, pair};
use super::roster::Roster;
use crate::Identity;
use crate::identity::is_number;
use crate::report::spreadsheet::{text_cell, write};
use crate::report::{Options, Report};
use crate::results::Results;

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
    let is_header = |row: &[String]| {
        row.iter().filter(|cell| !cell.is_empty()).count() > (row.len() / 2).max(1)
    };
    let roster = Roster::read(options, "has two columns or more", is_header)?;
    let is_participants = |&at: &usize| {
        !roster.rows.is_empty() && roster.rows.iter().all(|row| participant(&row[at]).is_some())
    };
    let participants = (0..roster.header.len()).find(is_participants);
    match (participants, roster.column(GRADE), roster.column(MAXIMUM)) {
        (Some(participants), Some(grade), Some(maximum)) => {
            Worksheet { roster, participants, grade, maximum }.fill(results, options)
        }
        _ => gradebook(&roster, results, options),
    }
}

/// The number in a cell such as `Participant 77`.
fn participant(cell: &str) -> Option<&str> {
    let (word, number) = cell.split_at(cell.find(|c: char| c.is_ascii_digit())?);
    let is_a_word = word.chars().count() >= 3 && !word.contains('@');
    (is_a_word && is_number(number)).then_some(number)
}

fn gradebook(roster: &Roster, results: &Results, options: &Options) -> Result<Report> {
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
fn students(roster: &Roster, details: &[usize]) -> Vec<Student> {
    let cells =
        |at: usize| roster.rows.iter().map(move |row| &row[at]).filter(|cell| !cell.is_empty());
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
    for row in &roster.rows {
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
    roster: Roster,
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
            student.participant = participant(&row[self.participants]).map(str::to_owned);
        }
        let (mut matches, mut column) =
            (pair(&students, results), self.column(&students, results, options)?);
        let maximum = &roster.rows[0][self.maximum];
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
            if let Some(score) = graded.and_then(|graded| column.score(graded)) {
                let mut row: Vec<String> = row.iter().map(as_text).collect();
                // Moodle reads the decimal mark that it wrote.
                let decimal_mark = if maximum.contains(',') { "," } else { "." };
                row[self.grade] = score.to_string().replace('.', decimal_mark);
                rows.push(row);
            }
        }
        write(&rows, options, &matches.warnings)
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
