//! Collects the *gaps* between a program and its target that no pass can close: an error for what
//! the target cannot do, and a warning for what it does differently.

use toolkit_source::{Diagnostic, Diagnostics, Span};

use super::difference::Difference;
use crate::capabilities::Capabilities;

/// A difference that a program may meet on its target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// For code to act on.
    pub difference: Difference,
    /// For the user to read, at the first place that could meet it.
    pub diagnostic: Diagnostic,
}

/// Each gap is reported once, at a place in the source that meets it.
pub struct Gaps<'c> {
    capabilities: &'c Capabilities,
    errors: Diagnostics,
    warnings: Vec<Warning>,
}

impl<'c> Gaps<'c> {
    pub fn new(capabilities: &'c Capabilities) -> Gaps<'c> {
        Gaps { capabilities, errors: Vec::new(), warnings: Vec::new() }
    }

    /// `action` completes "the target cannot".
    pub fn cannot(&mut self, span: Span, action: &str) {
        let message = format!("the target `{}` cannot {action}", self.capabilities.profile);
        if self.errors.iter().all(|error| error.message != message) {
            self.errors.push(Diagnostic::error(span, message).with_help(self.advice("can")));
        }
    }

    /// A library routine has no place, but the operation that it stands for was warned about.
    pub fn differs(&mut self, span: Span, difference: Difference) {
        if span != Span::NONE && self.warnings.iter().all(|known| known.difference != difference) {
            let message = format!("on the target `{}`, {difference}", self.capabilities.profile);
            let help = self.advice("has no such difference");
            let diagnostic = Diagnostic::warning(span, message).with_help(help);
            self.warnings.push(Warning { difference, diagnostic });
        }
    }

    fn advice(&self, remedy: &str) -> Option<String> {
        let extended = self.capabilities.extended_profile.as_ref()?;
        Some(format!("`--target {extended}` {remedy}"))
    }

    /// Fails if the target cannot express something that has been seen so far.
    pub fn check(&self) -> Result<(), Diagnostics> {
        let mut errors = self.errors.clone();
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    /// In the order of the source.
    pub fn into_warnings(mut self) -> Vec<Warning> {
        self.warnings.sort_by_key(|warning| warning.diagnostic.span);
        self.warnings
    }
}
