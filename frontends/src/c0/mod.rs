//! C0, the language of the BUAA compiler course.

mod basic;
mod dialect;
mod expression;
mod lower;
mod parse;
mod strings;

use dialect::Dialect;
use toolkit_source::{Diagnostics, Source};

use crate::frontend::{Frontend, Lowered};
use crate::syntax::dump::dump;
use crate::syntax::{self};

/// The language with every extension.
pub static C0: Dialect = Dialect { basic: false };
/// The part that every student must implement.
pub static C0_BASIC: Dialect = Dialect { basic: true };

impl Frontend for Dialect {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, syntax::token_class)
    }

    fn lexemes(&self, source: &Source) -> Vec<syntax::Lexeme> {
        syntax::lexemes(self, source, |_| false)
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        if self.basic { basic::check(self, source) } else { syntax::each_item(self, source, drop) }
    }

    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        self.check_syntax(source)?;
        Ok(dump(&syntax::parse(self, source)?))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        if self.basic {
            basic::check(self, source)?;
        }
        lower::lower(self, source)
    }
}
