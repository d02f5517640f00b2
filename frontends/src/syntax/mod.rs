//! From text to a syntax tree, for any of the grammars.
//!
//! `nesting` refuses what is too deep, pest parses an item, and `build` makes its tree. If pest
//! fails, `explain` finds the words.

pub mod ast;
mod build;
pub mod dump;
mod explain;
mod grammar;
mod items;
mod lexemes;
pub mod literal;
mod nesting;
mod tokens;

pub(crate) use grammar::nodes;
pub use grammar::{Node, Syntax};
pub use items::{each_item, in_source_order, parse};
pub use lexemes::{Lexeme, LexemeKind, lexemes};
pub use nesting::{MAX_NESTING, MAX_OPERATORS};
pub use tokens::{Token, dump_tokens, each_token, token_at, token_class};
