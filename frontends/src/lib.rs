//! The front ends: each turns the text of one language into IR.
//!
//! `syntax` builds one kind of tree from any of the grammars, and `lowering` holds the scopes and
//! control flow that all the languages share. A language's own folder says what is left: its
//! tokens (`parse.rs`), and its types and their translation (`lower.rs`, `expression.rs`).

#![deny(missing_docs)]

mod c0;
mod cact;
mod cilly;
mod frontend;
mod ir;
mod lowering;
mod mandrill;
mod mandrill2026;
mod syntax;

pub use c0::{C0, C0_BASIC};
pub use cact::{CACT_2021, CACT_2023, CACT_2025, CACT_2025_SPEED, CACT_PROMPTS, SYSY};
pub use cilly::CILLY;
pub use frontend::{Frontend, Lowered, STACK_BYTES, VerdictWords};
pub use ir::IR;
pub use mandrill::MANDRILL;
pub use mandrill2026::MANDRILL_2026;
pub use syntax::{Lexeme, LexemeKind, MAX_NESTING, MAX_OPERATORS};
