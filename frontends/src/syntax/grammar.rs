//! What the shared parser needs to know of a language's grammar.

use pest::RuleType;
use pest::pratt_parser::PrattParser;
use toolkit_source::Diagnostics;

use super::ast::{Literal, Statement};

/// What a grammar rule stands for. The grammars use these names for their rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Function,
    Parameter,
    Declaration,
    Constant,
    TypeName,
    Length,
    List,
    Block,
    If,
    While,
    Return,
    Break,
    Continue,
    Assign,
    ExpressionStatement,
    Empty,
    Expression,
    Arguments,
    Index,
    Cast,
    Operator,
    Group,
    Name,
    Number,
    Character,
    String,
    Keyword,
    Symbol,
    End,
    /// A rule that only helps others, and makes no pair of its own.
    Helper,
}

/// Maps the rules that every grammar has, and then the given ones, to their [`Node`]s.
///
/// The match has no default, so a new rule in a grammar does not compile until it is listed.
macro_rules! nodes {
    ($($($rule:ident)|+ => $node:ident),* $(,)?) => {
        const ITEM: Rule = Rule::item;
        const TOKEN: Rule = Rule::token;

        fn node(rule: Rule) -> $crate::syntax::Node {
            use $crate::syntax::Node;
            match rule {
                Rule::block => Node::Block,
                Rule::if_statement => Node::If,
                Rule::while_statement => Node::While,
                Rule::expression => Node::Expression,
                Rule::group => Node::Group,
                Rule::name => Node::Name,
                Rule::number => Node::Number,
                Rule::keyword => Node::Keyword,
                Rule::symbol => Node::Symbol,
                Rule::EOI => Node::End,
                Rule::order | Rule::sum | Rule::product => Node::Operator,
                Rule::item | Rule::token | Rule::statement | Rule::letter => Node::Helper,
                $($(Rule::$rule)|+ => Node::$node,)*
            }
        }
    };
    (with functions; $($rest:tt)*) => {
        $crate::syntax::nodes! {
            function => Function,
            parameter => Parameter,
            declaration => Declaration,
            constant => Constant,
            type_name => TypeName,
            return_statement => Return,
            break_statement => Break,
            continue_statement => Continue,
            expression_statement => ExpressionStatement,
            empty_statement => Empty,
            arguments => Arguments,
            prefix => Operator,
            operand => Helper,
            $($rest)*
        }
    };
}
pub(crate) use nodes;

/// A language's grammar, and what the grammar leaves unsaid.
pub trait Syntax {
    type Rule: RuleType;
    type Parser: pest::Parser<Self::Rule>;

    /// Reads one top-level item, or the end of the file.
    const ITEM: Self::Rule;
    /// Reads one token, or the end of the file.
    const TOKEN: Self::Rule;
    /// What can start an item, as a message calls it.
    const ITEM_STARTS: &[&str];
    /// The characters that end a `//` or `#` comment.
    const COMMENT_ENDS: &[u8] = b"\n\r";

    /// Written with the `nodes!` macro.
    fn node(rule: Self::Rule) -> Node;

    /// The operators, loosest first.
    fn operators() -> PrattParser<Self::Rule>;

    /// The value of a number, character or string token, or why it has none.
    fn literal(&self, node: Node, text: &str) -> Result<Literal, String>;

    /// Advice for somebody who wrote `rest` where the grammar has no use for it.
    fn advice(&self, _rest: &str) -> Option<&'static str> {
        None
    }

    /// Advice for a statement that goes wrong at its last token. Each token has a space on both sides.
    fn statement_advice(&self, _tokens: &str) -> Option<&'static str> {
        None
    }

    /// Refuses what the grammar reads but this dialect lacks.
    fn restrict(&self, _item: &Statement, _errors: &mut Diagnostics) {}
}
