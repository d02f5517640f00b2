//! From text to a syntax tree, for any of the grammars.

pub mod ast;
mod build;
pub mod dump;
mod explain;
pub mod literal;
mod nesting;
mod tokens;

use pest::RuleType;
use pest::pratt_parser::PrattParser;
use toolkit_source::{Diagnostic, Diagnostics, Source};

use ast::{Literal, Statement};
pub use nesting::{MAX_NESTING, MAX_OPERATORS};
pub use tokens::{Token, dump_tokens, token_at, token_class};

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
    Group,
    Name,
    Number,
    Character,
    String,
    Keyword,
    Symbol,
    End,
    Other,
}

/// Maps the rules that every grammar has, and then the given ones, to their [`Node`]s.
macro_rules! nodes {
    ($($rule:ident => $node:ident),* $(,)?) => {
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
                $(Rule::$rule => Node::$node,)*
                _ => Node::Other,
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
    /// The characters that end a `//` comment.
    const COMMENT_ENDS: &[u8] = b"\n\r";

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

/// Hands over each item as soon as it is read, so that a large file's tree is never held whole.
pub fn each_item<'s, S: Syntax>(
    syntax: &S,
    source: &'s Source,
    mut visit: impl FnMut(Statement<'s>),
) -> Result<(), Diagnostics> {
    let text = source.text();
    nesting::check(text, S::COMMENT_ENDS).map_err(|error| vec![error])?;
    let mut builder = build::TreeBuilder::new(syntax);
    let mut offset = 0;
    loop {
        let parsed = <S::Parser as pest::Parser<_>>::parse(S::ITEM, &text[offset..]);
        let Some(pair) = parsed.ok().and_then(|mut pairs| pairs.next()) else {
            builder.errors.push(explain::syntax_error(syntax, text, offset));
            break;
        };
        if S::node(pair.as_rule()) == Node::End {
            break;
        }
        let length = pair.as_span().end();
        let item = builder.item(pair, offset);
        syntax.restrict(&item, &mut builder.errors);
        if builder.errors.is_empty() {
            visit(item);
        }
        offset += length;
    }
    in_source_order(builder.errors)
}

pub fn parse<'s>(
    syntax: &impl Syntax,
    source: &'s Source,
) -> Result<Vec<Statement<'s>>, Diagnostics> {
    let mut items = Vec::new();
    each_item(syntax, source, |item| items.push(item))?;
    Ok(items)
}

/// Fails with the errors sorted, if there are any.
pub fn in_source_order(mut errors: Diagnostics) -> Result<(), Diagnostics> {
    errors.sort_by_key(|error: &Diagnostic| error.span.map_or(u32::MAX, |span| span.start));
    errors.dedup();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
