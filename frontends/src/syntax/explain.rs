//! Says what is wrong with an item that does not parse, in the language's own words.
//!
//! pest reports rule names. So this finds the first token that the grammar cannot take, and then
//! asks the grammar which of some sample tokens it would take in that place.

use std::sync::{Mutex, PoisonError};

use pest::Parser;
use toolkit_source::{Diagnostic, Span, alternatives, printable};

use super::tokens::token_at;
use super::{Node, Syntax, Token};

/// More bytes than any grammar reads past the last token that it takes.
const LOOK_AHEAD: usize = 12;
const PUNCTUATION: [&str; 11] = [";", ",", ")", "]", "}", ":", "->", "=", "(", "[", "{"];

/// The error in the item that starts at `start`.
pub fn syntax_error<S: Syntax>(syntax: &S, text: &str, start: usize) -> Diagnostic {
    let furthest = start + reach::<S>(&text[start..]);
    let mut taken: Vec<Token> = Vec::new();
    let mut offset = start;
    let found = loop {
        let token = match token_at(syntax, text, offset) {
            Ok(token) => token,
            Err(lexical) => return lexical,
        };
        // The parser looks a little ahead, so a token that ends near its reach needs asking about.
        let is_near = token.span.end as usize + LOOK_AHEAD >= furthest;
        if token.node == Node::End || is_near && !takes::<S>(&spell(&taken), token.text) {
            break token;
        }
        forget_finished_statements(&mut taken, token);
        taken.push(token);
        offset = token.span.end as usize;
    };
    let expected = alternatives(expectations::<S>(&spell(&taken)));
    let shown = match found.node {
        Node::End => "the end of the file".to_owned(),
        Node::Keyword => format!("the keyword `{}`", found.text),
        Node::String => "a string".to_owned(),
        _ => format!("`{}`", printable(&found.text[..found.text.floor_char_boundary(40)])),
    };
    // Something that is missing from the end of a line belongs to that line.
    let is_on_later_line = text[offset..found.span.start as usize].contains('\n');
    let is_missing = found.node == Node::End || is_on_later_line && expected.starts_with("`;`");
    let span = if is_missing && !taken.is_empty() { Span::new(offset, offset) } else { found.span };
    let error = Diagnostic::error(span, format!("expected {expected}, found {shown}"));
    let statement =
        taken.rsplit(|token| matches!(token.text, ";" | "{" | "}")).next().unwrap_or_default();
    let statement = format!(" {}{} ", spell(statement), found.text);
    let touching = taken.last().filter(|last| last.span.end == found.span.start);
    let by_token = |token: &Token| syntax.advice(&text[token.span.start as usize..]);
    let advice = syntax.statement_advice(&statement).or_else(|| common_advice(&statement));
    let advice = advice.or_else(|| touching.into_iter().chain([&found]).find_map(by_token));
    match unclosed_brace(&taken).filter(|_| found.node == Node::End) {
        Some(brace) => error.with_related(brace, "this `{` is never closed"),
        None => error.with_help(advice.map(String::from)),
    }
}

/// Keeps the questions to the grammar short, however long the function is.
fn forget_finished_statements(taken: &mut Vec<Token>, next: Token) {
    if taken.last().is_some_and(|last| last.text == ";")
        && next.text != "else"
        && let Some(brace) = unclosed_brace(taken)
    {
        taken.truncate(taken.partition_point(|token| token.span <= brace));
    }
}

fn unclosed_brace(tokens: &[Token]) -> Option<Span> {
    let mut closed = 0;
    let brace = tokens.iter().rev().find(|token| {
        closed += i64::from(token.text == "}") - i64::from(token.text == "{");
        closed < 0
    });
    brace.map(|brace| brace.span)
}

fn spell(tokens: &[Token]) -> String {
    tokens.iter().flat_map(|token| [token.text, " "]).collect()
}

fn expectations<S: Syntax>(before: &str) -> Vec<String> {
    let takes = |sample: &str| takes::<S>(before, sample);
    if before.is_empty() {
        return S::ITEM_STARTS.iter().map(|&start| start.to_owned()).collect();
    }
    let (mut symbols, mut classes) = (PUNCTUATION.to_vec(), Vec::new());
    if takes("while") {
        classes.push("a statement");
        symbols = vec!["}"];
    } else if takes("1") {
        classes.push("an expression");
        symbols.retain(|&symbol| symbol != "(");
    } else if takes("*") {
        classes.push("an operator");
        symbols.retain(|symbol| !["(", "[", "="].contains(symbol));
    } else if takes("x") {
        let is_type = [": ", "-> ", " as "].iter().any(|mark| before.ends_with(mark));
        classes.push(if is_type { "a type" } else { "a name" });
    } else if takes("int") {
        classes.push("a type");
    } else if takes("i32") {
        classes.push("`i32`");
    } else if takes("if") {
        classes.push("`if`");
    }
    let symbols =
        symbols.into_iter().filter(|symbol| takes(symbol)).map(|symbol| format!("`{symbol}`"));
    symbols.chain(classes.into_iter().map(String::from)).collect()
}

/// The parser skips the space after a token only if it has taken the token.
fn takes<S: Syntax>(before: &str, token: &str) -> bool {
    let text = format!("{before}{token} ");
    reach::<S>(&text) == text.len()
}

/// How far into `text` any attempt to read an item gets.
fn reach<S: Syntax>(text: &str) -> usize {
    // pest's switch for this bookkeeping is global, and slows every parse while it is on.
    static SWITCH: Mutex<()> = Mutex::new(());
    let _held = SWITCH.lock().unwrap_or_else(PoisonError::into_inner);
    pest::set_error_detail(true);
    let parsed = S::Parser::parse(S::ITEM, text);
    pest::set_error_detail(false);
    match parsed {
        Ok(_) => text.len(),
        Err(error) => error.parse_attempts().map_or(0, |attempts| attempts.max_position),
    }
}

/// For habits from C that none of the languages shares.
fn common_advice(statement: &str) -> Option<&'static str> {
    let ends_with = |endings: &[&str]| endings.iter().any(|ending| statement.ends_with(ending));
    if statement.starts_with(" for ( ") {
        Some("there is no `for`; use `while`")
    } else if ends_with(&[
        " + = ", " - = ", " * = ", " / = ", " % = ", " + + ; ", " - - ; ", " + + ",
    ]) {
        Some("there is no `++`, `--` or `+=`; write `x = x + 1`")
    } else if (statement.starts_with(" if ") || statement.starts_with(" while "))
        && ends_with(&[" = "])
    {
        Some("to compare, write `==`")
    } else {
        None
    }
}
