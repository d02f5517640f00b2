//! Quotes and variables in the instructions that Docker expands by itself.

use std::collections::BTreeMap;
use std::iter::Peekable;
use std::str::Chars;

/// Linux passes no longer value to a program.
const MAX_BYTES: usize = 128 << 10;
/// For `${a:-${b:-...}}`.
const MAX_NESTING: usize = 16;

/// Variables by name.
pub type Variables = BTreeMap<String, String>;

/// Cuts `text` at white space outside quotes. The words keep their quotes.
pub fn split(text: &str, escape: char) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), String::new());
    let (mut quote, mut is_escaped) = (None, false);
    for c in text.chars() {
        if c.is_whitespace() && quote.is_none() && !is_escaped {
            words.push(std::mem::take(&mut word));
            continue;
        }
        if matches!(c, '"' | '\'') && !is_escaped && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        is_escaped = c == escape && !is_escaped && quote != Some('\'');
        word.push(c);
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

/// Removes quotes, and replaces `$a`, `${a}`, `${a:-default}` and `${a:+other}`.
pub fn expand(text: &str, escape: char, variables: &Variables) -> Result<String, String> {
    Expander { rest: text.chars().peekable(), escape, variables }.until(None, 0)
}

struct Expander<'a> {
    rest: Peekable<Chars<'a>>,
    escape: char,
    variables: &'a Variables,
}

impl Expander<'_> {
    /// Expands up to and past the character `end`, or else all that is left.
    fn until(&mut self, end: Option<char>, depth: usize) -> Result<String, String> {
        let (mut text, in_quotes) = (String::new(), end == Some('"'));
        if depth > MAX_NESTING {
            return Err(format!("variables are nested deeper than the limit of {MAX_NESTING}"));
        }
        while let Some(c) = self.rest.next() {
            match c {
                _ if Some(c) == end => return Ok(text),
                _ if c == self.escape => {
                    let escape = self.escape;
                    let is_special =
                        |&next: &char| !in_quotes || ['"', '$', escape].contains(&next);
                    text.push(self.rest.next_if(is_special).unwrap_or(c));
                }
                '\'' if !in_quotes => text.extend(self.rest.by_ref().take_while(|&c| c != '\'')),
                '"' => text += &self.until(Some('"'), depth + 1)?,
                '$' => text += &self.variable(depth)?,
                _ => text.push(c),
            }
            if text.len() > MAX_BYTES {
                return Err(format!("a value is over the limit of {} KiB", MAX_BYTES >> 10));
            }
        }
        match end {
            Some(end) => Err(format!("a closing `{end}` is missing")),
            None => Ok(text),
        }
    }

    /// Expands what follows a `$`.
    fn variable(&mut self, depth: usize) -> Result<String, String> {
        let has_brace = self.rest.next_if_eq(&'{').is_some();
        let mut name = String::new();
        while let Some(c) = self.rest.next_if(|&c| c.is_ascii_alphanumeric() || c == '_') {
            name.push(c);
        }
        let mut value = self.variables.get(&name).cloned();
        if !has_brace {
            return Ok(if name.is_empty() { "$".to_owned() } else { value.unwrap_or_default() });
        }
        // With a colon, an empty value counts as none.
        if self.rest.next_if_eq(&':').is_some() && value.as_deref() == Some("") {
            value = None;
        }
        match self.rest.next() {
            Some('}') => Ok(value.unwrap_or_default()),
            Some('-') => Ok(value.unwrap_or(self.until(Some('}'), depth + 1)?)),
            Some('+') => {
                let other = self.until(Some('}'), depth + 1)?;
                Ok(if value.is_some() { other } else { String::new() })
            }
            _ => Err(format!("this use of `${{{name}` is not supported")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_expand_as_in_docker() {
        let variables = [("A", "a b"), ("E", "")].map(|(name, value)| (name.into(), value.into()));
        let rows = [
            ("$A/${A}x/$Ax/$", Ok("a b/a bx//$")),
            (r#"'$A' "$A" \$A "\a\"""#, Ok(r#"$A a b $A \a""#)),
            ("${E:-d}|${E-d}|${N-$A}|${A:+y}|${E:+y}|${E+y}", Ok("d||a b|y||y")),
            ("\"open", Err(())),
            ("${A%b}", Err(())),
        ];
        for (text, expected) in rows {
            let expanded = expand(text, '\\', &variables.clone().into());
            assert_eq!(expanded.as_deref().map_err(drop), expected, "{text}");
        }
        assert_eq!(split(r#"a  b="c d" e\ f"#, '\\'), ["a", r#"b="c d""#, r"e\ f"]);
    }
}
