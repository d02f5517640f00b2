//! Moodle's grading worksheet, which is the only record of when a download was handed in.

use std::collections::BTreeMap;
use std::path::Path;

use toolkit_suites::{Error, Result};

use crate::dates::{self, Moment, Written};
use crate::identity::is_number;
use crate::sheet::Sheet;

/// By the participant's number.
pub type Times = BTreeMap<String, Moment>;

/// Reads any export of Moodle's, whose titles may be in any language.
pub fn read_export(path: &Path) -> Result<Sheet> {
    let is_header = |row: &[String]| {
        row.iter().filter(|cell| !cell.is_empty()).count() > (row.len() / 2).max(1)
    };
    Sheet::read(path, "has two columns or more", is_header)
}

/// The number in a cell such as `Participant 77`.
pub fn participant(cell: &str) -> Option<&str> {
    let (word, number) = cell.split_at(cell.find(|c: char| c.is_ascii_digit())?);
    let is_a_word = word.chars().count() >= 3 && !word.contains('@');
    if is_a_word && is_number(number) { Some(number) } else { None }
}

/// Only a worksheet has one.
pub fn participants_column(sheet: &Sheet) -> Option<usize> {
    if sheet.rows.is_empty() {
        return None;
    }
    (0..sheet.header.len())
        .find(|&at| sheet.rows.iter().all(|row| participant(&row.cells[at]).is_some()))
}

/// `Last modified (submission)`. In any language it is the first of two columns whose titles differ
/// only in their parentheses; the second is the grade's.
fn times_column(sheet: &Sheet) -> Option<usize> {
    let stem = |title: &str| Some(title.split_once(['(', '（'])?.0.to_owned());
    let stems: Vec<Option<String>> = sheet.header.iter().map(|title| stem(title)).collect();
    let has_twin = |&at: &usize| stems[at].is_some() && stems[at + 1..].contains(&stems[at]);
    sheet.column(&["last modified (submission)"]).or_else(|| (0..stems.len()).find(has_twin))
}

/// Whether it is a worksheet that says when work arrived.
pub fn has_times(sheet: &Sheet) -> bool {
    participants_column(sheet).is_some() && times_column(sheet).is_some()
}

/// When each participant last changed their submission. Moodle writes no offset, so that of
/// `deadline` is taken.
pub fn times(sheet: &Sheet, deadline: Moment) -> Result<Times> {
    let (Some(participants), Some(column)) = (participants_column(sheet), times_column(sheet))
    else {
        let problem = "expected Moodle's grading worksheet, with `Last modified (submission)`";
        return Err(Error::at(&sheet.path, problem));
    };
    let mut times = Times::new();
    for row in &sheet.rows {
        let cell = row.cells[column].trim_start_matches('\'');
        if matches!(cell, "" | "-") {
            continue;
        }
        let written = dates::parse(cell, deadline).map_err(|cause| sheet.error(row.line, cause))?;
        let Written::Moment(moment) = written else {
            return Err(sheet.error(row.line, format!("`{cell}` has lost its time of day")));
        };
        times.extend(participant(&row.cells[participants]).map(|it| (it.to_owned(), moment)));
    }
    Ok(times)
}
