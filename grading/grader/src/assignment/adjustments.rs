//! Staff's file of corrections: points added, marks set, extensions and times of arrival.

use std::path::{Path, PathBuf};

use chrono::{FixedOffset, NaiveTime, Timelike};
use toolkit_source::{did_you_mean, printable};
use toolkit_suites::{Error, Points, Result};

use crate::dates::{self, Moment, Written};
use crate::results::Adjustment;
use crate::sheet::{Row, Sheet, title_key};

const COLUMNS: [&str; 7] = ["name", "reason", "add", "set", "handed_in", "deadline", "assignment"];

/// The rows of the file that `adjustments` names, as far as they are for one assignment.
#[derive(Default)]
pub struct Adjustments {
    pub path: PathBuf,
    pub rows: Vec<AdjustmentRow>,
    /// The rows that its `assignment` column gives to others: each one's line, and that name.
    pub for_others: Vec<(u64, String)>,
}

pub struct AdjustmentRow {
    pub line: u64,
    /// A student or a team, as staff typed it.
    pub name: String,
    /// In the assignment's own points.
    pub adjustment: Adjustment,
}

impl Adjustments {
    /// Times with no offset of their own get that of `deadline`.
    pub fn read(path: &Path, assignment: &str, deadline: Option<Moment>) -> Result<Adjustments> {
        let sheet = Sheet::with_columns(path, ["name", "reason"])?;
        check_titles(&sheet)?;
        let mut all = Adjustments { path: path.to_owned(), ..Adjustments::default() };
        for row in &sheet.rows {
            let owner = sheet.cell(row, "assignment");
            if !owner.is_empty() && !owner.eq_ignore_ascii_case(assignment) {
                all.for_others.push((row.line, owner.to_owned()));
                continue;
            }
            let adjustment = read_row(&sheet, row, deadline)
                .map_err(|problem| sheet.error(row.line, problem))?;
            let name = sheet.cell(row, "name").to_owned();
            all.rows.push(AdjustmentRow { line: row.line, name, adjustment });
        }
        Ok(all)
    }
}

/// Staff may keep columns of their own, but a slip in one of ours would silently lose its cells.
fn check_titles(sheet: &Sheet) -> Result<()> {
    let titles: Vec<String> = sheet.header.iter().map(|title| title_key(title)).collect();
    for (at, title) in titles.iter().enumerate() {
        let is_ours = COLUMNS.contains(&title.as_str());
        if is_ours && titles[..at].contains(title) {
            return Err(Error::at(&sheet.path, format!("two columns are titled `{title}`")));
        }
        let absent = COLUMNS.into_iter().filter(|column| !titles.iter().any(|it| it == column));
        if !is_ours && let Some(hint) = did_you_mean(title, absent) {
            return Err(Error::at(&sheet.path, format!("unknown column `{title}`; {hint}")));
        }
    }
    Ok(())
}

fn read_row(sheet: &Sheet, row: &Row, deadline: Option<Moment>) -> Result<Adjustment, String> {
    let cell = |title: &str| Some(sheet.cell(row, title)).filter(|cell| !cell.is_empty());
    let mut adjustment = Adjustment::default();
    if let Some(text) = cell("add") {
        adjustment.add = Some(number(text).map_err(|cause| format!("add: {cause}"))?);
    }
    if let Some(text) = cell("set") {
        let mark = number(text).and_then(Points::try_from);
        adjustment.set = Some(mark.map_err(|cause| format!("set: {cause}"))?);
    }
    if let Some(text) = cell("handed_in") {
        adjustment.handed_in =
            Some(moment(text, deadline).map_err(|it| format!("handed_in: {it}"))?);
    }
    if let Some(text) = cell("deadline") {
        if deadline.is_none() {
            return Err("this is an extension, but the assignment has no `deadline`".to_owned());
        }
        adjustment.deadline = Some(moment(text, deadline).map_err(|it| format!("deadline: {it}"))?);
    }
    if adjustment == Adjustment::default() {
        return Err("this row changes nothing: give `add`, `set`, `handed_in` or `deadline`".into());
    }
    cell("name").ok_or("this row has no `name`")?;
    let reason = cell("reason").ok_or("this row has no `reason`")?;
    adjustment.reason = printable(&reason.split_whitespace().collect::<Vec<_>>().join(" ")).into();
    Ok(adjustment)
}

/// `2.5`, `+2,5` or `−1`, perhaps after the apostrophe that keeps a sign from starting a formula.
fn number(cell: &str) -> Result<f64, String> {
    let text =
        cell.trim_start_matches(['\'', '=']).replace(['−', '–', '－'], "-").replace('＋', "+");
    if let Some((whole, fraction)) = text.split_once(',')
        && fraction.len() == 3
        && whole.trim_start_matches(['+', '-']) != "0"
    {
        return Err(format!("the comma in `{cell}` could mark thousands or decimals; use a point"));
    }
    match text.replace(',', ".").parse::<f64>() {
        Ok(number) if number.abs() <= 1e9 => Ok((number * 1000.0).round() / 1000.0),
        _ => Err(format!("`{cell}` is not a number of points")),
    }
}

fn moment(cell: &str, deadline: Option<Moment>) -> Result<Moment, String> {
    // With no deadline the time is only for the record, and any year or offset will do.
    let utc = FixedOffset::east_opt(0).expect("it is in range");
    let near = deadline.unwrap_or_else(|| dates::now(utc));
    match dates::parse(cell, near)? {
        Written::Moment(moment) => Ok(moment),
        Written::Day(day) if deadline.is_none() => Ok(dates::at(day.and_time(NaiveTime::MIN), utc)),
        // Where work is due at the end of a day, all of another day is equally late.
        Written::Day(day) if (near.hour(), near.minute()) == (23, 59) => {
            Ok(dates::at(day.and_time(near.time()), *near.offset()))
        }
        Written::Day(_) => Err(format!(
            "`{cell}` could be before or after {} on that day; add the time",
            near.format("%H:%M")
        )),
    }
}
