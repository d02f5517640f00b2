//! Writes Mandrill 2026 programs that end, and that rely on nothing unspecified.
//!
//! A name's first letter gives its type: `i` for an int and `a` for an array. Every array is null
//! or has at least four elements, of which only three are indexed, so a string always has its 0.
//! Loops have counters of their own, and every call passes on a smaller depth.

use fastrand::Rng;

const INTS: [&str; 4] = ["i0", "i1", "i2", "i3"];
const ARRAYS: [&str; 3] = ["a0", "a1", "a2"];
const NUMBERS: [&str; 12] = [
    "0",
    "1",
    "2",
    "7",
    "255",
    "'中'",
    "65536",
    "2147483647",
    "2147483648",
    "4294967297",
    "9223372036854775807",
    "(0 - 6)",
];
const STRINGS: [&str; 4] = [r#""abc""#, r#""a # \"b\"\n""#, r#""é中😀""#, r#""12345""#];

/// A program, and bytes for it to read.
pub struct Sample {
    pub source: String,
    pub input: Vec<u8>,
}

pub fn generate(seed: u64) -> Sample {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), result: None, loops: 0, counters: 0, calls_left: 0 };
    Sample { source: generator.program(), input: input(&mut generator.rng) }
}

/// Numbers at the edge of their range, words that begin like numbers, odd spaces and broken UTF-8.
pub fn input(rng: &mut Rng) -> Vec<u8> {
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

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Array,
}

struct Generator {
    rng: Rng,
    /// That of the function being written.
    result: Option<Type>,
    loops: usize,
    counters: usize,
    calls_left: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn program(&mut self) -> String {
        let mut text = String::from("global a0[]; global a1[]; a2 = \"xyz\";\n");
        for (result, head) in [(Type::Int, "func number"), (Type::Array, "func[] array")] {
            self.result = Some(result);
            self.calls_left = 3;
            let body = self.block(2);
            text += &format!("{head}(depth, i0, a0[]) {{\nif (depth > 0) {body}}}\n");
        }
        self.result = None;
        self.calls_left = 6;
        text += "depth = 4;\n";
        for _ in 0..self.rng.usize(4..16) {
            text += &self.statement(2);
        }
        for int in INTS {
            text += &format!("write = {int}; put = 10;\n");
        }
        for array in ARRAYS {
            text += &format!("write = {array}[0] / 2 + {array}[1] + {array}[2]; put = 10;\n");
        }
        text
    }

    fn block(&mut self, depth: usize) -> String {
        let mut text = String::from("{\n");
        for name in ["i0", "i1", "a0[]", "a1[]"] {
            if self.rng.usize(..4) == 0 {
                text += &format!("{} {name};\n", self.pick(&["local", "local", "global"]));
            }
        }
        for _ in 0..self.rng.usize(1..6) {
            text += &self.statement(depth);
        }
        text + "}\n"
    }

    fn statement(&mut self, depth: usize) -> String {
        let (int, array) = (self.pick(&INTS), self.pick(&ARRAYS));
        match self.rng.usize(..20) {
            0 | 1 if depth > 0 => {
                format!(
                    "if ({}) {} else {}",
                    self.int(2),
                    self.block(depth - 1),
                    self.block(depth - 1)
                )
            }
            2 | 3 if depth > 0 => self.while_loop(depth - 1),
            4 if self.loops > 0 => {
                format!("if ({}) {{ {}; }}\n", self.int(1), self.pick(&["break", "continue"]))
            }
            5 | 6 if self.result == Some(Type::Int) => format!("return {};\n", self.int(2)),
            5 | 6 if self.result == Some(Type::Array) => format!("return {};\n", self.array()),
            7 | 8 => format!("{array}[] = 4 + {} * {};\n", self.index(1), self.pick(&["1", "400"])),
            9 | 10 => format!("{array}{} = {};\n", self.pick(&["", "[]"]), self.array()),
            11 | 12 => format!("{array}[{}] = {};\n", self.index(1), self.int(2)),
            13 => format!("{array}[{}] = 'a' + {};\n", self.index(1), self.index(1)),
            14 | 15 => format!("write = {}; put = 10;\n", self.int(3)),
            16 => match self.rng.usize(..8) {
                0 => "word[] = read; write = word; write = word[0];\n".to_owned(),
                1 => format!("write = {};\n", self.array()),
                2 => format!("put = {} * 55296 + 65;\n", self.index(1)),
                _ => format!("put = 'a' + {};\n", self.index(1)),
            },
            _ => format!("{int} = {};\n", self.int(3)),
        }
    }

    fn while_loop(&mut self, depth: usize) -> String {
        self.counters += 1;
        let counter = format!("count{}", self.counters);
        self.loops += 1;
        let body = self.block(depth);
        self.loops -= 1;
        let step = format!("{counter} = {counter} + 1;");
        format!("{{ local {counter}; {counter} = 0; while ({counter} < 3) {{ {step} {body}}} }}\n")
    }

    /// 0, 1 or 2.
    fn index(&mut self, depth: usize) -> String {
        if self.rng.bool() {
            return self.rng.usize(..3).to_string();
        }
        format!("(({} % 3 + 3) % 3)", self.int(depth))
    }

    fn int(&mut self, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            return match self.rng.usize(..100) {
                0 => "get",
                1..10 => "read",
                10..50 => self.pick(&NUMBERS),
                _ => self.pick(&INTS),
            }
            .to_owned();
        };
        match self.rng.usize(..10) {
            0 | 1 => format!("{}[{}]", self.pick(&ARRAYS), self.index(inner)),
            2 if self.calls_left > 0 => self.call("number"),
            3 => format!("({} {} {})", self.array(), self.pick(&["==", "!="]), self.array()),
            4 => format!(
                "({} {} ({} * 2 + 1))",
                self.int(inner),
                self.pick(&["/", "%"]),
                self.int(inner)
            ),
            5 => self.int(0),
            _ => {
                let operator = self.pick(&["+", "-", "*", "+", "<", ">=", "==", "!="]);
                format!("({} {operator} {})", self.int(inner), self.int(inner))
            }
        }
    }

    fn array(&mut self) -> String {
        match self.rng.usize(..6) {
            0 => self.pick(&STRINGS).to_owned(),
            1 if self.calls_left > 0 => self.call("array"),
            _ => self.pick(&ARRAYS).to_owned(),
        }
    }

    fn call(&mut self, function: &str) -> String {
        self.calls_left -= 1;
        format!("{function}(depth - 1, {}, {})", self.int(1), self.array())
    }
}
