//! The wording for what a target cannot do, or does differently.

use std::collections::HashSet;

use toolkit_source::{Diagnostic, Diagnostics, Span};

use crate::Capabilities;

/// Each gap is reported once, at a place in the source that meets it.
pub struct Gaps<'c> {
    capabilities: &'c Capabilities,
    found: Diagnostics,
    seen: HashSet<String>,
}

impl<'c> Gaps<'c> {
    pub fn new(capabilities: &'c Capabilities) -> Gaps<'c> {
        Gaps { capabilities, found: Vec::new(), seen: HashSet::new() }
    }

    /// `action` completes "the target cannot".
    pub fn cannot(&mut self, span: Span, action: &str) {
        let message = format!("the target `{}` cannot {action}", self.capabilities.profile);
        self.add(Diagnostic::error(span, message), "can");
    }

    /// A library routine has no place, but the operation that it stands for was warned about.
    pub fn differs(&mut self, span: Span, difference: &str) {
        if span != Span::NONE {
            let message = format!("on the target `{}`, {difference}", self.capabilities.profile);
            self.add(Diagnostic::warning(span, message), "has no such difference");
        }
    }

    fn add(&mut self, gap: Diagnostic, remedy: &str) {
        if self.seen.insert(gap.message.clone()) {
            let extended = self.capabilities.extended_profile.as_ref();
            self.found
                .push(gap.with_help(extended.map(|name| format!("`--target {name}` {remedy}"))));
        }
    }

    pub fn check(&self) -> Result<(), Diagnostics> {
        let mut errors: Diagnostics =
            self.found.iter().filter(|gap| gap.is_error()).cloned().collect();
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    pub fn into_warnings(mut self) -> Diagnostics {
        self.found.sort_by_key(|warning| warning.span);
        self.found
    }
}
