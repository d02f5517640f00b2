//! CACT, the language of the UCAS compiler course, in its three editions; and its near twin SysY,
//! whose own rules are in `sysy/`.

mod arrays;
mod calls;
mod edition;
mod expression;
mod library;
mod lower;
mod parse;
mod restrict;
mod symbols;
mod sysy;
mod types;
mod whole_arrays;

use edition::{Cact, Edition};
use toolkit_source::{Diagnostics, Source};

use crate::frontend::{Frontend, Lowered};
use crate::syntax::dump::dump;
use crate::syntax::{self};

/// The first edition, with whole-array arithmetic.
pub static CACT_2021: Cact = Cact::new(Edition::Y2021);
/// The same, with the library that asks for each number.
pub static CACT_PROMPTS: Cact = Cact { prompts: true, ..Cact::new(Edition::Y2021) };
/// The edition that brought arrays of several dimensions.
pub static CACT_2023: Cact = Cact::new(Edition::Y2023);
/// The edition that has `char`, and neither `bool` nor `double`.
pub static CACT_2025: Cact = Cact::new(Edition::Y2025);
/// The same, as that year's speed tests write it.
pub static CACT_2025_SPEED: Cact = Cact { computes_locals: true, ..Cact::new(Edition::Y2025) };
/// The language of PKU's course and of the national contest.
pub static SYSY: Cact = Cact::new(Edition::SysY);

impl Frontend for Cact {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, |token, value| match syntax::token_class(token, value) {
            (_, word) if self.edition.reserves(&word) => ("keyword", word),
            other => other,
        })
    }

    fn lexemes(&self, source: &Source) -> Vec<syntax::Lexeme> {
        syntax::lexemes(self, source, |word| self.edition.reserves(word))
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        syntax::each_item(self, source, drop)
    }

    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        Ok(dump(&syntax::parse(self, source)?))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        lower::lower(*self, source)
    }
}
