//! cilly's tokens and operators, and advice for habits from other languages.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::cilly::{Parser, Rule};

use crate::syntax::ast::Literal;
use crate::syntax::{Node, Syntax, literal, nodes};

/// The language has one dialect, so there is nothing to hold.
pub struct Cilly;

impl Syntax for Cilly {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["`fn`", "`var`", "`val`"];

    nodes! {
        with functions;
        assign_statement => Assign,
        equality | and | or => Operator,
        arm | else_word | fn_word | var_word | return_word | WHITESPACE => Helper,
    }

    fn operators() -> PrattParser<Rule> {
        PrattParser::new()
            .op(Op::infix(Rule::or, Assoc::Left))
            .op(Op::infix(Rule::and, Assoc::Left))
            .op(Op::infix(Rule::equality, Assoc::Left))
            .op(Op::infix(Rule::order, Assoc::Left))
            .op(Op::infix(Rule::sum, Assoc::Left))
            .op(Op::infix(Rule::product, Assoc::Left))
            .op(Op::prefix(Rule::prefix))
            .op(Op::postfix(Rule::arguments))
    }

    fn literal(&self, _: Node, text: &str) -> Result<Literal, String> {
        let hint =
            if text == "2147483648" { ", and the least is written `-2147483647 - 1`" } else { "" };
        literal::c_integer(text, i32::MAX as u64, i32::MAX as u64).map_err(|message| message + hint)
    }

    fn advice(&self, rest: &str) -> Option<&'static str> {
        Some(match rest.as_bytes() {
            [b'/', b'*', ..] | [b'#', ..] => "cilly has only `//` comments",
            [b'"' | b'\'' | b'.' | b'[', ..] => "the only type in cilly is `i32`",
            _ => return None,
        })
    }
}
