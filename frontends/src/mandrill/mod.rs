//! Mandrill, the language of the Fuzhou University compiler course.

mod expression;
mod lower;
mod parse;
pub mod widths;

use parse::Mandrill;
use toolkit_source::{Diagnostics, Source};

use crate::frontend::{Frontend, Lowered};
use crate::syntax::ast::Literal;
use crate::syntax::dump::dump;
use crate::syntax::{self};

/// The language as it was taught up to 2025.
pub static MANDRILL: Mandrill = Mandrill;

impl Frontend for Mandrill {
    /// The course's dump gives both kinds of literal in hexadecimal.
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, |token, value| match value {
            Some(Literal::Int(number)) => ("literal", format!("{number:#x}")),
            Some(Literal::Char(code)) => ("literal", format!("{code:#x}")),
            _ => syntax::token_class(token, value),
        })
    }

    fn lexemes(&self, source: &Source) -> Vec<syntax::Lexeme> {
        syntax::lexemes(self, source, |_| false)
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        syntax::each_item(self, source, drop)
    }

    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        Ok(dump(&syntax::parse(self, source)?))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        lower::lower(source)
    }

    /// The course's parser stage passes `write` and `put` as values, which have no meaning.
    fn verdict(&self, source: &Source) -> Result<(), Diagnostics> {
        self.check_syntax(source)
    }
}
