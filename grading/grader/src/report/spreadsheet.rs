//! CSV for spreadsheets and gradebooks, in which no text is a formula.

use toolkit_source::printable;
use toolkit_suites::{Error, Result};

use super::format::{Options, Report, mark};
use crate::dates::show;
use crate::results::{CaseInfo, Graded, Results};

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Text as a cell that no spreadsheet runs.
pub fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(FORMULA_STARTS) { "'" } else { "" };
    format!("{guard}{}", printable(text))
}

/// The CSV file of these rows.
pub fn write(rows: &[Vec<String>], options: &Options, warnings: &[String]) -> Result<Report> {
    let start = if options.has_byte_order_mark { "\u{feff}" } else { "" };
    let mut writer = csv::Writer::from_writer(Vec::from(start));
    for row in rows {
        writer.write_record(row).map_err(Error::new)?;
    }
    let text = String::from_utf8(writer.into_inner().map_err(Error::new)?).map_err(Error::new)?;
    Ok(Report {
        text,
        warnings: warnings.iter().map(|warning| printable(warning).into_owned()).collect(),
    })
}

/// Come last, and only where a mark depends on more than its cases, so that no other column moves.
const TERMS: [&str; 6] = ["earned", "penalty", "adjustments", "team", "handed_in", "commit"];

/// A row for each student, and a column for each group and case.
pub fn csv(results: &Results, options: &Options) -> Result<Report> {
    let results = &*options.view(results)?;
    let has_column = |case: &CaseInfo| !case.hidden || options.student.is_none();
    let has_terms = results.has_terms();
    let mut header = vec!["name", "score", "max_score", "steps"];
    header.extend(results.groups().into_iter().map(|(name, _)| name));
    header.extend(results.cases.iter().filter(|case| has_column(case)).map(|case| &*case.name));
    if has_terms {
        header.extend(TERMS);
    }
    let mut rows = vec![header.into_iter().map(text_cell).collect()];
    for graded in &results.submissions {
        let mut row = vec![text_cell(&graded.name), mark(graded.score)];
        row.extend([graded.max_score.to_string(), graded.steps.to_string()]);
        row.extend(graded.groups.iter().map(|group| mark(group.score)));
        for (info, case) in results.cases_of(graded) {
            if has_column(info) {
                row.push(mark(case.score));
            }
        }
        if has_terms {
            row.extend(terms(graded));
        }
        rows.push(row);
    }
    write(&rows, options, &[])
}

fn terms(graded: &Graded) -> [String; TERMS.len()] {
    let mut teams: Vec<&str> =
        graded.assignments.iter().filter_map(|it| it.team.as_deref()).collect();
    teams.dedup();
    [
        mark(graded.earned),
        graded.penalty.to_string(),
        text_cell(&graded.explanations().join(" | ")),
        text_cell(&teams.join(" | ")),
        graded.handed_in.map(show).unwrap_or_default(),
        text_cell(graded.commit.as_deref().unwrap_or_default()),
    ]
}
