use std::fmt::{self, Display};
use std::path::Path;

use toolkit_source::printable;

/// What anything that reads staff's files gives.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done, in words that name the place and are safe on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    /// The message may quote anything, and have several lines.
    pub fn new(message: impl Display) -> Error {
        let message = message.to_string();
        Error(message.lines().map(printable).collect::<Vec<_>>().join("\n"))
    }

    /// A message about one file.
    pub fn at(path: &Path, message: impl Display) -> Error {
        Error::new(format_args!("{}: {message}", printable(&path.to_string_lossy())))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Names the file that an operation failed on.
pub trait At<T> {
    /// Puts the path before the cause.
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> At<T> for std::result::Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::at(path, cause))
    }
}

/// A message followed by its hint, if there is one.
pub fn with_hint(message: impl Display, hint: Option<String>) -> String {
    hint.map_or_else(|| message.to_string(), |hint| format!("{message}; {hint}"))
}
