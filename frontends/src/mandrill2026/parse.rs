//! The edition's tokens and operators, and advice for habits from other languages.

use pest::pratt_parser::{Assoc, Op, PrattParser};
use toolkit_grammars::mandrill2026::{Parser, Rule};
use toolkit_source::{Encoding, Source};

use crate::syntax::ast::Literal;
use crate::syntax::{Node, Syntax, literal, nodes};

/// What may follow a backslash, in both kinds of literal.
const ESCAPES: &str = "'\"?\\abfnrtv";

/// The grammar, as it reads one file.
pub struct Grammar {
    /// Some bytes of the file are no text, and stand in it as U+FFFD.
    is_damaged: bool,
}

impl Grammar {
    pub fn of(source: &Source) -> Grammar {
        Grammar { is_damaged: source.encoding() == Encoding::Unknown }
    }
}

impl Syntax for Grammar {
    type Rule = Rule;
    type Parser = Parser;

    const ITEM_STARTS: &[&str] = &["a statement", "a function"];

    nodes! {
        function => Function,
        parameter => Parameter,
        declaration => Declaration,
        array_result | storage => TypeName,
        length => Length,
        assign_statement => Assign,
        return_statement => Return,
        break_statement => Break,
        continue_statement => Continue,
        empty_statement => Empty,
        target => Expression,
        index | target_index => Index,
        arguments => Arguments,
        input | output => Name,
        character => Character,
        string => String,
        equality => Operator,
        operand | quoted | else_word | return_word | WHITESPACE => Helper,
    }

    fn operators() -> PrattParser<Rule> {
        let left = |rule| Op::infix(rule, Assoc::Left);
        let indices = Op::postfix(Rule::index) | Op::postfix(Rule::target_index);
        PrattParser::new()
            .op(left(Rule::equality))
            .op(left(Rule::order))
            .op(left(Rule::sum))
            .op(left(Rule::product))
            .op(indices | Op::postfix(Rule::arguments))
    }

    /// A number that is too large is left to the semantic stage, as the greatest that there is.
    fn literal(&self, node: Node, text: &str) -> Result<Literal, String> {
        if node == Node::Number {
            return Ok(Literal::Int(text.parse().unwrap_or(u64::MAX)));
        }
        if self.is_damaged && text.contains(char::REPLACEMENT_CHARACTER) {
            return Err("this is not UTF-8, UTF-16 or GBK text; save the file as UTF-8".to_owned());
        }
        let value = literal::unquote(text, ESCAPES)?;
        if node == Node::String {
            return Ok(Literal::String(value));
        }
        match value.parse::<char>() {
            Ok(character) => Ok(Literal::Int(character.into())),
            Err(_) => Err("a character literal holds exactly one character".to_owned()),
        }
    }

    fn statement_advice(&self, tokens: &str) -> Option<&'static str> {
        let words: Vec<&str> = tokens.split_whitespace().collect();
        Some(match words[..] {
            ["else", "if"] => "there is no `else if`; put the `if` inside braces",
            ["return", ";"] => "`return` needs a value, such as 0",
            ["func"] => "a function stands only outside every block",
            ["local" | "global", .., "=" | ","] => {
                "a declaration has one name and no value; write `local x; x = 1;`"
            }
            [.., "]", "["] => "an array has one dimension",
            [_, .., "[", "]"] => "to use a whole array, write its name without `[]`",
            [_, .., "write" | "put"] => "`write` and `put` can be assigned to, but have no value",
            [name, "("] if name != "for" => "a call is no statement; write `ignore = f();`",
            _ => return None,
        })
    }

    fn advice(&self, rest: &str) -> Option<&'static str> {
        Some(match rest.as_bytes() {
            [b'/', b'/' | b'*', ..] => "a comment starts with `#`",
            [b'-', ..] => "there is no unary minus; write `0 - x`",
            [b'&' | b'|', ..] => "there is no `&&` or `||`; multiply or add the comparisons",
            [b'!', next, ..] if *next != b'=' => "there is no `!`; write `x == 0`",
            _ => return None,
        })
    }
}
