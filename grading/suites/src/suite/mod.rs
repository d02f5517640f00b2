//! A suite: a folder of programs and what is expected of each.

mod discover;
mod draft;
mod mandrill_folders;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

pub use discover::Discovery;
pub use draft::Draft;
use serde::{Deserialize, Serialize};
pub use settings::Settings;
use toolkit_source::without_byte_order_mark;

use crate::compare::{Comparison, DEFAULT_TOLERANCE, Difference, Mode};
use crate::error::At;
use crate::files::replace_file;
use crate::{Points, Result};

/// What a case expects to happen to its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// Is compiled or loaded, and run.
    Run,
    /// Must be refused with a diagnostic.
    Reject,
    /// Must compile, and is not run.
    Accept,
    /// Must parse, and then be refused.
    SyntaxOnly,
    /// The expected output is the token dump.
    Tokens,
}

impl Kind {
    const ALL: [Kind; 5] = [Kind::Run, Kind::Reject, Kind::Accept, Kind::SyntaxOnly, Kind::Tokens];

    /// The name of a folder of such cases.
    pub fn folder(self) -> &'static str {
        match self {
            Kind::Run => "run",
            Kind::Reject => "reject",
            Kind::Accept => "accept",
            Kind::SyntaxOnly => "syntax-only",
            Kind::Tokens => "tokens",
        }
    }

    /// Whether such a case needs a `NAME.out`.
    pub fn has_output(self) -> bool {
        matches!(self, Kind::Run | Kind::Tokens)
    }
}

/// One program, and the files beside it that share its stem.
#[derive(Clone, Debug)]
pub struct Case {
    /// The path below the suite, with `/`, and with its extension only if two cases share a stem.
    pub name: String,
    /// From its folder, or else from its name.
    pub kind: Kind,
    /// The program: source, assembly or bytecode.
    pub source: PathBuf,
    /// `NAME.in`.
    pub input: Option<PathBuf>,
    /// `NAME.out` or `NAME.ans`.
    pub output: Option<PathBuf>,
    /// From `NAME.exit`, or else 0.
    pub status: i32,
    /// `NAME.err`: the expected text of our own diagnostics or fault.
    pub errors: Option<PathBuf>,
    /// What it is worth to a grader.
    pub weight: Points,
    /// Whether students are kept from its name and content.
    pub hidden: bool,
    /// From each `suite.toml` above it.
    pub settings: Arc<Settings>,
}

/// How a run differs from what its case expects.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// It printed something else.
    Output(Difference),
    /// It printed the right thing, and ended otherwise.
    Status {
        /// From `NAME.exit`.
        expected: i32,
        /// From the run.
        actual: i32,
    },
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mismatch::Output(difference) => difference.fmt(f),
            Mismatch::Status { expected, actual } => {
                write!(f, "expected exit status {expected}, got {actual}")
            }
        }
    }
}

impl Case {
    /// The program's standard input; empty if the case has none.
    pub fn read_input(&self) -> Result<Vec<u8>> {
        let bytes = read_optional(self.input.as_deref())?;
        Ok(without_byte_order_mark(&bytes).unwrap_or(bytes))
    }

    /// The expected file as it is stored; empty if the case has none.
    pub fn read_output(&self) -> Result<Vec<u8>> {
        read_optional(self.output.as_deref())
    }

    /// The suite's way to compare this case, or else `default`.
    pub fn comparison(&self, default: Mode) -> Comparison {
        let tolerance = self.settings.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        Comparison { mode: self.settings.compare.unwrap_or(default), tolerance }
    }

    /// Compares a run's standard output and exit status with the expected ones.
    pub fn check(&self, stdout: &[u8], status: i32, default: Mode) -> Result<Option<Mismatch>> {
        let comparison = self.comparison(default);
        let actual = comparison.mode.transcript(stdout, status);
        let wrong_status = (status != self.status && !comparison.mode.status_is_last_line())
            .then_some(Mismatch::Status { expected: self.status, actual: status });
        Ok(comparison
            .difference(&self.read_output()?, &actual)
            .map(Mismatch::Output)
            .or(wrong_status))
    }

    /// Compares our diagnostics with `NAME.err`, if the case has that file.
    pub fn check_errors(&self, stderr: &[u8]) -> Result<Option<Difference>> {
        let Some(path) = &self.errors else { return Ok(None) };
        Ok(Comparison::from(Mode::Text).difference(&fs::read(path).at(path)?, stderr))
    }

    /// Where the expected output is, or would be written.
    pub fn output_path(&self) -> PathBuf {
        self.output.clone().unwrap_or_else(|| self.source.with_extension("out"))
    }

    /// Makes this output and status the expected ones.
    pub fn bless(&self, stdout: &[u8], status: i32) -> Result<()> {
        let mode = self.comparison(Mode::Text).mode;
        replace_file(&self.output_path(), &mode.transcript(stdout, status))?;
        if status == self.status || mode.status_is_last_line() {
            return Ok(());
        }
        let path = self.source.with_extension("exit");
        match status {
            0 => fs::remove_file(&path).at(&path),
            _ => replace_file(&path, format!("{status}\n").as_bytes()),
        }
    }

    /// Rewrites `NAME.err`, if the case has that file.
    pub fn bless_errors(&self, stderr: &[u8]) -> Result<()> {
        self.errors.as_deref().map_or(Ok(()), |path| replace_file(path, stderr))
    }
}

fn read_optional(path: Option<&Path>) -> Result<Vec<u8>> {
    path.map_or(Ok(Vec::new()), |path| fs::read(path).at(path))
}

#[cfg(test)]
mod tests;
