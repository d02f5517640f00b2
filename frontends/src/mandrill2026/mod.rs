//! Mandrill v2.0, the 2026 edition, which adds functions, scopes, arrays and strings.
//!
//! `variables` gives names their meaning and type, `strings` makes the literals, and `bounds` warns
//! of an index that is plainly out of range.

mod bounds;
mod expression;
mod lower;
mod parse;
mod strings;
mod tokens;
mod variables;

use parse::Grammar;
use toolkit_source::{Diagnostics, Source};

use crate::frontend::{Frontend, Lowered, VerdictWords};
use crate::syntax;
use crate::syntax::ast::{Name, StatementKind};
use crate::syntax::dump::dump;

/// The language as it is taught from 2026.
pub static MANDRILL_2026: Mandrill2026 = Mandrill2026;

/// The edition has one dialect, so there is nothing to hold.
pub struct Mandrill2026;

impl Frontend for Mandrill2026 {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        tokens::dump(source)
    }

    fn lexemes(&self, source: &Source) -> Vec<syntax::Lexeme> {
        syntax::lexemes(&Grammar::of(source), source, |_| false)
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        syntax::each_item(&Grammar::of(source), source, drop)
    }

    /// The source leaves `int` unsaid in a signature, and the dump says it.
    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        let mut items = syntax::parse(&Grammar::of(source), source)?;
        for item in &mut items {
            let StatementKind::Function(function) = &mut item.kind else { continue };
            let text = if function.result.is_some() { "int[]" } else { "int" };
            function.result = Some(Name { text, ..function.name });
            for parameter in &mut function.parameters {
                parameter.ty.text = "int";
            }
        }
        Ok(dump(&items))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        lower::lower(&syntax::parse(&Grammar::of(source), source)?)
    }

    fn verdict_words(&self) -> VerdictWords {
        VerdictWords { pass: "Pass", error: "Error" }
    }
}
