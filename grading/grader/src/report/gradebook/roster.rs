//! A gradebook's exported list of students.

use std::path::Path;

use toolkit_source::{Encoding, decode_lossy};
use toolkit_suites::{At, Error, Result, text_file};

use crate::encoding::looks_western;
use crate::report::Options;

/// The cells of a CSV file, without the space around them.
pub struct Roster {
    pub header: Vec<String>,
    /// Each as long as the header.
    pub rows: Vec<Vec<String>>,
}

impl Roster {
    /// Reads `--roster`. The header is the first row that `is_header`, so that a title above it does
    /// no harm. `wanted` describes such a row.
    pub fn read(
        options: &Options,
        wanted: &str,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Roster> {
        let path = options.roster.as_deref().ok_or_else(|| {
            Error::new("this format needs --roster, the CSV file that the gradebook exports")
        })?;
        let text = read_text(path)?;
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter(&text)).has_headers(false).flexible(true);
        let (mut header, mut rows) = (None, Vec::new());
        for record in reader.from_reader(text.as_bytes()).records() {
            let mut row: Vec<String> =
                record.at(path)?.iter().map(|cell| cell.trim().to_owned()).collect();
            match &header {
                _ if row.iter().all(String::is_empty) => {}
                None if is_header(&row) => header = Some(row),
                None => {}
                Some(header) => {
                    row.resize(header.len(), String::new());
                    rows.push(row);
                }
            }
        }
        match header {
            Some(header) => Ok(Roster { header, rows }),
            None => Err(Error::at(path, format!("expected a CSV export whose header {wanted}"))),
        }
    }

    /// The first column that has one of `titles`, in any letter case.
    pub fn column(&self, titles: &[&str]) -> Option<usize> {
        self.header.iter().position(|title| titles.contains(&&*title.to_lowercase()))
    }
}

/// Excel saves CSV in the system's own encoding, which in the West is Windows-1252.
fn read_text(path: &Path) -> Result<String> {
    let bytes = text_file::read_bytes(path)?;
    let (_, encoding) = decode_lossy(&bytes);
    let has_no_mark = encoding_rs::Encoding::for_bom(&bytes).is_none();
    if matches!(encoding, Encoding::Gbk | Encoding::Unknown) && has_no_mark && looks_western(&bytes)
    {
        return Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned());
    }
    toolkit_source::decode(&bytes).at(path)
}

/// Whichever of comma, semicolon and tab one of the first lines has most of.
fn delimiter(text: &str) -> u8 {
    let uses = |delimiter: &u8| {
        text.lines().take(8).map(|line| line.matches(char::from(*delimiter)).count()).max()
    };
    [b'\t', b';', b','].into_iter().max_by_key(uses).unwrap_or(b',')
}
