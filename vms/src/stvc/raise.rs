//! Exceptions: those that the VM raises, and those that a program throws.

use std::fmt::Display;

use super::value::Value;
use crate::stop::{FaultKind, Stop};

/// Why an instruction did not complete.
pub(super) enum Raise {
    /// One of the VM's own errors. A program catches its name; the text is for the user.
    Error(ErrorName, String),
    Thrown(Value),
    /// Cannot be caught.
    Stop(Stop),
}

impl From<Stop> for Raise {
    fn from(stop: Stop) -> Raise {
        Raise::Stop(stop)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ErrorName {
    Type,
    Index,
    Length,
    ZeroDivision,
    NegativeShift,
    Arguments,
    UnknownMember,
    Identifier,
    Sfn,
    State,
}

impl ErrorName {
    pub fn text(self) -> String {
        if self == ErrorName::Sfn { "SFNError".to_owned() } else { format!("{self:?}Error") }
    }

    /// The fault, if no handler is active.
    pub fn uncaught(self, cause: &str) -> Stop {
        let kind = match self {
            ErrorName::ZeroDivision => FaultKind::DivideByZero,
            _ => FaultKind::UncaughtException,
        };
        kind.stop(format_args!("uncaught {}: {cause}", self.text()))
    }

    #[cold]
    pub fn because(self, cause: impl Display) -> Raise {
        Raise::Error(self, cause.to_string())
    }
}
