//! From an operator's symbol to the IR's operation.

use toolkit_ir::Op;

/// The operation that a binary operator names in most languages.
pub fn usual_operation(symbol: &str) -> Op {
    match symbol {
        "+" => Op::Add,
        "-" => Op::Sub,
        "*" => Op::Mul,
        "/" => Op::Div,
        "%" => Op::Rem,
        "==" => Op::Eq,
        "!=" => Op::Ne,
        "<" => Op::Lt,
        "<=" => Op::Le,
        ">" => Op::Gt,
        ">=" => Op::Ge,
        "&&" => Op::And,
        "||" => Op::Or,
        _ => unreachable!("no grammar has the binary operator `{symbol}`"),
    }
}
