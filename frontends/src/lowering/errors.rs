//! The wording of the semantic errors that several languages have.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Diagnostics, Span, count, did_you_mean};

use crate::syntax::ast::Name;

/// Looking for a similar name reads every name, so only the first few errors get a suggestion.
const ERRORS_WITH_SUGGESTIONS: usize = 50;

/// Each method records an error and gives `None`, for the caller to return.
#[derive(Default)]
pub struct Errors {
    pub found: Diagnostics,
    /// The errors about each unknown name, which a later declaration may explain.
    unknown: HashMap<String, Vec<usize>>,
}

impl Errors {
    pub fn add<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.found.push(diagnostic);
        None
    }

    pub fn at<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.add(Diagnostic::error(span, message))
    }

    /// Records an error after which checking goes on as if nothing had happened.
    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.found.push(Diagnostic::error(span, message));
    }

    /// `what` is "variable" or "function", and `known` are the names that could be suggested.
    pub fn unknown<'k, T>(
        &mut self,
        what: &str,
        name: Name,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Option<T> {
        self.unknown.entry(name.text.to_owned()).or_default().push(self.found.len());
        let suggests = self.found.len() < ERRORS_WITH_SUGGESTIONS;
        let help = if suggests { did_you_mean(name.text, known) } else { None };
        self.add(
            Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text)).with_help(help),
        )
    }

    /// Gives the earlier errors about a name a better explanation, now that it is declared.
    pub fn declared_later(&mut self, name: Name) {
        for index in self.unknown.remove(name.text).unwrap_or_default() {
            self.found[index].help = Some(format!(
                "`{}` is declared only later, and must be declared before it is used",
                name.text
            ));
        }
    }

    pub fn not_a_function<T>(&mut self, name: Name) -> Option<T> {
        self.at(name.span, format!("`{}` is a variable, not a function", name.text))
    }

    pub fn not_a_variable<T>(&mut self, name: Name) -> Option<T> {
        self.at(name.span, format!("`{}` is a function, not a variable", name.text))
    }

    /// `first` is [`Span::NONE`] for a library function.
    pub fn duplicate(&mut self, name: Name, first: Span) {
        self.found.push(if first == Span::NONE {
            Diagnostic::error(
                name.span,
                format!("`{}` is the name of a library function", name.text),
            )
        } else {
            Diagnostic::error(
                name.span,
                format!("`{}` is already declared in this scope", name.text),
            )
            .with_related(first, "first declared here")
        });
    }

    pub fn mismatch<T>(&mut self, span: Span, expected: &str, found: &str) -> Option<T> {
        self.at(span, format!("expected {expected}, found {found}"))
    }

    pub fn operands<T>(&mut self, operator: Name, needs: &str, found: &str) -> Option<T> {
        self.at(operator.span, format!("`{}` needs {needs}, found {found}", operator.text))
    }

    pub fn check_argument_count(
        &mut self,
        callee: Name,
        expected: usize,
        found: usize,
    ) -> Option<()> {
        if expected == found {
            return Some(());
        }
        let expected = count(expected, "argument");
        self.at(
            callee.span,
            format!("`{}` takes {expected}, but this call has {found}", callee.text),
        )
    }

    pub fn assigns_constant<T>(&mut self, name: Name, declared: Span) -> Option<T> {
        let message = format!("cannot assign to the constant `{}`", name.text);
        self.add(Diagnostic::error(name.span, message).with_related(declared, "declared here"))
    }

    /// Whether a `return` has a value exactly if its function has a result.
    pub fn check_return_form(
        &mut self,
        span: Span,
        has_result: bool,
        has_value: bool,
    ) -> Option<()> {
        match (has_result, has_value) {
            (true, false) => self.at(span, "this function has a result, so `return` needs a value"),
            (false, true) => {
                self.at(span, "this function has no result, so `return` takes no value")
            }
            _ => Some(()),
        }
    }

    pub fn open_return_path(&mut self, function: Name, brace: Span) {
        let message = format!("`{}` can reach its end without returning a value", function.text);
        let help =
            "every path needs a `return`; any condition, even a loop's, counts as able to fail";
        self.found.push(Diagnostic::error(brace, message).with_help(help.to_owned()));
    }

    pub fn main_has_parameters<T>(&mut self, span: Span) -> Option<T> {
        self.at(span, "`main` takes no parameters")
    }
}
