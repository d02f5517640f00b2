//! cilly, a small language with nested functions and one type.

mod captures;
mod dump;
mod expression;
mod lower;
mod parse;

use parse::Cilly;
use toolkit_source::{Diagnostics, Source};

use crate::frontend::{Frontend, Lowered};
use crate::syntax;

/// The language as its course's compiler reads it.
pub static CILLY: Cilly = Cilly;

impl Frontend for Cilly {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, syntax::token_class)
    }

    fn lexemes(&self, source: &Source) -> Vec<syntax::Lexeme> {
        syntax::lexemes(self, source, |_| false)
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        syntax::each_item(self, source, drop)
    }

    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        Ok(dump::dump(&syntax::parse(self, source)?))
    }

    fn outline(&self, source: &Source) -> Result<String, Diagnostics> {
        Ok(syntax::dump::dump(&syntax::parse(self, source)?))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        lower::lower(&syntax::parse(self, source)?)
    }
}
