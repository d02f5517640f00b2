//! The editions of CACT, and what tells them apart.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// Whole-array arithmetic, on one dimension.
    Y2021,
    /// Arrays of any rank, and the return-path check.
    Y2023,
    /// `char` in place of `bool` and `double`, and prints without a line end.
    Y2025,
    /// Another language by name: `int` and `float` that convert, and constant expressions.
    SysY,
}

/// One value of `--lang`.
#[derive(Clone, Copy)]
pub struct Cact {
    pub edition: Edition,
    /// Asks for each number before reading it, as the 2021 library does.
    pub prompts: bool,
    /// A local scalar may have any expression as its initialiser.
    pub computes_locals: bool,
}

impl Cact {
    pub const fn new(edition: Edition) -> Cact {
        Cact { edition, prompts: false, computes_locals: false }
    }
}

impl Edition {
    /// The message for a construct that belongs to this edition, in a program of another.
    pub fn has(self, construct: &str) -> String {
        let (year, language) = match self {
            Edition::Y2021 => (2021, "cact"),
            Edition::Y2023 => (2023, "cact-2023"),
            Edition::Y2025 => (2025, "cact-2025"),
            Edition::SysY => return format!("CACT has no {construct}"),
        };
        format!(
            "this edition of CACT lacks {construct}; use the {year} edition, `--lang {language}`"
        )
    }

    /// Whether there is a type `bool`. Without one, any number is a condition.
    pub fn has_bool(self) -> bool {
        matches!(self, Edition::Y2021 | Edition::Y2023)
    }

    /// The words that the grammar reads as names, but this edition reserves.
    pub fn reserves(self, word: &str) -> bool {
        match word {
            "bool" | "double" | "true" | "false" => self.has_bool(),
            "char" => self == Edition::Y2025,
            _ => false,
        }
    }
}
