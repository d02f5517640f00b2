//! A CSV file as a spreadsheet saves it: with any separator and encoding, and perhaps a title.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use toolkit_source::{Encoding, decode_lossy};
use toolkit_suites::{At, Error, Result, text_file};

use crate::encoding::looks_western;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The cells of a file, without the space around them.
pub struct Sheet {
    pub path: PathBuf,
    pub header: Vec<String>,
    /// Those below the header that are not empty.
    pub rows: Vec<Row>,
}

/// Indexed like the header.
#[derive(Clone)]
pub struct Row {
    /// Where it starts in the file, from 1.
    pub line: u64,
    /// As many as the header has.
    pub cells: Vec<String>,
    /// Whether it had more, as when a separator in a cell was not quoted.
    pub overflows: bool,
}

impl Sheet {
    /// The header is the first row that `is_header`, so that a title above it does no harm.
    /// `wanted` describes such a row, after "whose header".
    pub fn read(path: &Path, wanted: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Sheet> {
        let text = read_text(path)?;
        // Counting separators would be misled by the commas in people's sentences.
        let mut widest: Option<Sheet> = None;
        for separator in SEPARATORS {
            if let Some(sheet) = Sheet::split(path, &text, separator, &is_header)?
                && widest.as_ref().is_none_or(|it| sheet.header.len() > it.header.len())
            {
                widest = Some(sheet);
            }
        }
        widest
            .ok_or_else(|| Error::at(path, format!("expected a CSV export whose header {wanted}")))
    }

    fn split(
        path: &Path,
        text: &str,
        separator: u8,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Option<Sheet>> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let mut sheet: Option<Sheet> = None;
        for record in builder.from_reader(text.as_bytes()).records() {
            let record = record.at(path)?;
            let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
            if cells.iter().all(String::is_empty) {
                continue;
            }
            if let Some(sheet) = &mut sheet {
                let width = sheet.header.len();
                let overflows = cells.iter().skip(width).any(|cell| !cell.is_empty());
                cells.resize(width, String::new());
                let line = record.position().map_or(0, csv::Position::line);
                sheet.rows.push(Row { line, cells, overflows });
            } else if is_header(&cells) {
                sheet = Some(Sheet { path: path.to_owned(), header: cells, rows: Vec::new() });
            }
        }
        Ok(sheet)
    }

    /// Reads a file of staff's own, whose header has the `needed` columns.
    pub fn with_columns(path: &Path, needed: [&str; 2]) -> Result<Sheet> {
        let wanted = format!("has the columns `{}` and `{}`", needed[0], needed[1]);
        let has = |row: &[String], title: &str| row.iter().any(|cell| title_key(cell) == title);
        let sheet = Sheet::read(path, &wanted, |row| needed.iter().all(|title| has(row, title)))?;
        if let Some(row) = sheet.rows.iter().find(|row| row.overflows) {
            let problem = "this row has more cells than the header; \
                put a cell that holds the separator in double quotes";
            return Err(sheet.error(row.line, problem));
        }
        Ok(sheet)
    }

    /// The first column that has one of `titles`, in any letter case.
    pub fn column(&self, titles: &[&str]) -> Option<usize> {
        self.header
            .iter()
            .position(|title| titles.iter().any(|it| title_key(it) == title_key(title)))
    }

    /// The row's cell in the column of that title; empty if there is no such column.
    pub fn cell<'r>(&self, row: &'r Row, title: &str) -> &'r str {
        self.column(&[title]).map_or("", |at| &row.cells[at])
    }

    /// An error about one line of the file.
    pub fn error(&self, line: u64, problem: impl Display) -> Error {
        error_at_line(&self.path, line, problem)
    }
}

/// As [`Sheet::error`], once the sheet is gone.
pub fn error_at_line(path: &Path, line: u64, problem: impl Display) -> Error {
    Error::new(format_args!("{}:{line}: {problem}", path.display()))
}

/// `Handed in` and `handed_in` are one title.
pub fn title_key(title: &str) -> String {
    title.to_lowercase().replace([' ', '-'], "_")
}

/// Excel saves CSV in the system's own encoding, which in the West is Windows-1252.
fn read_text(path: &Path) -> Result<String> {
    let bytes = text_file::read_bytes(path)?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::at(path, "this is a workbook; save it as CSV"));
    }
    let (_, encoding) = decode_lossy(&bytes);
    let has_no_mark = encoding_rs::Encoding::for_bom(&bytes).is_none();
    if matches!(encoding, Encoding::Gbk | Encoding::Unknown) && has_no_mark && looks_western(&bytes)
    {
        return Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned());
    }
    toolkit_source::decode(&bytes).at(path)
}
