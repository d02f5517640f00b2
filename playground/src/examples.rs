//! The programs of `examples/` that the page offers.

use serde::Serialize;

#[derive(Serialize)]
pub struct Example {
    name: &'static str,
    /// The languages and editions that it is valid in.
    langs: &'static [&'static str],
    source: &'static str,
    input: &'static str,
}

macro_rules! example {
    ($name:literal, $langs:expr $(, $input:literal)?) => {
        Example {
            name: $name,
            langs: &$langs,
            source: include_str!(concat!("../../examples/", $name)),
            input: concat!($(include_str!(concat!("../../examples/", $input)))?),
        }
    };
}

/// The first of a language is the one that the page opens with.
pub static EXAMPLES: &[Example] = &[
    example!("fib.c0", ["c0"]),
    example!("euclid.c0", ["c0", "c0-basic"], "euclid.in"),
    example!("collatz.mds", ["mandrill", "mandrill-2026"], "collatz.in"),
    example!("2026/palindrome.mds", ["mandrill-2026"], "2026/palindrome.in"),
    example!("hanoi.cil", ["cilly"], "hanoi.in"),
    example!("statistics.cact", ["cact", "cact-prompts"], "statistics.in"),
    example!("tour.cact", ["cact", "cact-prompts", "cact-2023", "cact-2025", "cact-2025-speed"]),
    example!("queens.sy", ["sysy"], "queens.in"),
    example!("squares.ir", ["ir"]),
];
