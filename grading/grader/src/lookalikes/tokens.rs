//! Reduces source code to what renaming and reformatting cannot change.
//!
//! ```text
//! int total = sum(a, "b"); // c      =>      int NAME = NAME ( NAME , TEXT )
//! ```
//!
//! Students write in many languages, so this knows only what those have in common.

use std::path::Path;

/// One word or sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Equal for tokens that count as the same.
    pub class: u16,
    /// Counted from 1.
    pub line: u32,
}

// A sign's class is its byte.
const NAME: u16 = 256;
const NUMBER: u16 = 257;
const TEXT: u16 = 258;
const FIRST_KEYWORD: u16 = 259;

/// Any other word is a name.
const KEYWORDS: [&str; 36] = [
    "and", "bool", "boolean", "break", "case", "catch", "char", "class", "continue", "def", "do",
    "double", "elif", "else", "enum", "except", "false", "fn", "for", "if", "int", "let", "long",
    "new", "not", "null", "or", "raise", "return", "struct", "switch", "throw", "true", "try",
    "void", "while",
];
/// An editor adds and removes these, with little change of meaning.
const MODIFIERS: [&str; 7] = ["const", "final", "private", "protected", "pub", "public", "static"];
/// A line that starts with one names a library, and editors sort such lines.
const IMPORTS: [&str; 6] = ["from", "import", "include", "package", "use", "using"];
/// The extensions of scripts, whose comments start with `#`.
const SCRIPTS: [&str; 4] = ["py", "rb", "sh", "pl"];

/// `file` is the name, whose extension tells how comments are written.
pub fn tokens(file: &str, text: &str) -> Vec<Token> {
    let extension = Path::new(file).extension().unwrap_or_default();
    let is_script = SCRIPTS.iter().any(|it| extension.eq_ignore_ascii_case(it));
    let mut tokens = Vec::new();
    let mut rest = text.as_bytes();
    let mut line = 1;
    while !rest.is_empty() {
        let (length, class) = next(rest, is_script);
        if let Some(class) = class {
            tokens.push(Token { class, line });
        }
        line += rest[..length].iter().filter(|&&byte| byte == b'\n').count() as u32;
        rest = &rest[length..];
    }
    tokens
}

/// The length of what comes first, and its class unless it counts for nothing.
fn next(rest: &[u8], is_script: bool) -> (usize, Option<u16>) {
    match rest {
        [b'#', ..] if is_script => (through(rest, 1, b"\n"), None),
        [b'/', b'/', ..] if !is_script => (through(rest, 2, b"\n"), None),
        [b'/', b'*', ..] if !is_script => (through(rest, 2, b"*/"), None),
        // Such a string is mostly a comment.
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => (through(rest, 3, &rest[..3]), None),
        [b'"' | b'\'', ..] => match quoted(rest, is_script) {
            Some(length) => (length, Some(TEXT)),
            None => (1, None),
        },
        [first, ..] if is_in_word(first) => word(rest),
        // Braces around one statement are a matter of style.
        [b'{' | b'}' | b';' | b'#' | b'\\' | ..=b' ', ..] | [] => (1, None),
        [sign, ..] => (1, Some(u16::from(*sign))),
    }
}

fn word(rest: &[u8]) -> (usize, Option<u16>) {
    let length = rest.iter().position(|byte| !is_in_word(byte)).unwrap_or(rest.len());
    let (word, after) = rest.split_at(length);
    let place_in = |words: &[&str]| words.iter().position(|it| it.as_bytes() == word);
    // `from = 0` and `use(x)` are no imports.
    let names_something = || matches!(after, [b' ', b'a'..=b'z' | b'A'..=b'Z', ..] | [b' ', b'<' | b'"', ..] | [b'<' | b'"', ..]);
    if word[0].is_ascii_digit() {
        (length, Some(NUMBER))
    } else if place_in(&IMPORTS).is_some() && names_something() {
        (rest.iter().position(|byte| matches!(byte, b'\n' | b';')).unwrap_or(rest.len()), None)
    } else if place_in(&MODIFIERS).is_some() {
        (length, None)
    } else {
        (length, Some(place_in(&KEYWORDS).map_or(NAME, |at| FIRST_KEYWORD + at as u16)))
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The length up to the end of `closer`, which is looked for from `start` on.
fn through(rest: &[u8], start: usize, closer: &[u8]) -> usize {
    let found = rest[start..].windows(closer.len()).position(|window| window == closer);
    found.map_or(rest.len(), |at| start + at + closer.len())
}

/// The length of a literal. A quote that is not closed soon opens none, as in Rust's `'a`.
fn quoted(rest: &[u8], is_script: bool) -> Option<usize> {
    let longest = if rest[0] == b'"' || is_script { 1000 } else { 10 };
    let mut at = 1;
    while *rest.get(at)? != rest[0] {
        if rest[at] == b'\n' || at > longest {
            return None;
        }
        at += if rest[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(file: &str, text: &str) -> Vec<u16> {
        tokens(file, text).into_iter().map(|token| token.class).collect()
    }

    #[test]
    fn names_layout_and_comments_count_for_nothing_and_structure_does() {
        let plain =
            classes("a.java", "int f(int n) { if (n < 2) return n; return g('x', \"y\"); }");
        let disguised = "import b.C;\nprivate static int 斐(final int k)\n{ /* } */\n if (k<3) {\n\
            return k; // \"\n}\nreturn other('\\'', \"\\\"//\"); }";
        assert_eq!(classes("b.java", disguised), plain);
        assert_ne!(
            classes("a.java", "int f(int n) { while (n < 2) return n; return g('x', \"y\"); }"),
            plain
        );
        assert_eq!(classes("a.py", "x = a // 2 # it's\n'''doc'''"), classes("b.py", "y=b//3"));
        assert_eq!(classes("a.c", "from = 1"), classes("a.c", "to = 2"));
        assert_eq!(
            tokens("a.c", "/*\n*/ a\n\nb").iter().map(|it| it.line).collect::<Vec<_>>(),
            [2, 4]
        );
    }
}
