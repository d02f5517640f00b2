//! The assembly syntax that the stack machines share: one statement a line, labels and comments.

mod errors;
mod lexer;
mod listing;
mod names;

use toolkit_source::{Diagnostic, Source, count, did_you_mean};

pub(crate) use errors::Errors;
pub(crate) use lexer::{Statement, Token, TokenKind, is_name, quote, string_length};
pub(crate) use listing::Listing;
pub(crate) use names::Names;

use crate::table::{InstructionSet, OperandKind, Spec};

/// The lines that hold a label or a word. One that cannot be split goes to `errors` instead.
pub(crate) fn statements<'a>(source: &'a Source, errors: &mut Errors) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    let mut start = 0;
    for line in source.text().split_inclusive(['\n', '\r']) {
        if errors.is_full() {
            break;
        }
        if let Some(statement) = errors.keep(lexer::statement(line, start))
            && !(statement.labels.is_empty() && statement.words.is_empty())
        {
            statements.push(statement);
        }
        start += line.len();
    }
    statements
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
