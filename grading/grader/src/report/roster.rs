//! A gradebook's exported list of students, and finding each submission's row in it.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use toolkit_suites::{At, Error, Result, text_file};

use crate::results::Graded;

pub struct Roster {
    pub header: Vec<String>,
    /// Each as long as the header.
    pub rows: Vec<Vec<String>>,
}

impl Roster {
    /// The header is the first row that `is_header`, so that a title above it does no harm.
    pub fn read(
        path: &Path,
        wanted: &str,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Result<Roster> {
        let text = text_file::read(path)?;
        let start: Vec<&str> = text.lines().take(8).collect();
        let uses = |delimiter: &u8| {
            start.iter().map(|line| line.matches(char::from(*delimiter)).count()).max()
        };
        let delimiter = [b'\t', b';', b','].into_iter().max_by_key(uses).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true);
        let mut rows = Vec::new();
        for record in reader.from_reader(text.as_bytes()).records() {
            let row: Vec<String> =
                record.at(path)?.iter().map(|cell| cell.trim().to_owned()).collect();
            rows.extend(Some(row).filter(|row| row.iter().any(|cell| !cell.is_empty())));
        }
        let mut rows = rows.into_iter().skip_while(|row| !is_header(row));
        let header = rows.next().ok_or_else(|| {
            Error::at(path, format!("expected a CSV export whose header {wanted}"))
        })?;
        let fill = |mut row: Vec<String>| {
            row.resize(header.len(), String::new());
            row
        };
        Ok(Roster { rows: rows.map(fill).collect(), header })
    }

    /// For each row, its submission; and warnings about every row and submission left over.
    /// Only the first `columns` cells of a row say who it is. Nothing doubtful is matched.
    pub fn pair<'a>(
        &self,
        columns: usize,
        submissions: &'a [Graded],
    ) -> (Vec<Option<&'a Graded>>, Vec<String>) {
        let mut rows_by_key = HashMap::<String, BTreeSet<usize>>::new();
        for (index, row) in self.rows.iter().enumerate() {
            for key in keys(&row[..columns]) {
                rows_by_key.entry(key).or_default().insert(index);
            }
        }
        let (mut claims, mut warnings) = (vec![Vec::new(); self.rows.len()], Vec::new());
        for graded in submissions {
            let rows_of = |text: &str| rows_by_key.get(&key(text)).into_iter().flatten().copied();
            let mut rows: BTreeSet<usize> = rows_of(&graded.name).collect();
            // A download's name holds the student's among other things; `hw_1` is not student 1.
            let parts = |separators: &[char]| -> BTreeSet<usize> {
                let parts = graded
                    .name
                    .split(separators)
                    .filter(|part| part.len() >= 4)
                    .map(|part| rows_of(part).collect());
                let found: Vec<BTreeSet<usize>> =
                    parts.filter(|rows: &BTreeSet<_>| !rows.is_empty()).collect();
                let all: BTreeSet<_> = found.iter().flatten().copied().collect();
                let common: BTreeSet<_> = all
                    .iter()
                    .copied()
                    .filter(|row| found.iter().all(|rows| rows.contains(row)))
                    .collect();
                if common.is_empty() { all } else { common }
            };
            for separators in [&['_'][..], &['_', '-', ' ', '+']] {
                if rows.is_empty() {
                    rows = parts(separators);
                }
            }
            match (rows.len(), rows.first()) {
                (1, Some(&row)) => claims[row].push(graded),
                (0, _) => {
                    warnings.push(format!("unmatched: `{}` is not in the roster", graded.name))
                }
                _ => warnings.push(format!(
                    "unmatched: `{}` fits several students in the roster",
                    graded.name
                )),
            }
        }
        let settle =
            |(claims, row): (Vec<&'a Graded>, &Vec<String>)| {
                let student = row[..columns.min(3)].join(" ");
                match claims[..] {
                    [graded] => return Some(graded),
                    [] => warnings.push(format!("no submission: {}", student.trim())),
                    _ => warnings.extend(claims.iter().map(|it| {
                        format!("unmatched: `{}` is one of several for {student}", it.name)
                    })),
                }
                None
            };
        let paired = claims.into_iter().zip(&self.rows).map(settle).collect();
        (paired, warnings)
    }
}

/// Every way in which a submission may be named after this student.
fn keys(cells: &[String]) -> impl Iterator<Item = String> {
    let mailboxes = cells.iter().filter_map(|cell| Some(key(cell.split_once('@')?.0)));
    let turned = cells
        .iter()
        .filter_map(|cell| cell.split_once(','))
        .map(|(last, first)| key(&format!("{first}{last}")));
    let full_names = cells
        .windows(2)
        .take(1)
        .flat_map(|pair| [pair.concat(), format!("{}{}", pair[1], pair[0])]);
    let all = cells
        .iter()
        .map(|cell| key(cell))
        .chain(mailboxes)
        .chain(turned)
        .chain(full_names.map(|name| key(&name)));
    all.filter(|key| !key.is_empty())
}

/// Letter case, spaces and commas differ between a roster and a file name.
fn key(text: &str) -> String {
    text.to_lowercase().replace(|c: char| c.is_whitespace() || c == ',', "")
}
