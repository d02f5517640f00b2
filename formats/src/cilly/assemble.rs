//! From `.cbyasm` text to a program.

use toolkit_source::{Diagnostics, Source};

use super::instruction::Instruction;
use super::program::Program;
use crate::assembly::{self, Errors, Names, Token, TokenKind};
use crate::table::OperandKind;

/// Reads one instruction from each line. The target of a jump or a call may be a label.
pub fn assemble(source: &Source) -> Result<Program, Diagnostics> {
    let mut errors = Errors::default();
    let statements = assembly::statements(source, &mut errors);
    let labels = Names::labels(&statements, &mut errors);
    let resolve = |kind, token: &Token<'_>| match (kind, token.kind) {
        (OperandKind::Target, TokenKind::Name) => labels.get(token),
        _ => Err(token.expected("an integer")),
    };
    let mut code = Vec::new();
    for (mnemonic, operands) in statements.iter().filter_map(|it| it.words.split_first()) {
        if errors.is_full() {
            break;
        }
        code.extend(errors.keep(assembly::instruction::<Instruction>(mnemonic, operands, resolve)));
    }
    errors.finish(Program { code })
}
