//! The tokens and operators of CACT and SysY, and advice for habits from C.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::cact::{Parser, Rule};
use toolkit_ir::hex_float;
use toolkit_source::Diagnostics;

use super::edition::{Cact, Edition};
use super::restrict::{MINIMUM_MAGNITUDE, Restrictions};
use crate::syntax::ast::{Literal, Statement, StatementKind};
use crate::syntax::{Node, Syntax, literal, nodes};

impl Syntax for Cact {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["a declaration", "a function"];

    nodes! {
        with functions;
        length => Length,
        list => List,
        index => Index,
        character => Character,
        string => String,
        equality | and | or => Operator,
        arm | else_word | variable | initialiser | primary | postfixes | operator => Helper,
        reserved | s => Helper,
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
            .op(Op::postfix(Rule::arguments) | Op::postfix(Rule::index))
    }

    fn literal(&self, node: Node, text: &str) -> Result<Literal, String> {
        let is_sysy = self.edition == Edition::SysY;
        let has_only_singles = is_sysy || self.edition == Edition::Y2025;
        let lower = text.to_ascii_lowercase();
        let malformed = || "this is not a well-formed number".to_owned();
        match (node, lower.strip_prefix("0x")) {
            (Node::String, _) if is_sysy => literal::unquote(text, "ntr\\\"'").map(Literal::String),
            (Node::String, _) => Err(Edition::SysY.has("strings")),
            (Node::Character, _) if is_sysy => {
                Err("SysY has no character literals; write the character's code".to_owned())
            }
            (Node::Character, _) if self.edition == Edition::Y2025 => {
                literal::character(text, "ntr0\\'\"")
            }
            (Node::Character, _) => Err(Edition::Y2025.has("character literals")),
            (_, Some(digits)) if digits.contains(['.', 'p']) => match hexadecimal(digits) {
                Some(value) if has_only_singles => Ok(Literal::Float(value)),
                Some(_) => Err(Edition::Y2025.has("hexadecimal floats")),
                None if !digits.contains('p') => {
                    Err("a hexadecimal float needs an exponent, such as `p0`".to_owned())
                }
                None => Err(malformed()),
            },
            (_, None) if lower.contains(['.', 'e']) => match lower.strip_suffix('f') {
                None if !has_only_singles => {
                    lower.parse().map(Literal::Double).map_err(|_| malformed())
                }
                digits => {
                    digits.unwrap_or(&lower).parse().map(Literal::Float).map_err(|_| malformed())
                }
            },
            (_, None) if lower.ends_with('f') => Err(format!(
                "a float needs a point or an exponent: `{}.0f`",
                &text[..text.len() - 1]
            )),
            _ if text.parse() == Ok(MINIMUM_MAGNITUDE) && !text.starts_with('0') => {
                Ok(Literal::Int(MINIMUM_MAGNITUDE))
            }
            _ => literal::c_integer(text, i32::MAX as u64, u32::MAX.into()),
        }
    }

    fn statement_advice(&self, tokens: &str) -> Option<&'static str> {
        let is_heading =
            ["int", "void", "float", "double", "bool", "char"].contains(&tokens.split(' ').nth(1)?);
        match tokens {
            _ if tokens.ends_with(" ( void ) ") => {
                Some("a function with no parameters has empty parentheses")
            }
            _ if is_heading && tokens.ends_with(" ) ; ") => Some(match self.edition {
                Edition::SysY => "SysY has no prototypes; define a function before its first use",
                _ => "CACT has no prototypes; define a function before its first use",
            }),
            _ => None,
        }
    }

    fn advice(&self, rest: &str) -> Option<&'static str> {
        Some(match rest.as_bytes() {
            [b'#', ..] if self.edition == Edition::SysY => "SysY has no preprocessor",
            [b'#', ..] => "CACT has no preprocessor",
            _ => return None,
        })
    }

    fn restrict(&self, item: &Statement, errors: &mut Diagnostics) {
        let is_function = matches!(item.kind, StatementKind::Function(_));
        let computes_scalars = self.computes_locals && is_function;
        let mut restrictions = Restrictions { edition: self.edition, computes_scalars, errors };
        item.walk(&mut |statement| restrictions.statement(statement));
    }
}

/// C's hexadecimal float, after its `0x` and in lower case.
fn hexadecimal(text: &str) -> Option<f32> {
    let (digits, exponent) = text.split_once('p')?;
    let exponent = exponent.strip_suffix('f').unwrap_or(exponent);
    let is_integer =
        exponent.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit());
    if !is_integer || digits == "." || digits.is_empty() {
        return None;
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    hex_float::value(whole, fraction, exponent.parse().ok()?)
}
