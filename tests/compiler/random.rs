//! Random programs for comparing our own targets. They may fault, and do what only we define.

use fastrand::Rng;
use toolkit_generator::Generator;

/// How many of them the quickest of the comparisons takes.
pub const MANY: u64 = 440;

pub struct Random {
    pub language: &'static str,
    pub source: String,
    pub input: Vec<u8>,
}

/// In each language in turn.
pub fn random(seed: u64) -> Random {
    let languages: Vec<&str> = Generator::languages().collect();
    random_in(languages[seed as usize % languages.len()], seed)
}

pub fn random_in(language: &'static str, seed: u64) -> Random {
    let sample = Generator::new(language, 0, &[]).unwrap().reckless(seed).unwrap();
    let input = match language {
        "mandrill-2026" => unicode_input(&mut Rng::with_seed(seed)),
        _ => sample.input.into_bytes(),
    };
    Random { language, source: sample.source, input }
}

/// Numbers, words and spaces of every kind, with malformed UTF-8 among them.
pub fn unicode_input(rng: &mut Rng) -> Vec<u8> {
    const NUMBERS: [&str; 8] =
        ["0", "7", "-12", "+3", "007", "4294967297", "9223372036854775807", "-9223372036854775808"];
    const WORDS: [&str; 10] = [
        "9223372036854775808",
        "-9223372036854775809",
        "-00012ab",
        "10000000000000000000",
        "-",
        "+-1",
        "x",
        "中😀",
        "1\u{a0}2",
        "\0",
    ];
    const BROKEN: [&[u8]; 7] =
        [b"\xff", b"\xc0\x80", b"\xe4\xb8", b"\xe0\x80", b"\xed\xa0\x80", b"\xf4\x90", b"\xf0\x9f"];
    const SPACES: [&str; 8] = [" ", "\n", "\n", "\r\n", "\t\u{1c}", "\u{3000}", "\u{2007} ", ""];
    let is_tidy = rng.bool();
    let mut input = Vec::new();
    for _ in 0..rng.usize(..60) {
        input.extend(match rng.usize(..8) {
            0 | 1 if !is_tidy => rng.choice(WORDS).unwrap().as_bytes(),
            2 if !is_tidy => rng.choice(BROKEN).unwrap(),
            _ => rng.choice(NUMBERS).unwrap().as_bytes(),
        });
        input.extend(if is_tidy { "\n" } else { rng.choice(SPACES).unwrap() }.as_bytes());
    }
    input
}
