//! Splits text into tokens, for the token dump and for explaining syntax errors.

use pest::Parser;
use toolkit_source::{Diagnostic, Diagnostics, Source, Span, printable, unexpected_character};

use super::ast::Literal;
use super::grammar::{Node, Syntax};

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub node: Node,
    pub text: &'s str,
    pub span: Span,
}

/// The token at or after `offset`; [`Node::End`] if none is left.
pub fn token_at<'s, S: Syntax>(
    syntax: &S,
    text: &'s str,
    offset: usize,
) -> Result<Token<'s>, Diagnostic> {
    let start = match S::Parser::parse(S::TOKEN, &text[offset..]).map(|mut pairs| pairs.next()) {
        Ok(Some(pair)) => {
            let span = Span::new(offset + pair.as_span().start(), offset + pair.as_span().end());
            return Ok(Token { node: S::node(pair.as_rule()), text: pair.as_str(), span });
        }
        Ok(None) => offset,
        Err(error) => match error.location {
            pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _)) => {
                offset + at
            }
        },
    };
    let rest = &text[start..];
    let unclosed = |opener: &str, what: &str| {
        Diagnostic::error(
            Span::new(start, start + opener.len()),
            format!("this {what} is never closed"),
        )
    };
    let has = |sample: &str| S::Parser::parse(S::TOKEN, sample).is_ok();
    Err(match rest.chars().next().unwrap_or(' ') {
        '"' if has("\"a\"") => unclosed("\"", "string"),
        '\'' if has("'a'") => unclosed("'", "character literal"),
        '/' if rest.starts_with("/*") => unclosed("/*", "comment"),
        other => {
            unexpected_character(start, other).with_help(syntax.advice(rest).map(String::from))
        }
    })
}

/// Writes `[class:value]` for each token; `describe` gives the two, from the token and its value.
pub fn dump_tokens<S: Syntax>(
    syntax: &S,
    source: &Source,
    describe: impl Fn(Token, Option<Literal>) -> (&'static str, String),
) -> Result<String, Diagnostics> {
    let mut dump = String::new();
    each_token(syntax, source, |token, value| {
        let (class, text) = describe(token, value);
        dump += &format!("[{class}:{}]\n", printable(&text));
    })?;
    Ok(dump)
}

/// Hands over each token, with its value if it is a literal. Stops at the first lexical error.
pub fn each_token<'s>(
    syntax: &impl Syntax,
    source: &'s Source,
    mut visit: impl FnMut(Token<'s>, Option<Literal>),
) -> Result<(), Diagnostics> {
    let mut offset = 0;
    loop {
        let token = token_at(syntax, source.text(), offset).map_err(|error| vec![error])?;
        let value = match token.node {
            Node::End => return Ok(()),
            Node::Number | Node::Character | Node::String => {
                let value = syntax.literal(token.node, token.text);
                Some(value.map_err(|message| vec![Diagnostic::error(token.span, message)])?)
            }
            _ => None,
        };
        visit(token, value);
        offset = token.span.end as usize;
    }
}

/// The usual description of a token: its class and its text.
pub fn token_class(token: Token, _value: Option<Literal>) -> (&'static str, String) {
    let class = match token.node {
        Node::Keyword => "keyword",
        Node::Name => "id",
        Node::Symbol => "op",
        _ => "literal",
    };
    (class, token.text.to_owned())
}
