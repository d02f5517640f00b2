//! The parts of literals that several languages share.

use toolkit_source::{alternatives, printable};

use super::ast::Literal;

/// A decimal integer that is at most `max`.
pub fn decimal(text: &str, max: u64) -> Result<Literal, String> {
    in_radix(text, 10, max)
}

/// An integer as C writes it: hexadecimal after `0x`, octal after `0`, else decimal.
pub fn c_integer(text: &str, max_decimal: u64, max_other: u64) -> Result<Literal, String> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => in_radix(&text[2..], 16, max_other),
        [b'0', _, ..] => in_radix(&text[1..], 8, max_other),
        _ => in_radix(text, 10, max_decimal),
    }
}

fn in_radix(digits: &str, radix: u32, max: u64) -> Result<Literal, String> {
    let base = match radix {
        8 => "an octal number, which starts with 0",
        16 => "a hexadecimal number",
        _ => "a decimal number",
    };
    if let Some(stray) = digits.chars().find(|digit| !digit.is_digit(radix)) {
        return Err(format!("`{stray}` is not a digit of {base}"));
    }
    if digits.is_empty() {
        return Err(format!("{base} needs at least one digit"));
    }
    let value = u64::from_str_radix(digits, radix).ok().filter(|&value| value <= max);
    value.map(Literal::Int).ok_or_else(|| format!("this number is too large; the largest is {max}"))
}

/// The text between the quotes. `escapes` lists the characters that may follow a backslash.
pub fn unquote(token: &str, escapes: &str) -> Result<String, String> {
    let mut rest = token[1..token.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = rest.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        let escape = rest.next().expect("the grammars put a character after a backslash");
        if !escapes.contains(escape) {
            let known = alternatives(escapes.chars().map(|escape| format!("`\\{escape}`")));
            let shown = printable(&escape.to_string()).into_owned();
            return Err(format!("unknown escape `\\{shown}`; expected {known}"));
        }
        text.push(match escape {
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0c',
            'v' => '\x0b',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            itself => itself,
        });
    }
    Ok(text)
}

/// A literal in single quotes.
pub fn character(token: &str, escapes: &str) -> Result<Literal, String> {
    match unquote(token, escapes)?.as_bytes() {
        &[byte] => Ok(Literal::Char(byte)),
        _ => Err("a character literal holds exactly one ASCII character".to_owned()),
    }
}
