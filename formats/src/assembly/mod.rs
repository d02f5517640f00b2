//! The assembly syntax that the stack machines share: one statement a line, labels and comments.

mod lexer;
mod listing;

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Diagnostics, Source, Span, count, did_you_mean};

pub(crate) use lexer::{Token, TokenKind, is_name, quote, string_length};
pub(crate) use listing::Listing;

use crate::{InstructionSet, OperandKind, Spec};

/// A file of the wrong kind has an error on every line, and nobody reads that many.
const MAX_ERRORS: usize = 100;

/// `label: word operand operand`, in which every part is optional.
pub(crate) struct Statement<'a> {
    pub labels: Vec<Token<'a>>,
    pub words: Vec<Token<'a>>,
}

/// Collects the errors of a file, so that one run reports them all.
#[derive(Default)]
pub(crate) struct Errors(Diagnostics);

impl Errors {
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.0.push(error);
        }
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_ERRORS
    }

    pub fn finish<T>(mut self, result: T) -> Result<T, Diagnostics> {
        self.0.sort_by_key(|error| error.span);
        if self.is_full() {
            self.0.push(Diagnostic::unplaced(format!("stopped after {MAX_ERRORS} errors")));
        }
        if self.0.is_empty() { Ok(result) } else { Err(self.0) }
    }
}

pub(crate) fn statements<'a>(source: &'a Source, errors: &mut Errors) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    let mut start = 0;
    for line in source.text().split_inclusive(['\n', '\r']) {
        if errors.is_full() {
            break;
        }
        let statement = errors.keep(lexer::statement(line, start));
        statements.extend(statement.filter(|it| !(it.labels.is_empty() && it.words.is_empty())));
        start += line.len();
    }
    statements
}

/// Names of one kind, such as the labels of a function, and the numbers that they stand for.
pub(crate) struct Names<'a> {
    kind: &'static str,
    values: HashMap<&'a str, (usize, Span)>,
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
        match self.values.insert(name.text, (value, name.span)) {
            None => Ok(()),
            Some((_, first)) => {
                let message = format!("{} `{}` is defined twice", self.kind, name.text);
                Err(Diagnostic::error(name.span, message).with_related(first, "first defined here"))
            }
        }
    }

    pub fn get(&self, name: &Token<'_>) -> Result<u64, Diagnostic> {
        self.values.get(name.text).map(|&(value, _)| value as u64).ok_or_else(|| {
            Diagnostic::error(name.span, format!("no {} is named `{}`", self.kind, name.text))
                .with_help(did_you_mean(name.text, self.values.keys().copied()))
        })
    }
}

/// The table row that a mnemonic names, in any case.
pub(crate) fn spec<I: InstructionSet>(mnemonic: &Token<'_>) -> Result<&'static Spec, Diagnostic> {
    let found = I::SPECS.iter().find(|spec| spec.mnemonic.eq_ignore_ascii_case(mnemonic.text));
    found.ok_or_else(|| {
        Diagnostic::error(mnemonic.span, format!("unknown instruction `{}`", mnemonic.text))
            .with_help(did_you_mean(mnemonic.text, I::SPECS.iter().map(|spec| spec.mnemonic)))
    })
}

/// Reads `mnemonic operand...`. An operand that is not an integer goes to `resolve`.
pub(crate) fn instruction<'a, I: InstructionSet>(
    mnemonic: &Token<'a>,
    given: &[Token<'a>],
    mut resolve: impl FnMut(OperandKind, &Token<'a>) -> Result<u64, Diagnostic>,
) -> Result<I, Diagnostic> {
    let spec = spec::<I>(mnemonic)?;
    if given.len() != spec.operands.len() {
        let wanted = count(spec.operands.len(), "operand");
        let span = mnemonic.span.to(given.last().unwrap_or(mnemonic).span);
        let message = format!("`{}` takes {wanted}, not {}", spec.mnemonic, given.len());
        return Err(Diagnostic::error(span, message));
    }
    let mut operands = [0; 2];
    for ((bits, &kind), token) in operands.iter_mut().zip(spec.operands).zip(given) {
        *bits = match token.kind {
            TokenKind::Integer => token.integer(kind)?,
            _ => resolve(kind, token)?,
        };
    }
    Ok(I::build(spec.opcode, operands).expect("the opcode comes from the table"))
}
