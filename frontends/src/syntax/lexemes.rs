//! Splits text for an editor to colour. The text is being typed, so a lexical error ends nothing.

use toolkit_source::{Source, Span};

use super::grammar::{Node, Syntax};
use super::tokens::token_at;

/// Each costs as much as its line is long. A text with more is not in this language at all.
const MOST_ERRORS: usize = 100;

/// A token or a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    /// What to colour it as.
    pub kind: LexemeKind,
    /// Where it lies. Comments with only blanks between them are one.
    pub span: Span,
}

/// The classes that every language has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    /// A reserved word.
    Keyword,
    /// Any other word.
    Name,
    /// An integer or a floating-point literal.
    Number,
    /// A string or a character literal.
    Quoted,
    /// An operator or punctuation.
    Symbol,
    /// What the lexer skips, apart from blanks.
    Comment,
}

/// `is_reserved` knows the keywords that a dialect adds to its grammar's.
pub fn lexemes(
    syntax: &impl Syntax,
    source: &Source,
    is_reserved: impl Fn(&str) -> bool,
) -> Vec<Lexeme> {
    let text = source.text();
    let mut lexemes = Vec::new();
    let (mut offset, mut errors) = (0, 0);
    while offset < text.len() && errors < MOST_ERRORS {
        let token = token_at(syntax, text, offset);
        let start = match &token {
            Ok(token) => token.span.start as usize,
            Err(error) => error.span.map_or(offset, |span| span.start as usize),
        };
        lexemes.extend(comment_in(text, offset, start));
        let Ok(token) = token else {
            errors += 1;
            offset = text.ceil_char_boundary(start + 1);
            continue;
        };
        let kind = match token.node {
            Node::End => break,
            Node::Keyword => LexemeKind::Keyword,
            Node::Name if is_reserved(token.text) => LexemeKind::Keyword,
            Node::Name => LexemeKind::Name,
            Node::Number => LexemeKind::Number,
            Node::Character | Node::String => LexemeKind::Quoted,
            _ => LexemeKind::Symbol,
        };
        lexemes.push(Lexeme { kind, span: token.span });
        offset = token.span.end as usize;
    }
    lexemes
}

/// What is not blank in the gap between two tokens.
fn comment_in(text: &str, start: usize, end: usize) -> Option<Lexeme> {
    let rest = text[start..end].trim_start();
    if rest.is_empty() {
        return None;
    }
    let start = end - rest.len();
    Some(Lexeme {
        kind: LexemeKind::Comment,
        span: Span::new(start, start + rest.trim_end().len()),
    })
}
