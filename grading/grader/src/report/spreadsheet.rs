//! CSV for spreadsheets and gradebooks, in which no text is a formula.

use std::path::Path;

use toolkit_source::printable;
use toolkit_suites::{Error, Points, Result};

use super::roster::Roster;
use super::{Options, Report, mark};
use crate::results::{Graded, Results};

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(FORMULA_STARTS) { "'" } else { "" };
    format!("{guard}{}", printable(text))
}

fn write(rows: &[Vec<String>], options: &Options, warnings: &[String]) -> Result<Report> {
    let start = if options.has_byte_order_mark { "\u{feff}" } else { "" };
    let mut writer = csv::Writer::from_writer(Vec::from(start));
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(Error::new)?;
    let text = String::from_utf8(writer.into_inner().map_err(Error::new)?).map_err(Error::new)?;
    Ok(Report {
        text,
        warnings: warnings.iter().map(|warning| printable(warning).into_owned()).collect(),
    })
}

pub fn csv(results: &Results, options: &Options) -> Result<Report> {
    let groups = results.groups().into_iter().map(|(name, _)| name);
    let cases = results.cases.iter().map(|case| &*case.name);
    let header = ["name", "score", "max_score", "steps"].into_iter().chain(groups).chain(cases);
    let row = |graded: &Graded| {
        let totals = [
            text_cell(&graded.name),
            mark(graded.score),
            graded.max_score.to_string(),
            graded.steps.to_string(),
        ];
        let parts = graded
            .groups
            .iter()
            .map(|group| group.score)
            .chain(graded.cases.iter().map(|case| case.score));
        totals.into_iter().chain(parts.map(mark)).collect()
    };
    let rows =
        [header.map(text_cell).collect()].into_iter().chain(results.submissions.iter().map(row));
    write(&rows.collect::<Vec<_>>(), options, &[])
}

/// A column of a gradebook: an assignment, or with `--column` a whole course.
struct Column {
    title: String,
    /// Which of a submission's groups it holds, if not its total.
    group: Option<usize>,
    max_score: Points,
    out_of: Points,
}

impl Column {
    fn all(results: &Results, options: &Options) -> Vec<Column> {
        let column = |title: &str, group, max_score| Column {
            title: title.to_owned(),
            group,
            max_score,
            out_of: options.out_of.unwrap_or(max_score),
        };
        match &options.column {
            None if results.is_course => results
                .groups()
                .iter()
                .enumerate()
                .map(|(index, &(name, points))| column(name, Some(index), points))
                .collect(),
            title => {
                vec![column(title.as_ref().unwrap_or(&results.name), None, results.max_score())]
            }
        }
    }

    fn cell(&self, graded: Option<&Graded>) -> String {
        let score = graded.and_then(|graded| {
            self.group.map_or(graded.score, |index| graded.groups.get(index)?.score)
        });
        mark(score.map(|score| self.out_of.scaled(score, self.max_score)))
    }
}

fn roster_path(options: &Options) -> Result<&Path> {
    options.roster.as_deref().ok_or_else(|| {
        Error::new("this format needs --roster, the CSV file that the gradebook exports")
    })
}

/// The roster's first `identity` columns and then the marks, for the students who have any.
fn gradebook(
    results: &Results,
    roster: &Roster,
    identity: usize,
    keys: usize,
    columns: &[Column],
) -> (Vec<Vec<String>>, Vec<String>) {
    let (paired, mut warnings) = roster.pair(keys, &results.submissions);
    let blank = paired.iter().flatten().filter(|graded| graded.score.is_none());
    warnings
        .extend(blank.map(|graded| format!("left blank after a grader error: `{}`", graded.name)));
    let start =
        |row: &[String]| row[..identity].iter().map(|cell| text_cell(cell)).collect::<Vec<_>>();
    let mut rows = vec![
        [start(&roster.header), columns.iter().map(|column| text_cell(&column.title)).collect()]
            .concat(),
    ];
    // An empty cell could wipe a mark that is already in the gradebook, so such rows stay out.
    for (row, graded) in roster.rows.iter().zip(paired) {
        let marks: Vec<_> = columns.iter().map(|column| column.cell(graded)).collect();
        if marks.iter().any(|mark| !mark.is_empty()) {
            rows.push([start(row), marks].concat());
        }
    }
    (rows, warnings)
}

