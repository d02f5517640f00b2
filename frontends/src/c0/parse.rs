//! C0's tokens and operators, and advice for habits from other languages.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::c0::{Parser, Rule};

use super::dialect::Dialect;
use crate::syntax::ast::Literal;
use crate::syntax::{Node, Syntax, literal, nodes};

const ESCAPES: &str = "\\\"'nrt";

impl Syntax for Dialect {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["`fn`", "`let`", "`const`"];
    const COMMENT_ENDS: &[u8] = b"\n";

    nodes! {
        with functions;
        character => Character,
        string => String,
        cast => Cast,
        assignment => Operator,
        primary | call | operator | reserved | initial | digit | end | s => Helper,
    }

    fn operators() -> PrattParser<Rule> {
        PrattParser::new()
            .op(Op::infix(Rule::assignment, Assoc::Right))
            .op(Op::infix(Rule::order, Assoc::Left))
            .op(Op::infix(Rule::sum, Assoc::Left))
            .op(Op::infix(Rule::product, Assoc::Left))
            .op(Op::postfix(Rule::cast))
            .op(Op::prefix(Rule::prefix))
            .op(Op::postfix(Rule::arguments))
    }

    fn literal(&self, node: Node, text: &str) -> Result<Literal, String> {
        match node {
            Node::Character => literal::character(text, ESCAPES),
            Node::String => literal::unquote(text, ESCAPES).map(Literal::String),
            _ if text.contains('.') => text.parse().map(Literal::Double).map_err(|e| e.to_string()),
            _ => literal::decimal(text, u64::MAX),
        }
    }

    fn statement_advice(&self, tokens: &str) -> Option<&'static str> {
        let lacks_result = tokens.starts_with(" fn ") && tokens.ends_with(" ) { ");
        if lacks_result { Some("a function with no result is declared `-> void`") } else { None }
    }

    fn advice(&self, rest: &str) -> Option<&'static str> {
        Some(match rest.as_bytes() {
            [b'%', ..] => "C0 has no remainder operator; write `a - a / b * b`",
            [b'&' | b'|', ..] => "C0 has no `&&` or `||`; nest one `if` in another",
            [b'!', next, ..] if *next != b'=' => "C0 has no `!`; compare with 0",
            [b'/', b'*', ..] => "C0 has only `//` comments",
            [b'.', ..] | [b'0'..=b'9', b'e' | b'E', ..] => {
                "a double has digits on both sides of its point, as in `0.5` and `1.0e6`"
            }
            _ => return None,
        })
    }
}
