//! Mandrill's tokens and operators, and advice for habits from other languages.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::mandrill::{Parser, Rule};

use crate::syntax::ast::Literal;
use crate::syntax::{Node, Syntax, literal, nodes};

/// The language has one dialect, so there is nothing to hold.
pub struct Mandrill;

impl Syntax for Mandrill {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["a statement"];

    nodes! {
        assign_statement => Assign,
        character => Character,
        equality => Operator,
        primary | input | else_word | WHITESPACE => Helper,
    }

    fn operators() -> PrattParser<Rule> {
        PrattParser::new()
            .op(Op::infix(Rule::equality, Assoc::Left))
            .op(Op::infix(Rule::order, Assoc::Left))
            .op(Op::infix(Rule::sum, Assoc::Left))
            .op(Op::infix(Rule::product, Assoc::Left))
    }

    fn literal(&self, node: Node, text: &str) -> Result<Literal, String> {
        match node {
            Node::Number => literal::decimal(text, i32::MAX as u64),
            _ if text.contains(char::is_control) => {
                Err("a character literal holds a printable ASCII character".to_owned())
            }
            _ => literal::character(text, "n\\'"),
        }
    }

    fn statement_advice(&self, tokens: &str) -> Option<&'static str> {
        match tokens {
            " else if " => Some("Mandrill has no `else if`; put the `if` inside braces"),
            _ => None,
        }
    }

    fn advice(&self, rest: &str) -> Option<&'static str> {
        Some(match rest.as_bytes() {
            [b'A'..=b'Z' | b'_', ..] | [b'a'..=b'z', b'0'..=b'9', ..] => {
                "a name has lower-case letters only"
            }
            [b'/', b'/' | b'*', ..] | [b'#', ..] => "Mandrill has no comments",
            [b'-', ..] => "Mandrill has no unary minus; write `0 - x`",
            [b'"', ..] => "Mandrill has no strings; write each character with `put = 'a';`",
            _ => return None,
        })
    }
}
