//! Says what is wrong with an item that does not parse, in the language's own words.
//!
//! pest reports rule names. So this finds the first token that the grammar cannot take, and then
//! asks the grammar which of some sample tokens it would take in that place.

use std::sync::{Mutex, PoisonError};

use pest::Parser;
use toolkit_source::{Diagnostic, Span, alternatives, printable};

use super::grammar::{Node, Syntax};
use super::tokens::{Token, token_at};

/// More bytes than any grammar reads past the last token that it takes.
const LOOK_AHEAD: usize = 12;
const PUNCTUATION: [&str; 11] = [";", ",", ")", "]", "}", ":", "->", "=", "(", "[", "{"];

/// Where parsing stopped.
struct Failure<'s> {
    /// The tokens that the grammar took, less the finished statements of the open block.
    taken: Vec<Token<'s>>,
    /// Where the last of them ends.
    end_of_taken: usize,
    /// The first token that it cannot take.
    found: Token<'s>,
}

/// The error in the item that starts at `start`.
pub fn syntax_error<S: Syntax>(syntax: &S, text: &str, start: usize) -> Diagnostic {
    let failure = match locate(syntax, text, start) {
        Ok(failure) => failure,
        Err(lexical_error) => return lexical_error,
    };
    let Failure { ref taken, end_of_taken, found } = failure;
    let expected = alternatives(expectations::<S>(&spell(taken)));
    // Something that is missing from the end of a line belongs to that line.
    let is_on_later_line = text[end_of_taken..found.span.start as usize].contains('\n');
    let is_missing = found.node == Node::End || is_on_later_line && expected.starts_with("`;`");
    let span = if is_missing && !taken.is_empty() {
        Span::new(end_of_taken, end_of_taken)
    } else {
        found.span
    };
    let error = Diagnostic::error(span, format!("expected {expected}, found {}", describe(found)));
    if found.node == Node::End
        && let Some(brace) = unclosed_brace(taken)
    {
        return error.with_related(brace, "this `{` is never closed");
    }
    error.with_help(advice(syntax, text, &failure).map(String::from))
}

fn locate<'s, S: Syntax>(
    syntax: &S,
    text: &'s str,
    start: usize,
) -> Result<Failure<'s>, Diagnostic> {
    let furthest = start + reach::<S>(&text[start..]);
    let mut taken = Vec::new();
    let mut end_of_taken = start;
    loop {
        let token = token_at(syntax, text, end_of_taken)?;
        // The parser looks a little ahead, so a token that ends near its reach needs asking about.
        let is_near = token.span.end as usize + LOOK_AHEAD >= furthest;
        if token.node == Node::End || is_near && !takes::<S>(&spell(&taken), token.text) {
            return Ok(Failure { taken, end_of_taken, found: token });
        }
        forget_finished_statements(&mut taken, token);
        taken.push(token);
        end_of_taken = token.span.end as usize;
    }
}

fn describe(found: Token) -> String {
    match found.node {
        Node::End => "the end of the file".to_owned(),
        Node::Keyword => format!("the keyword `{}`", found.text),
        Node::String => "a string".to_owned(),
        _ => format!("`{}`", printable(&found.text[..found.text.floor_char_boundary(40)])),
    }
}

/// About the whole statement if there is any, or else about the token or the one that touches it.
fn advice(syntax: &impl Syntax, text: &str, failure: &Failure) -> Option<&'static str> {
    let Failure { taken, found, .. } = failure;
    let ends_statement = |token: &Token| matches!(token.text, ";" | "{" | "}");
    let statement = taken.rsplit(ends_statement).next().unwrap_or_default();
    let statement = format!(" {}{} ", spell(statement), found.text);
    if let Some(advice) = syntax.statement_advice(&statement).or_else(|| common_advice(&statement))
    {
        return Some(advice);
    }
    let about = |token: &Token| syntax.advice(&text[token.span.start as usize..]);
    let touching = taken.last().filter(|last| last.span.end == found.span.start);
    touching.and_then(about).or_else(|| about(found))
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
    for token in tokens.iter().rev() {
        match token.text {
            "}" => closed += 1,
            "{" if closed == 0 => return Some(token.span),
            "{" => closed -= 1,
            _ => {}
        }
    }
    None
}

fn spell(tokens: &[Token]) -> String {
    tokens.iter().flat_map(|token| [token.text, " "]).collect()
}

/// What could follow `before`. One sample stands for each class, as `1` does for any expression.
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
