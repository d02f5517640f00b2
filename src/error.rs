//! The one error of the command and the library.

use std::path::Path;
use std::{fmt, io};

use toolkit_pipeline::{self as pipeline, ErrorKind, Style};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a source, a bytecode file or a profile cannot be used.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) pipeline::Error);

impl Error {
    /// The status with which the command would end.
    pub fn exit_status(&self) -> u8 {
        self.0.exit_status()
    }

    pub(crate) fn usage(message: impl AsRef<str>) -> Error {
        Error(pipeline::Error::usage(message))
    }

    /// `action` is "read" or "write".
    pub(crate) fn io(action: &str, path: impl AsRef<Path>, cause: &io::Error) -> Error {
        Error(pipeline::Error::io(action, path, cause))
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn render(&self, style: Style) -> String {
        self.0.messages.render(style)
    }
}

impl From<pipeline::Error> for Error {
    fn from(error: pipeline::Error) -> Error {
        Error(error)
    }
}

impl From<toolkit_suites::Error> for Error {
    fn from(error: toolkit_suites::Error) -> Error {
        let messages = pipeline::Messages::Plain { file: None, text: error.to_string() };
        Error(pipeline::Error { kind: ErrorKind::Usage, messages })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
