//! The columns of marks in an import.

use toolkit_suites::Points;

use super::matching::Matches;
use crate::report::format::{Options, mark};
use crate::report::spreadsheet::text_cell;
use crate::results::{Graded, Results};
use crate::sheet::Sheet;

/// An assignment, or with `--column` a whole course.
pub struct Column {
    pub title: String,
    /// Which of a submission's groups it holds, if not its total.
    group: Option<usize>,
    max_score: Points,
    /// What full marks are in the gradebook.
    pub out_of: Points,
}

impl Column {
    /// Those that `options` ask for.
    pub fn all(results: &Results, options: &Options) -> Vec<Column> {
        let column = |title: &str, group, max_score| Column {
            title: title.to_owned(),
            group,
            max_score,
            out_of: options.out_of.unwrap_or(max_score),
        };
        if !results.is_course || options.column.is_some() {
            let title = options.column.as_ref().unwrap_or(&results.name);
            return vec![column(title, None, results.max_score())];
        }
        let mut columns = Vec::new();
        for (index, (name, points)) in results.groups().into_iter().enumerate() {
            columns.push(column(name, Some(index), points));
        }
        columns
    }

    /// Nothing for a blank.
    pub fn score(&self, graded: &Graded) -> Option<Points> {
        let score = match self.group {
            Some(index) => graded.groups.get(index)?.score?,
            None => graded.score?,
        };
        Some(self.out_of.scaled(score, self.max_score))
    }
}

/// A header, and a row for each student who has a mark: the roster's `kept` columns, then ours.
pub fn rows(
    roster: &Sheet,
    kept: &[usize],
    columns: &[Column],
    matches: &Matches<'_>,
) -> Vec<Vec<String>> {
    let start = |row: &[String]| kept.iter().map(|&at| text_cell(&row[at])).collect::<Vec<_>>();
    let titles = columns.iter().map(|column| text_cell(&column.title)).collect();
    let mut rows = vec![[start(&roster.header), titles].concat()];
    for (row, graded) in roster.rows.iter().zip(&matches.submissions) {
        let Some(graded) = graded else { continue };
        let marks: Vec<String> = columns.iter().map(|column| mark(column.score(graded))).collect();
        // An empty cell could wipe a mark that is already in the gradebook.
        if marks.iter().any(|mark| !mark.is_empty()) {
            rows.push([start(&row.cells), marks].concat());
        }
    }
    rows
}
