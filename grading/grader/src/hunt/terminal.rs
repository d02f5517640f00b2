//! A hunt's findings as plain text, in which nothing is a command to the terminal.

use toolkit_source::{count, printable};

use super::catch::Catch;
use super::record::Record;
use crate::report::align;

impl Catch {
    /// A row for each submission. For a single one, each finding in full comes first.
    pub fn text(&self) -> String {
        let mut text = String::new();
        if self.is_single {
            text.extend(self.records.iter().map(findings));
        }
        let mut rows = vec![
            ["submission", "programs", "findings", "suite", "causes"].map(String::from).to_vec(),
        ];
        for record in &self.records {
            let cells = [
                &record.name,
                &record.tried.to_string(),
                &record.findings.len().to_string(),
                record.suite_word(),
                &record.causes(),
            ];
            rows.push(cells.map(|cell| printable(cell).into_owned()).to_vec());
        }
        text += &align(&rows);
        if !self.is_single {
            let (broken, all) = (self.broken().count(), count(self.records.len(), "submission"));
            text += &format!(
                "\n{broken} of {all} broken; {} of those pass the whole suite\n",
                self.missed()
            );
        }
        let set_aside: u64 = self.records.iter().map(|it| it.set_aside).sum();
        if set_aside > 0 {
            let programs = count(set_aside as usize, "program");
            text += &format!(
                "set aside: {programs} that our own compiler fails too, on this target and within these limits\n"
            );
        }
        text
    }
}

fn findings(record: &Record) -> String {
    let indented = |margin: &str, text: &str| -> String {
        text.lines()
            .map(|line| format!("{margin}{}\n", printable(&line.replace('\t', "    "))))
            .collect()
    };
    let mut text = String::new();
    for finding in &record.findings {
        text += &format!("{}: {}\n", finding.cause, finding.heading());
        text += &indented("    | ", &finding.program.source);
        if !finding.program.input.is_empty() {
            text += &format!("    Its input is:\n{}", indented("    | ", &finding.program.input));
        }
        text += &indented(
            "    ",
            &format!("{}\n{}", finding.expectation(), finding.outcome.evidence()),
        );
        text += "\n";
    }
    if let Some(obstacle) = record.obstacle.as_ref().filter(|it| !it.log.is_empty()) {
        text += &indented("", &format!("{}\n\n", obstacle.evidence()));
    }
    text
}
