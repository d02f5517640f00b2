//! The operators and keywords of IR text, on which the parser and the printer must agree.

use crate::op::Op;

/// An operation that is written between its operands. All of them group to the left.
pub struct Infix {
    pub symbol: &'static str,
    pub op: Op,
    /// A higher one binds more tightly.
    pub precedence: u8,
}

/// An operation that is written before its operand, and binds more tightly than any other.
pub struct Prefix {
    pub symbol: &'static str,
    pub op: Op,
}

pub const INFIX: [Infix; 13] = [
    Infix { symbol: "|", op: Op::Or, precedence: 1 },
    Infix { symbol: "&", op: Op::And, precedence: 2 },
    Infix { symbol: "==", op: Op::Eq, precedence: 3 },
    Infix { symbol: "!=", op: Op::Ne, precedence: 3 },
    Infix { symbol: "<=", op: Op::Le, precedence: 3 },
    Infix { symbol: ">=", op: Op::Ge, precedence: 3 },
    Infix { symbol: "<", op: Op::Lt, precedence: 3 },
    Infix { symbol: ">", op: Op::Gt, precedence: 3 },
    Infix { symbol: "+", op: Op::Add, precedence: 4 },
    Infix { symbol: "-", op: Op::Sub, precedence: 4 },
    Infix { symbol: "*", op: Op::Mul, precedence: 5 },
    Infix { symbol: "/", op: Op::Div, precedence: 5 },
    Infix { symbol: "%", op: Op::Rem, precedence: 5 },
];

pub const PREFIX: [Prefix; 2] =
    [Prefix { symbol: "-", op: Op::Neg }, Prefix { symbol: "!", op: Op::Not }];

/// The words that the printer does not use to name a local.
pub const KEYWORDS: [&str; 18] = [
    "var", "do", "goto", "if", "else", "while", "switch", "return", "stop", "fault", "write",
    "true", "false", "inf", "inff", "nan", "nanf", "null",
];
