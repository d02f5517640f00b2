use std::fmt;
use std::io;
use std::path::Path;
use std::sync::Arc;

use toolkit_formats::LoadError;
use toolkit_source::{Diagnostic, Diagnostics, Report, Source, printable, render};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// More than anybody reads, and few enough to print at once.
const MOST_DIAGNOSTICS: usize = 1000;

/// Why a source, a bytecode file or a profile cannot be used.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) kind: Kind,
    pub(crate) messages: Messages,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The source or assembly text is wrong.
    Refused,
    /// The source is right, but the target cannot express it.
    Inexpressible,
    /// The bytecode does not load.
    Load,
    /// Wrong usage, a bad profile, or a file that cannot be read or written.
    Usage,
    /// Whoever read our output has gone, which is no failure.
    ClosedPipe,
}

#[derive(Clone, Debug)]
pub enum Messages {
    About(Arc<Source>, Diagnostics),
    /// Safe to print, and perhaps of several lines.
    Plain {
        file: Option<String>,
        text: String,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    Coloured,
    /// One object on each line.
    Json,
}

impl Error {
    /// The status with which the command would end.
    pub fn exit_status(&self) -> u8 {
        match self.kind {
            Kind::ClosedPipe => 0,
            Kind::Refused | Kind::Inexpressible | Kind::Load => 1,
            Kind::Usage => 2,
        }
    }

    pub(crate) fn about(kind: Kind, source: &Arc<Source>, diagnostics: Diagnostics) -> Error {
        Error { kind, messages: Messages::About(source.clone(), diagnostics) }
    }

    pub(crate) fn usage(message: impl AsRef<str>) -> Error {
        let text = printable(message.as_ref()).into_owned();
        Error { kind: Kind::Usage, messages: Messages::Plain { file: None, text } }
    }

    pub(crate) fn load(file: &str, error: &LoadError) -> Error {
        let file = Some(printable(file).into_owned());
        Error { kind: Kind::Load, messages: Messages::Plain { file, text: error.to_string() } }
    }

    /// `action` is "read" or "write".
    pub(crate) fn io(action: &str, path: impl AsRef<Path>, cause: &io::Error) -> Error {
        let error = Error::usage(format!("cannot {action} {}: {cause}", path.as_ref().display()));
        if cause.kind() == io::ErrorKind::BrokenPipe {
            Error { kind: Kind::ClosedPipe, ..error }
        } else {
            error
        }
    }
}

impl Messages {
    pub fn render(&self, style: Style) -> String {
        let json = |report: Report| serde_json::to_string(&report).unwrap_or_default() + "\n";
        match (self, style) {
            (Messages::About(source, all), _) => {
                let rest = all.len().saturating_sub(MOST_DIAGNOSTICS);
                let rest =
                    (rest > 0).then(|| Diagnostic::unplaced(format!("{rest} more are not shown")));
                let each = |diagnostic| match style {
                    Style::Json => json(Report::new(diagnostic, source)),
                    _ => render(diagnostic, source, style == Style::Coloured),
                };
                all.iter().take(MOST_DIAGNOSTICS).chain(&rest).map(each).collect()
            }
            (Messages::Plain { file, text }, Style::Json) => json(Report::new(
                &Diagnostic::unplaced(text),
                &Source::new(file.clone().unwrap_or_default(), ""),
            )),
            (Messages::Plain { file: Some(file), text }, _) => {
                format!("error: {file}: {}\n", text.trim_end())
            }
            (Messages::Plain { file: None, text }, _) => format!("error: {}\n", text.trim_end()),
        }
    }
}

impl From<toolkit_suites::Error> for Error {
    fn from(error: toolkit_suites::Error) -> Error {
        Error {
            kind: Kind::Usage,
            messages: Messages::Plain { file: None, text: error.to_string() },
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.messages.render(Style::Plain).trim_end())
    }
}

impl std::error::Error for Error {}
