//! The list of tokens that is being written.

use crate::dialect::Family;
use crate::tree::{Program, Spacing, StatementId};

/// What stands before a token in a tidy text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Nothing,
    Space,
    Line { depth: usize },
}

pub struct Token {
    pub text: String,
    /// The innermost statement that it is part of.
    pub owner: StatementId,
    /// A comment or a breach, which may take the rest of its line with it.
    pub(super) ends_line: bool,
    pub(super) gap: Gap,
    pub(super) spacing: Spacing,
}

pub struct Printer<'p> {
    pub program: &'p Program,
    pub family: Family,
    pub tokens: Vec<Token>,
    pub depth: usize,
    pub owner: StatementId,
    pub spacing: Spacing,
    /// Before the next token.
    pub gap: Gap,
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program) -> Printer<'p> {
        let (family, owner) = (program.dialect.family, StatementId::default());
        Printer {
            program,
            family,
            tokens: Vec::new(),
            depth: 0,
            owner,
            spacing: Spacing::Plain,
            gap: Gap::Nothing,
        }
    }

    pub fn token(&mut self, text: &str) {
        let clings = matches!(text, ";" | "," | ":" | ")" | "[" | "]") && self.gap == Gap::Space;
        let gap = if clings { Gap::Nothing } else { self.gap };
        self.tokens.push(Token {
            text: text.to_owned(),
            owner: self.owner,
            ends_line: false,
            gap,
            spacing: self.spacing,
        });
        self.gap = if matches!(text, "(" | "[") { Gap::Nothing } else { Gap::Space };
    }

    pub fn whole_line(&mut self, text: &str) {
        let gap = Gap::Line { depth: self.depth };
        self.tokens.push(Token {
            text: text.to_owned(),
            owner: self.owner,
            ends_line: true,
            gap,
            spacing: Spacing::Plain,
        });
    }

    /// Tokens that are given with spaces between them.
    pub fn words(&mut self, words: &str) {
        for word in words.split(' ') {
            self.token(word);
        }
    }

    pub fn no_space(&mut self) {
        self.gap = Gap::Nothing;
    }

    pub fn new_line(&mut self) {
        self.gap = Gap::Line { depth: self.depth };
    }

    /// `name(first, second)`.
    pub fn applied<T>(&mut self, name: &str, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.token(name);
        self.no_space();
        self.token("(");
        self.separated(items, write);
        self.token(")");
    }

    pub fn separated<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.token(",");
            }
            write(self, item);
        }
    }
}
