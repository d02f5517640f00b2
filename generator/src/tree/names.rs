//! Names. None is `p`, `q`, `x`, `y` or `z`, which are left to the texts in `rules.toml`.

use crate::feature::Feature;

/// Names that a lexer or a symbol table can stumble over. Only Mandrill's are all small letters.
pub const ODD_NAMES: [(Feature, &[&str]); 5] = [
    (Feature::DigitNames, &["a1", "a2", "b0", "e10", "a1b", "x0", "i32s"]),
    (Feature::UnderscoreNames, &["_a", "a_b", "a_", "_"]),
    (Feature::CapitalNames, &["A", "B", "C", "If", "WHILE", "Main", "aB"]),
    (Feature::LongNames, &["averylongnamea", "averylongnameb", "averylongnamec", "averylongname"]),
    (
        Feature::KeywordNames,
        &[
            "iffy",
            "elsewhere",
            "whiles",
            "returned",
            "integer",
            "letter",
            "constant",
            "breaker",
            "fnord",
            "reader",
            "writer",
            "getter",
            "putter",
            "voided",
            "various",
            "asked",
            "funky",
            "locally",
        ],
    ),
];

/// `a`, `b`, `c` and so on, without end.
pub fn plain_name(number: usize) -> String {
    counted("abcdeijkmnrstuvw", 'k', number)
}

pub fn plain_function_name(number: usize) -> String {
    counted("fgh", 'h', number)
}

/// The single letters, and then words that start with `prefix`, as no keyword does.
fn counted(singles: &str, prefix: char, number: usize) -> String {
    if let Some(letter) = singles.chars().nth(number) {
        return letter.to_string();
    }
    let mut name = prefix.to_string();
    let mut rest = number - singles.len();
    loop {
        name.push(char::from(b'a' + (rest % 26) as u8));
        rest /= 26;
        if rest == 0 {
            return name;
        }
    }
}
