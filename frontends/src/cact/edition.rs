//! The editions of CACT, and what tells them apart.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// Whole-array arithmetic, on one dimension.
    Y2021,
    /// Arrays of any rank, and the return-path check.
    Y2023,
    /// `char` in place of `bool` and `double`, and prints without a line end.
    Y2025,
}

/// One value of `--lang`.
#[derive(Clone, Copy)]
pub struct Cact {
    pub edition: Edition,
    /// Asks for each number before reading it, as the 2021 library does.
    pub prompts: bool,
}

impl Edition {
    /// The message for a construct that belongs to this edition, in a program of another.
    pub fn has(self, construct: &str) -> String {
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
    pub fn reserves(self, word: &str) -> bool {
        match word {
            "bool" | "double" | "true" | "false" => self != Edition::Y2025,
            "char" => self == Edition::Y2025,
            _ => false,
        }
    }
}
