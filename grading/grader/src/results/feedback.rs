//! What a student is told of a failure.

use super::shape::{CaseInfo, CaseResult};
use crate::{Outcome, Stage};

impl CaseResult {
    /// A failed build is one failure, however many cases it costs.
    pub(crate) fn repeats(&self, previous: &CaseResult) -> bool {
        let Outcome { stage, log, message, .. } = &self.outcome;
        *stage == Stage::Build && log.is_empty() && *message == previous.outcome.message
    }

    /// Whether the case's own text has any bearing on the verdict.
    pub(crate) fn concerns_the_case(&self) -> bool {
        !self.outcome.passed() && self.outcome.stage != Stage::Build
    }

    /// The verdict and the evidence for it, as lines of plain text.
    pub(crate) fn evidence(&self) -> String {
        let mut parts = vec![self.outcome.evidence()];
        if let Some(command) = &self.repeat {
            parts.push(format!("repeat with: {command}"));
        }
        parts.join("\n")
    }

    /// The evidence, and then the case's source and input. They come last, since hosts cut long text.
    pub(crate) fn feedback(&self, info: &CaseInfo) -> String {
        let mut text = self.evidence();
        if self.concerns_the_case() {
            for (heading, excerpt) in info.excerpts() {
                text += &format!("\n{heading}:");
                for line in excerpt.lines() {
                    text += &format!("\n  | {line}");
                }
            }
        }
        text
    }
}

impl CaseInfo {
    /// The source and the input, as far as it has them, each with its heading.
    pub(crate) fn excerpts(&self) -> Vec<(&'static str, &str)> {
        let both = [("source", self.source.as_str()), ("input", self.input.as_str())];
        both.into_iter().filter(|(_, text)| !text.is_empty()).collect()
    }
}
