//! The text form of the IR, which `docs/ir.md` describes. What is printed parses back to a module
//! that prints the same. The parser also reads `if` and `while` with braces, so that the runtime
//! library can be written in this form.

mod expression;
mod lexer;
mod literal;
mod names;
mod parse;
mod parser;
mod print;
mod program;
mod statement;
mod syntax;

pub use names::unique_names;
pub use parse::{parse, parse_program};
pub use print::{Printed, print, print_with_places};
