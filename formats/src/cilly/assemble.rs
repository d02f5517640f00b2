use toolkit_source::{Diagnostics, Source};

use super::{Instruction, Program};
use crate::OperandKind;
use crate::assembly::{self, Errors, Names, Token, TokenKind};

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
