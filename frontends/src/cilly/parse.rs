use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::cilly::{Parser, Rule};

use super::Cilly;
use crate::syntax::ast::Literal;
use crate::syntax::{Node, Syntax, literal, nodes};

impl Syntax for Cilly {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["`fn`", "`var`", "`val`"];

    nodes!(with functions; assign_statement => Assign);

    fn operators() -> PrattParser<Rule> {
        let levels = [Rule::or, Rule::and, Rule::equality, Rule::order, Rule::sum, Rule::product];
        let infix = levels.into_iter().map(|level| Op::infix(level, Assoc::Left));
        infix
            .chain([Op::prefix(Rule::prefix), Op::postfix(Rule::arguments)])
            .fold(PrattParser::new(), PrattParser::op)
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
