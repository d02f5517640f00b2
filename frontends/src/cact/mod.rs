//! CACT, the language of the UCAS compiler course, in its three editions.

mod arrays;
mod expression;
mod library;
mod lower;
mod parse;
mod restrict;
mod types;

use toolkit_source::{Diagnostics, Source};

use crate::syntax::{self, dump::dump};
use crate::{Frontend, Lowered};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Edition {
    /// Whole-array arithmetic, on one dimension.
    Y2021,
    /// Arrays of any rank, and the return-path check.
    Y2023,
    /// `char` in place of `bool` and `double`, and prints without a line end.
    Y2025,
}

#[derive(Clone, Copy)]
pub struct Cact {
    edition: Edition,
    /// Asks for each number before reading it, as the 2021 library does.
    prompts: bool,
}

pub const CACT_2021: Cact = Cact { edition: Edition::Y2021, prompts: false };
pub const CACT_PROMPTS: Cact = Cact { edition: Edition::Y2021, prompts: true };
pub const CACT_2023: Cact = Cact { edition: Edition::Y2023, prompts: false };
pub const CACT_2025: Cact = Cact { edition: Edition::Y2025, prompts: false };

impl Edition {
    /// The message for a construct that belongs to this edition, in a program of another.
    fn has(self, construct: &str) -> String {
        let (year, language) = match self {
            Edition::Y2021 => (2021, "cact"),
            Edition::Y2023 => (2023, "cact-2023"),
            Edition::Y2025 => (2025, "cact-2025"),
        };
        format!(
            "this edition of CACT lacks {construct}; use the {year} edition, `--lang {language}`"
        )
    }

    /// The words that the grammar reads as names, but this edition reserves.
    fn reserves(self, word: &str) -> bool {
        match word {
            "bool" | "double" | "true" | "false" => self < Edition::Y2025,
            "char" => self == Edition::Y2025,
            _ => false,
        }
    }
}

impl Frontend for Cact {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, |token, value| match syntax::token_class(token, value) {
            (_, word) if self.edition.reserves(&word) => ("keyword", word),
            other => other,
        })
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
