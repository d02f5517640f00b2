//! Counts results, by language and target.

use std::collections::BTreeMap;

use toolkit_pipeline::Profile;
use toolkit_source::printable;

use super::case::Verdict;
use super::job::Job;

#[derive(Clone, Copy, Default)]
struct Counts {
    passed: usize,
    failed: usize,
    skipped: usize,
}

impl Counts {
    fn add(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Passed | Verdict::Blessed => self.passed += 1,
            Verdict::Failed(_) => self.failed += 1,
            Verdict::Skipped(_) => self.skipped += 1,
        }
    }
}

#[derive(Default)]
pub struct Tally {
    total: Counts,
    /// By language, and then by target.
    rows: BTreeMap<String, BTreeMap<String, Counts>>,
}

impl Tally {
    pub fn record(&mut self, job: &Job, verdict: &Verdict) {
        self.total.add(verdict);
        if let Some(profile) = &job.profile {
            let row = self.rows.entry(job.row()).or_default();
            row.entry(profile.name.clone()).or_default().add(verdict);
        }
    }

    pub fn has_failures(&self) -> bool {
        self.total.failed > 0
    }

    pub fn summary(&self) -> String {
        let Counts { passed, failed, skipped } = self.total;
        format!("{passed} passed, {failed} failed, {skipped} skipped\n")
    }

    pub fn table(&self, columns: &[Profile]) -> String {
        let mut table = line("", columns, |column| printable(&column.name).into_owned());
        for (language, cells) in &self.rows {
            table += &line(language, columns, |column| match cells.get(&column.name) {
                Some(Counts { passed, failed, skipped }) => format!("{passed}/{failed}/{skipped}"),
                None => "-".to_owned(),
            });
        }
        table + "(passed/failed/skipped)\n\n"
    }
}

fn line(heading: &str, columns: &[Profile], cell: impl Fn(&Profile) -> String) -> String {
    let mut line = format!("{heading:12}");
    for column in columns {
        let width = column.name.len().max(9) + 2;
        line += &format!("{:>width$}", cell(column));
    }
    line + "\n"
}