pub fn canvas(results: &Results, options: &Options) -> Result<Report> {
    const POINTS_POSSIBLE: &str = "Points Possible";
    let section = |row: &[String]| {
        row.iter().position(|cell| cell.eq_ignore_ascii_case("Section")).filter(|&at| at >= 2)
    };
    let wanted = "runs from Student and ID to Section";
    let mut roster = Roster::read(roster_path(options)?, wanted, |row| section(row).is_some())?;
    let keys = section(&roster.header).unwrap_or_default();
    let maxima = roster.rows.iter().find(|row| row[0].contains(POINTS_POSSIBLE)).cloned();
    roster.rows.retain(|row| {
        !row[0].contains(POINTS_POSSIBLE) && row[..keys].iter().any(|cell| !cell.is_empty())
    });

    let (mut columns, mut notes) = (Column::all(results, options), Vec::new());
    for column in &mut columns {
        let has = |words: &[&str]| words.iter().any(|word| column.title.contains(word));
        if has(&["Current", "Final"]) && has(&[" Score", " Points", " Grade"]) {
            return Err(Error::new(format!(
                "Canvas would silently drop a column named `{}`; choose another with --column",
                column.title
            )));
        }
        // Canvas writes an assignment that it knows as `Title (id)`.
        let is_same = |title: &String| {
            [title, title.rsplit_once(" (").unwrap_or_default().0]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(&column.title))
        };
        let Some(at) = roster.header.iter().position(is_same).filter(|&at| at > keys) else {
            continue;
        };
        column.title = roster.header[at].clone();
        let theirs =
            maxima.as_ref().and_then(|row| row[at].replace(',', ".").parse::<Points>().ok());
        if let Some(theirs) = theirs.filter(|&theirs| theirs != column.out_of) {
            notes.push(format!(
                "`{}` is out of {theirs} in Canvas, and these marks are out of {}; see --out-of",
                column.title, column.out_of
            ));
        }
    }
    let (mut rows, warnings) = gradebook(results, &roster, keys + 1, keys, &columns);
    let mut maxima = vec![String::new(); keys + 1];
    maxima[0] = POINTS_POSSIBLE.to_owned();
    maxima.extend(columns.iter().map(|column| column.out_of.to_string()));
    rows.insert(1, maxima);
    write(&rows, options, &[notes, warnings].concat())
}

pub fn moodle(results: &Results, options: &Options) -> Result<Report> {
    const USUAL_MAXIMUM: f64 = 100.0;
    let is_header = |row: &[String]| {
        row.iter().filter(|cell| !cell.is_empty()).count() > (row.len() / 2).max(1)
    };
    let roster = Roster::read(roster_path(options)?, "has two columns or more", is_header)?;
    // Headers are in the site's language, but the e-mail address always ends the student's details.
    let has_address = |&at: &usize| roster.rows.iter().any(|row| row[at].contains('@'));
    let is_grade = |title: &String| title.contains([':', '：', '(']);
    let last = (0..roster.header.len()).rfind(has_address).map(|at| at + 1);
    let identity = last.or(roster.header.iter().position(is_grade)).unwrap_or(roster.header.len());
    let columns = Column::all(results, options);
    let (rows, mut warnings) = gradebook(results, &roster, identity, identity, &columns);
    if columns.iter().any(|column| column.out_of.as_f64() > USUAL_MAXIMUM) {
        warnings.push(
            "most Moodle sites refuse a whole import with a mark above 100; see --out-of"
                .to_owned(),
        );
    }
    write(&rows, options, &warnings)
}
