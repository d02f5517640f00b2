//! Why a source, a bytecode file or a profile cannot be used, and how that is printed.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use toolkit_formats::LoadError;
use toolkit_source::{Diagnostic, Diagnostics, Report, Source, printable, render};

/// What every step of the pipeline gives.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// More than anybody reads, and few enough to print at once.
const MOST_DIAGNOSTICS: usize = 1000;

/// A failure, with a kind for code to act on and messages for the user to read.
#[derive(Clone, Debug)]
pub struct Error {
    /// Decides the exit status, and whether a test counts the failure as a refusal.
    pub kind: ErrorKind,
    /// What to tell the user.
    pub messages: Messages,
}

/// Whose input is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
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

/// Errors or warnings, not yet laid out for a terminal or a program.
#[derive(Clone, Debug)]
pub enum Messages {
    /// Diagnostics that point into a text.
    About(Arc<Source>, Diagnostics),
    /// A message with no place in a text.
    Plain {
        /// The file that it concerns, if there is one.
        file: Option<String>,
        /// Safe to print, and perhaps of several lines.
        text: String,
    },
}

/// Who will read the messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// A person, in a file or a pipe.
    #[default]
    Plain,
    /// A person, at a terminal.
    Coloured,
    /// A program: one object on each line.
    Json,
}

impl Error {
    /// The status with which the command would end.
    pub fn exit_status(&self) -> u8 {
        match self.kind {
            ErrorKind::ClosedPipe => 0,
            ErrorKind::Refused | ErrorKind::Inexpressible | ErrorKind::Load => 1,
            ErrorKind::Usage => 2,
        }
    }

    /// A failure whose diagnostics point into `source`.
    pub fn about(kind: ErrorKind, source: &Arc<Source>, diagnostics: Diagnostics) -> Error {
        Error { kind, messages: Messages::About(source.clone(), diagnostics) }
    }

    /// A mistake in how we were called. The message may quote anything.
    pub fn usage(message: impl AsRef<str>) -> Error {
        let text = printable(message.as_ref()).into_owned();
        Error { kind: ErrorKind::Usage, messages: Messages::Plain { file: None, text } }
    }

    /// A bytecode file that is damaged.
    pub fn load(file: &str, error: &LoadError) -> Error {
        Error::bad_bytecode(file, error.to_string())
    }

    pub(crate) fn bad_bytecode(file: &str, text: String) -> Error {
        let file = Some(printable(file).into_owned());
        Error { kind: ErrorKind::Load, messages: Messages::Plain { file, text } }
    }

    /// A failure to `action`, which is "read" or "write", the file at `path`.
    pub fn io(action: &str, path: impl AsRef<Path>, cause: &io::Error) -> Error {
        let mut error =
            Error::usage(format!("cannot {action} {}: {cause}", path.as_ref().display()));
        if cause.kind() == io::ErrorKind::BrokenPipe {
            error.kind = ErrorKind::ClosedPipe;
        }
        error
    }

    /// The message without its heading, for quoting inside another.
    pub fn cause(&self) -> String {
        self.to_string().trim_start_matches("error: ").to_owned()
    }
}

impl Messages {
    /// The text to print, which ends in a line feed unless it is empty.
    pub fn render(&self, style: Style) -> String {
        match self {
            Messages::About(source, diagnostics) => render_all(diagnostics, source, style),
            Messages::Plain { file, text } if style == Style::Json => {
                let source = Source::new(file.clone().unwrap_or_default(), "");
                render_one(&Diagnostic::unplaced(text), &source, style)
            }
            Messages::Plain { file: Some(file), text } => {
                format!("error: {file}: {}\n", text.trim_end())
            }
            Messages::Plain { file: None, text } => format!("error: {}\n", text.trim_end()),
        }
    }
}

fn render_all(diagnostics: &[Diagnostic], source: &Source, style: Style) -> String {
    let mut text = String::new();
    for diagnostic in diagnostics.iter().take(MOST_DIAGNOSTICS) {
        text += &render_one(diagnostic, source, style);
    }
    if diagnostics.len() > MOST_DIAGNOSTICS {
        let rest = diagnostics.len() - MOST_DIAGNOSTICS;
        let note = Diagnostic::unplaced(format!("{rest} more are not shown"));
        text += &render_one(&note, source, style);
    }
    text
}

fn render_one(diagnostic: &Diagnostic, source: &Source, style: Style) -> String {
    if style == Style::Json {
        serde_json::to_string(&Report::new(diagnostic, source)).unwrap_or_default() + "\n"
    } else {
        render(diagnostic, source, style == Style::Coloured)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.messages.render(Style::Plain).trim_end())
    }
}

impl std::error::Error for Error {}
