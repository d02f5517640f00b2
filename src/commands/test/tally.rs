//! Counts results, by language and target.

use std::collections::BTreeMap;

use toolkit_source::printable;

use super::case::Verdict;
use crate::profile::Profile;

#[derive(Clone, Copy, Default)]
struct Counts {
    passed: usize,
    failed: usize,
    skipped: usize,
}

#[derive(Default)]
pub struct Tally {
    total: Counts,
    rows: BTreeMap<String, BTreeMap<String, Counts>>,
}

impl Tally {
    pub fn record(&mut self, row: String, target: &str, verdict: &Verdict) {
        let cell = self.rows.entry(row).or_default().entry(target.to_owned()).or_default();
        for counts in [cell, &mut self.total] {
            *match verdict {
                Verdict::Passed | Verdict::Blessed => &mut counts.passed,
                Verdict::Failed(_) => &mut counts.failed,
                Verdict::Skipped(_) => &mut counts.skipped,
            } += 1;
        }
    }

    pub fn has_failures(&self) -> bool {
        self.total.failed > 0
    }

    pub fn summary(&self) -> String {
        let Counts { passed, failed, skipped } = self.total;
        format!("{passed} passed, {failed} failed, {skipped} skipped\n")
    }

    pub fn table(&self, targets: &[Profile]) -> String {
        let cell =
            |counts: &Counts| format!("{}/{}/{}", counts.passed, counts.failed, counts.skipped);
        let line = |first: &str, cells: Vec<String>| {
            let widths = targets.iter().map(|target| target.name.len().max(9) + 2);
            let cells: String =
                cells.iter().zip(widths).map(|(cell, width)| format!("{cell:>width$}")).collect();
            format!("{first:12}{cells}\n")
        };
        let mut table =
            line("", targets.iter().map(|target| printable(&target.name).into_owned()).collect());
        for (row, cells) in &self.rows {
            table += &line(
                row,
                targets
                    .iter()
                    .map(|target| cells.get(&target.name).map_or("-".to_owned(), cell))
                    .collect(),
            );
        }
        table + "(passed/failed/skipped)\n\n"
    }
}
