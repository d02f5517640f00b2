//! The token dump of the course's first lab.
//!
//! ```text
//! Ln 2  , Col 7   | CHAR_CONST      '\n'
//! ```

use toolkit_source::{Diagnostics, Source};

use super::parse::Grammar;
use crate::syntax::{Node, Token, each_token};

/// One line for each token, and one for the end of the file.
pub fn dump(source: &Source) -> Result<String, Diagnostics> {
    let mut dump = Dump { text: source.text(), offset: 0, line: 1, column: 1, out: String::new() };
    each_token(&Grammar::of(source), source, |token, _| {
        let shown = match token.node {
            Node::Character | Node::String => &token.text[1..token.text.len() - 1],
            _ => token.text,
        };
        dump.add(token.span.start as usize, &class(token), shown);
    })?;
    dump.add(source.text().len(), "EOF", "<EOF>");
    Ok(dump.out)
}

/// The lines so far, and the place of the last token in them.
struct Dump<'s> {
    text: &'s str,
    offset: usize,
    line: usize,
    /// Counted in UTF-16, as the course's lexers in Java count.
    column: usize,
    out: String,
}

impl Dump<'_> {
    fn add(&mut self, offset: usize, class: &str, shown: &str) {
        for character in self.text[self.offset..offset].chars() {
            if character == '\n' {
                self.line += 1;
                self.column = 1;
            } else {
                self.column += character.len_utf16();
            }
        }
        self.offset = offset;
        let Dump { line, column, .. } = self;
        self.out += &format!("Ln {line:<3}, Col {column:<3} | {class:<15} '{shown}'\n");
    }
}

fn class(token: Token) -> String {
    let class = match token.node {
        Node::Keyword => return token.text.to_uppercase(),
        Node::Name => "IDENTIFIER",
        Node::Number => "INT_CONST",
        Node::Character => "CHAR_CONST",
        Node::String => "STRING_CONST",
        _ => symbol_class(token.text),
    };
    class.to_owned()
}

fn symbol_class(symbol: &str) -> &'static str {
    match symbol {
        "+" => "PLUS",
        "-" => "MINUS",
        "*" => "STAR",
        "/" => "SLASH",
        "%" => "MOD",
        "=" => "ASSIGN",
        "==" => "EQ",
        "!=" => "NEQ",
        "<" => "LT",
        "<=" => "LTE",
        ">" => "GT",
        ">=" => "GTE",
        "(" => "LPAREN",
        ")" => "RPAREN",
        "[" => "LBRACKET",
        "]" => "RBRACKET",
        "{" => "LBRACE",
        "}" => "RBRACE",
        "," => "COMMA",
        ";" => "SEMI",
        _ => unreachable!("the grammar has no symbol `{symbol}`"),
    }
}
