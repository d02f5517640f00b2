//! Canvas's gradebook, whose columns go by position: `Student`, `ID`, any others, `Section`.

use toolkit_suites::{Error, Points, Result};

use super::columns::{Column, rows};
use super::matching::{Student, pair};
use crate::report::format::{Options, Report};
use crate::report::spreadsheet::write;
use crate::results::Results;
use crate::sheet::{Row, Sheet};

const POINTS_POSSIBLE: &str = "Points Possible";

/// An import that fills an assignment's column, or offers a new one.
pub fn canvas(results: &Results, options: &Options) -> Result<Report> {
    let section_in = |row: &[String]| {
        row.iter().position(|cell| cell.eq_ignore_ascii_case("Section")).filter(|&at| at >= 2)
    };
    let wanted = "runs from Student and ID to Section";
    let mut roster = Sheet::read(options.roster()?, wanted, |row| section_in(row).is_some())?;
    let section = section_in(&roster.header).unwrap_or_default();
    let has_maxima = |row: &Row| row.cells[0].contains(POINTS_POSSIBLE);
    let maxima = roster.rows.iter().find(|row| has_maxima(row)).map(|row| row.cells.clone());
    roster
        .rows
        .retain(|row| !has_maxima(row) && row.cells[..section].iter().any(|cell| !cell.is_empty()));

    let (mut columns, mut warnings) = (Column::all(results, options), Vec::new());
    for column in &mut columns {
        check_title(&column.title)?;
        let Some(at) = known_column(&roster.header, &column.title).filter(|&at| at > section)
        else {
            continue;
        };
        column.title = roster.header[at].clone();
        if let Some(maxima) = &maxima
            && let Ok(theirs) = maxima[at].replace(',', ".").parse::<Points>()
            && theirs != column.out_of
        {
            warnings.push(format!(
                "`{}` is out of {theirs} in Canvas, and these marks are out of {}; see --out-of",
                column.title, column.out_of
            ));
        }
    }
    let matches = pair(&students(&roster, section), results);
    let mut rows = rows(&roster, &Vec::from_iter(0..=section), &columns, &matches);
    let mut maxima = vec![String::new(); section + 1];
    maxima[0] = POINTS_POSSIBLE.to_owned();
    maxima.extend(columns.iter().map(|column| column.out_of.to_string()));
    rows.insert(1, maxima);
    write(&rows, options, &[warnings, matches.warnings].concat())
}

fn students(roster: &Sheet, section: usize) -> Vec<Student> {
    // An account may ask for the two halves of a name in columns of their own.
    let id = roster.column(&["id"]).filter(|&at| at > 0 && at < section).unwrap_or(1);
    let account = roster.column(&["root account"]);
    let mut students = Vec::new();
    for Row { cells: row, .. } in &roster.rows {
        let name = row[..id].join(", ");
        let turned = name.split_once(',').map(|(last, first)| format!("{first} {last}"));
        let identifiers = (id..section).filter(|&at| Some(at) != account);
        students.push(Student {
            label: row[..section.min(3)].join(" ").trim().to_owned(),
            names: turned.into_iter().chain([name]).collect(),
            identifiers: identifiers.map(|at| row[at].clone()).collect(),
            canvas_id: Some(row[id].clone()),
            participant: None,
        });
    }
    students
}

fn check_title(title: &str) -> Result<()> {
    let has = |words: &[&str]| words.iter().any(|word| title.contains(word));
    if has(&["Current", "Final"]) && has(&[" Score", " Points", " Grade"]) {
        return Err(Error::new(format!(
            "Canvas would silently drop a column named `{title}`; choose another with --column"
        )));
    }
    Ok(())
}

/// Canvas writes an assignment that it knows as `Title (id)`.
fn known_column(header: &[String], title: &str) -> Option<usize> {
    header.iter().position(|cell| {
        let without_id = cell.rsplit_once(" (").unwrap_or_default().0;
        cell.eq_ignore_ascii_case(title) || without_id.eq_ignore_ascii_case(title)
    })
}
