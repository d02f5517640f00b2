//! CSV for spreadsheets and gradebooks, in which no text is a formula.

use toolkit_source::printable;
use toolkit_suites::{Error, Result};

use super::format::{Options, Report, mark};
use crate::results::{Graded, Results};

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

/// A row for each submission, and a column for each group and case.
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
