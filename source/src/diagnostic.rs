//! Errors and warnings, before they are laid out.

use serde::Serialize;

use crate::Span;

/// Whether a file can still be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It cannot.
    Error,
    /// It can, but may not do what its author meant.
    Warning,
}

/// Something wrong with a file: the cause, the place, and what might help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Decides the heading, and whether compiling goes on.
    pub severity: Severity,
    /// The cause, in lower case and with no full stop.
    pub message: String,
    /// `None` if it concerns the file as a whole.
    pub span: Option<Span>,
    /// A second place that explains the first, such as an earlier declaration.
    pub related: Option<(Span, &'static str)>,
    /// What to do about it.
    pub help: Option<String>,
}

/// All that one run has to say about a file.
pub type Diagnostics = Vec<Diagnostic>;

impl Diagnostic {
    /// Something at `span` that makes the file unusable.
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(span), ..Diagnostic::unplaced(message) }
    }

    /// Something at `span` that is legal but suspect.
    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// An error about the file as a whole.
    pub fn unplaced(message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity: Severity::Error, message, span: None, related: None, help: None }
    }

    /// Marks a second place, with a label beside it.
    pub fn with_related(self, span: Span, label: &'static str) -> Diagnostic {
        Diagnostic { related: Some((span, label)), ..self }
    }

    /// Takes a `String` or an `Option<String>`.
    pub fn with_help(self, help: impl Into<Option<String>>) -> Diagnostic {
        Diagnostic { help: help.into(), ..self }
    }

    /// Whether it stops the file from being used.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
