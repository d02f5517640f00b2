//! The assembler's symbol tables.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Span, did_you_mean};

use super::errors::Errors;
use super::lexer::{Statement, Token};

/// Names of one kind, such as the labels of a function, and the numbers that they stand for.
pub(crate) struct Names<'a> {
    kind: &'static str,
    values: HashMap<&'a str, Definition>,
}

struct Definition {
    value: usize,
    span: Span,
}

impl<'a> Names<'a> {
    pub fn new(kind: &'static str) -> Names<'a> {
        Names { kind, values: HashMap::new() }
    }

    /// The labels of a run of instructions, each standing for the index of the one that follows it.
    pub fn labels<'s>(
        statements: impl IntoIterator<Item = &'s Statement<'a>>,
        errors: &mut Errors,
    ) -> Names<'a>
    where
        'a: 's,
    {
        let (mut labels, mut index) = (Names::new("label"), 0);
        for statement in statements {
            for label in &statement.labels {
                errors.keep(labels.define(label, index));
            }
            index += usize::from(!statement.words.is_empty());
        }
        labels
    }

    pub fn define(&mut self, name: &Token<'a>, value: usize) -> Result<(), Diagnostic> {
        match self.values.insert(name.text, Definition { value, span: name.span }) {
            None => Ok(()),
            Some(Definition { span: first, .. }) => {
                let message = format!("{} `{}` is defined twice", self.kind, name.text);
                Err(Diagnostic::error(name.span, message).with_related(first, "first defined here"))
            }
        }
    }

    pub fn get(&self, name: &Token<'_>) -> Result<u64, Diagnostic> {
        self.values.get(name.text).map(|definition| definition.value as u64).ok_or_else(|| {
            Diagnostic::error(name.span, format!("no {} is named `{}`", self.kind, name.text))
                .with_help(did_you_mean(name.text, self.values.keys().copied()))
        })
    }
}
