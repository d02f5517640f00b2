//! From a tree to its text: first to tokens, and then `layout` puts the space between them.

mod declarations;
mod expressions;
mod layout;
mod statements;
mod tokens;

pub use tokens::Token;

use crate::tree::Program;

pub fn tokens(program: &Program) -> Vec<Token> {
    let mut printer = tokens::Printer::new(program);
    printer.statements(&program.items);
    printer.tokens
}

pub fn text(program: &Program) -> String {
    let mut tokens = tokens(program);
    if let Some(dropped) = program.dropped {
        let is_meant =
            |token: &Token| token.owner == dropped.statement && token.text == dropped.token;
        if let Some(position) = tokens.iter().rposition(is_meant) {
            tokens.remove(position);
        }
    }
    layout::join(&tokens, program)
}
