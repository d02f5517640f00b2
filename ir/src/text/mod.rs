//! The text form of the IR, which `docs/ir.md` describes. What is printed parses back to a module
//! that prints the same. The parser also reads `if` and `while` with braces, so that the runtime
//! library can be written in this form.

mod expression;
mod lexer;
mod parse;
mod print;

pub use parse::{parse, parse_program};
pub use print::{print, unique_names};

use crate::Op;

/// The operations that are written between their operands, with how tightly they bind.
const INFIX: [(&str, Op, u8); 13] = [
    ("|", Op::Or, 1),
    ("&", Op::And, 2),
    ("==", Op::Eq, 3),
    ("!=", Op::Ne, 3),
    ("<=", Op::Le, 3),
    (">=", Op::Ge, 3),
    ("<", Op::Lt, 3),
    (">", Op::Gt, 3),
    ("+", Op::Add, 4),
    ("-", Op::Sub, 4),
    ("*", Op::Mul, 5),
    ("/", Op::Div, 5),
    ("%", Op::Rem, 5),
];

const PREFIX: [(&str, Op); 2] = [("-", Op::Neg), ("!", Op::Not)];

const KEYWORDS: [&str; 17] = [
    "var", "do", "goto", "if", "else", "while", "switch", "return", "stop", "fault", "write",
    "true", "false", "inf", "inff", "nan", "nanf",
];
