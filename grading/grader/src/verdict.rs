//! What can be said of one submission on one case.

use serde::{Deserialize, Serialize};
use toolkit_source::printable;
use toolkit_suites::compare::Difference;
use toolkit_suites::{Error, Points};

use crate::cause::{Blank, Cause, Unusable};

/// How a case ended. Only the first earns all its points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// It did what the case expects.
    Accepted,
    /// It ran to its end, with the wrong output or status.
    WrongAnswer,
    /// The checker gave it a part of the points.
    PartlyRight,
    /// The student's own project does not build.
    BuildFailed,
    /// The compiler refused a right program.
    RejectedValid,
    /// The compiler let a wrong program through.
    AcceptedInvalid,
    /// The compiler died, which is no way to refuse.
    CompilerCrashed,
    /// The compiler claimed success and wrote nothing.
    NoOutput,
    /// What it wrote does not load.
    MalformedBytecode,
    /// Staff's `link` command refuses what it wrote.
    LinkFailed,
    /// The compiled program, or the student's VM, faulted.
    RuntimeError,
    /// It used up its seconds or steps.
    TimeLimit,
    /// It used up its memory or processes.
    MemoryLimit,
    /// It wrote too much.
    OutputLimit,
    /// A right refusal by a submission that refuses every valid program too.
    NotCounted,
    /// Nothing was handed in, or other cases used up the submission's time.
    NotRun,
    /// Our failure, which leaves the mark blank.
    GraderError,
}

impl Verdict {
    /// As reports word it.
    pub fn label(self) -> &'static str {
        match self {
            Verdict::Accepted => "accepted",
            Verdict::WrongAnswer => "wrong answer",
            Verdict::PartlyRight => "partly right",
            Verdict::BuildFailed => "build failed",
            Verdict::RejectedValid => "rejected a valid program",
            Verdict::AcceptedInvalid => "accepted an invalid program",
            Verdict::CompilerCrashed => "compiler crashed",
            Verdict::NoOutput => "no output file",
            Verdict::MalformedBytecode => "malformed bytecode",
            Verdict::LinkFailed => "link failed",
            Verdict::RuntimeError => "runtime error",
            Verdict::TimeLimit => "time or step limit",
            Verdict::MemoryLimit => "memory limit",
            Verdict::OutputLimit => "output limit",
            Verdict::NotCounted => "not counted",
            Verdict::NotRun => "not run",
            Verdict::GraderError => "grader error",
        }
    }
}

/// A verdict that ends a case, or all of them, early.
pub(crate) type Stop = Box<Outcome>;

impl From<Blank> for Stop {
    fn from(blank: Blank) -> Stop {
        Outcome::blank(Stage::Run, blank).into()
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Blank::from(error).into()
    }
}

impl From<Unusable> for Stop {
    fn from(why: Unusable) -> Stop {
        match why {
            Unusable::Refused(problem) => {
                let cause =
                    Cause::new("the hand-in is not as it must be", "to allow it, mend the hand-in");
                Outcome {
                    cause: Some(cause),
                    ..Outcome::new(Verdict::BuildFailed, Stage::Build, problem)
                }
                .into()
            }
            Unusable::Blank(blank) => blank.into(),
        }
    }
}

/// How far a case got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// Unpacking and building the student's project.
    Build,
    /// Running the student's compiler.
    Compile,
    /// Reading what it wrote.
    Load,
    /// Making a program of that, by staff's command.
    Link,
    /// Running the program.
    Run,
    /// Checking the output.
    Compare,
}

/// A verdict and the evidence for it. All of its text is safe to print.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// What happened.
    pub verdict: Verdict,
    /// Where it happened.
    pub stage: Stage,
    /// One line that gives the cause.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub message: String,
    /// What it may have in common with other submissions, if staff could do something about that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// Where the output first went wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub difference: Option<Box<Difference>>,
    /// What the command that failed said, or our VM's account of the fault.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub log: String,
    /// Instructions executed on our VM, or as counted by staff's `run` command.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<u64>,
    /// The part of the points that the checker gave, between 0 and 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub credit: Option<f64>,
    /// A digest of the bytecode that the submission wrote, for finding lookalikes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bytecode: Option<String>,
    /// Likewise for what was printed, if that was a wrong answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub printed: Option<String>,
    /// How long its commands would have taken on an idle machine.
    #[serde(default)]
    pub seconds: f64,
}

impl Outcome {
    pub(crate) fn new(verdict: Verdict, stage: Stage, message: impl AsRef<str>) -> Outcome {
        let message = printable(message.as_ref()).into_owned();
        Outcome {
            verdict,
            stage,
            message,
            cause: None,
            difference: None,
            log: String::new(),
            steps: None,
            credit: None,
            bytecode: None,
            printed: None,
            seconds: 0.0,
        }
    }

    pub(crate) fn accepted(stage: Stage) -> Outcome {
        Outcome::new(Verdict::Accepted, stage, "")
    }

    pub(crate) fn blank(stage: Stage, blank: Blank) -> Outcome {
        let outcome = Outcome::new(Verdict::GraderError, stage, blank.message());
        Outcome { cause: Some(blank.cause), ..outcome }
    }

    /// Keeps the first and last lines of a long log, since the cause may be at either end.
    pub(crate) fn with_log(self, log: &[u8]) -> Outcome {
        const LINE_BYTES: usize = 200;
        let kept = if self.stage == Stage::Build { 20 } else { 5 };
        let lines = || log.trim_ascii_end().split(|&byte| byte == b'\n');
        let cut = kept..lines().count().saturating_sub(kept);
        let mut shown = Vec::new();
        for (index, line) in lines().enumerate() {
            if !cut.contains(&index) {
                let line = line.trim_ascii_end();
                let dots = if line.len() > LINE_BYTES { "..." } else { "" };
                let text = String::from_utf8_lossy(&line[..line.len().min(LINE_BYTES)]);
                shown.push(printable(&text.replace('\t', "    ")).into_owned() + dots);
            } else if index == cut.start {
                shown.push(format!("[{} lines cut]", cut.len()));
            }
        }
        Outcome { log: shown.join("\n"), ..self }
    }

    /// What it earns of a case's points. `None` is a blank.
    pub fn score(&self, max_score: Points) -> Option<Points> {
        match self.verdict {
            Verdict::Accepted => Some(max_score),
            Verdict::PartlyRight => Some(max_score.times(self.credit.unwrap_or(0.0))),
            Verdict::GraderError => None,
            _ => Some(Points::ZERO),
        }
    }

    /// Whether it earns the case's full points.
    pub fn passed(&self) -> bool {
        self.verdict == Verdict::Accepted
    }

    /// The verdict and the evidence for it, as lines of plain text.
    pub(crate) fn evidence(&self) -> String {
        let mut parts = vec![self.summary()];
        if let Some(difference) = &self.difference {
            if difference.to_string() != self.message {
                parts.push(difference.to_string());
            }
            parts.push(format!("expected (-) and printed (+):\n{}", difference.diff.trim_end()));
        }
        if !self.log.is_empty() {
            parts.push(self.log.clone());
        }
        parts.join("\n")
    }

    /// The verdict and its cause in one line.
    pub fn summary(&self) -> String {
        let label = self.verdict.label();
        if self.message.is_empty() {
            label.to_owned()
        } else {
            format!("{label}: {}", self.message)
        }
    }
}
