//! Random programs in IR text, made of the loops and recursions that the native engine treats
//! specially. Unlike a language's, their indices need not be checked, so the VM's own checks are met.

use fastrand::Rng;

const LENGTH: i32 = 96;
const KERNELS: usize = 4;

/// A type of element, with the suffix of its constants and the kernels' variables of that type.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    name: &'static str,
    suffix: &'static str,
    variables: &'static [&'static str],
}

const INT: Kind = Kind { name: "i32", suffix: "", variables: &["x", "y", "k", "@total"] };
const LONG: Kind = Kind { name: "i64", suffix: "L", variables: &["wide"] };
const SINGLE: Kind = Kind { name: "f32", suffix: ".25f", variables: &["single"] };
const DOUBLE: Kind = Kind { name: "f64", suffix: ".5", variables: &["double"] };
const KINDS: [Kind; 4] = [INT, LONG, SINGLE, DOUBLE];

pub struct Sample {
    pub source: String,
    pub input: String,
}

/// The program does all its work `rounds` times. A machine with only `i32` would spend all its
/// steps on the other types, so they can be left out.
pub fn generate(rng: &mut Rng, rounds: u32, has_all_types: bool) -> Sample {
    let mut writer = Writer { rng, kind: INT, is_plain: false, counters: Vec::new() };
    let mut source = String::from("global @total: i32\nglobal @flags: [bool; 96]\n");
    for kind in KINDS {
        source += &arrays_of(kind);
    }
    source += &writer.recursion();
    let [mut fills, mut calls, mut input] = [const { String::new() }; 3];
    for number in 0..KERNELS {
        if has_all_types {
            writer.kind = writer.pick(&[INT, INT, INT, LONG, SINGLE, DOUBLE]);
        }
        fills += &format!("@fill_{}()\n", writer.kind.name);
        source += &writer.kernel(number);
        for _ in 0..3 {
            let [p, q] = [(); 2].map(|()| writer.pick(&["a", "b"]));
            let (name, first) = (writer.kind.name, input.split_whitespace().count());
            let numbers = [0, 1, 2].map(|offset| format!("@input[{}]", first + offset)).join(", ");
            calls += &format!(
                "@kernel{number}(@{p}_{name}, @{q}_{name}, {LENGTH}, {numbers})\n@show_{name}()\n"
            );
            input += &writer.arguments();
        }
    }
    let count = input.split_whitespace().count();
    source += &format!(
        "global @input: [i32; {count}]
        entry fn @start() {{
            var i: i32 = 0
            while i < {count} {{ @input[i] = scan_i32()\n i = i + 1 }}
            {fills}
            i = 0
            while i < {rounds} {{\n{calls} i = i + 1 }}
            stop exit(@total)
        }}\n"
    );
    Sample { source, input }
}

/// Two arrays, and the functions that fill them and print something that depends on every element.
fn arrays_of(Kind { name, .. }: Kind) -> String {
    let (from_int, to_long) = match name {
        "i32" => ("n", "i64"),
        "i64" => ("i64(n)", "@same"),
        "f32" => ("f32(f64(n) / 7.0)", "@of_single"),
        _ => ("f64(n) / 7.0", "@of_double"),
    };
    let convert = match name {
        "i64" => "fn @same(x: i64) -> i64 { return x }",
        "f32" => "fn @of_single(x: f32) -> i64 { return @of_double(f64(x)) }",
        "f64" => {
            "fn @of_double(x: f64) -> i64 { if x * x < 1.0e12 { return i64(x * 1.0e12) }\n return i64(x) }"
        }
        _ => "",
    };
    format!(
        "global @a_{name}: [{name}; {LENGTH}]\nglobal @b_{name}: [{name}; {LENGTH}]\n{convert}
        fn @fill_{name}() {{
            var i: i32 = 0
            while i < {LENGTH} {{
                var n: i32 = i * i * 37 % 101 - 20
                @a_{name}[i] = {from_int}
                n = i * 53 % 89
                @b_{name}[i] = {from_int}
                i = i + 1
            }}
        }}
        fn @show_{name}() {{
            var sum: i64 = 0L
            var i: i32 = 0
            while i < {LENGTH} {{
                sum = (sum * 31L + {to_long}(@a_{name}[i])) * 31L + {to_long}(@b_{name}[i]) + i64(@flags[i])
                i = i + 1
            }}
            write_int(sum)
            write \"\\n\"
        }}\n"
    )
}

struct Writer<'r> {
    rng: &'r mut Rng,
    /// Of the arrays that the present kernel works on.
    kind: Kind,
    /// Whether the present loop keeps to what can become vectors.
    is_plain: bool,
    /// Of the loops around the present statement, the innermost last.
    counters: Vec<&'static str>,
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    /// `low`, `high` and `k`. Now and then they send a loop beyond its arrays, or round the ends of `i32`.
    fn arguments(&mut self) -> String {
        let (mut low, mut high, mut k) =
            (self.rng.i32(6..20), self.rng.i32(10..LENGTH - 6), self.rng.i32(-4..5));
        match self.rng.u32(..120) {
            0 => low = self.rng.i32(-3..3),
            1 => high = LENGTH + self.rng.i32(-3..4),
            2 => high = self.pick(&[1_000, i32::MAX]),
            3 => (low, high) = (i32::MAX - self.rng.i32(0..40), i32::MAX),
            4 => (low, high) = (i32::MIN, i32::MIN + self.rng.i32(0..40)),
            5 => k = self.pick(&[i32::MAX, i32::MIN, 1 << 30, 50]),
            _ => {}
        }
        format!("{low} {high} {k}\n")
    }

    fn recursion(&mut self) -> String {
        let base =
            self.pick(&["return n", "return 1", "return 100 / (m + 40)", "return @a_i32[n + 8]"]);
        let effect = self.pick(&["", "", "@total = @total + n", "if m == 77 { return 0 }"]);
        let second =
            self.pick(&["m", "@recur(n - 2, m)", "@recur(n - 1, m - 1)", "@recur(n - 2, m) * 3"]);
        format!(
            "fn @recur(n: i32, m: i32) -> i32 {{\nif n < 2 {{ {base} }}\n{effect}\nreturn @recur(n - 1, m) + {second}\n}}
            fn @larger(a: i32, b: i32) -> i32 {{ if a > b {{ return a }}\n return b }}
            fn @is_odd(a: i32) -> bool {{ if a % 2 == 0 {{ return false }}\n return true }}\n"
        )
    }

    fn kernel(&mut self, number: usize) -> String {
        let name = self.kind.name;
        let mut body = self.a_loop();
        if self.one_in(3) {
            body += &self.a_loop();
        }
        format!(
            "fn @kernel{number}(p: [{name}], q: [{name}], length: i32, low: i32, high: i32, k: i32) {{
            var x: i32 = low * 3\nvar y: i32 = 7\nvar i: i32 = 0\nvar j: i32 = 0\nvar other: i32 = 8
            var wide: i64 = i64(k)\nvar single: f32 = f32(f64(k) / 3.0)\nvar double: f64 = f64(k) / 3.0
            {body}
            write_int(i64(x + 3 * y + 5 * i + 7 * j + 11 * other) + wide + @of_single(single) + @of_double(double))
            write \" \"\n}}\n"
        )
    }

    fn a_loop(&mut self) -> String {
        let counter = if self.counters.is_empty() { "i" } else { "j" };
        self.counters.push(counter);
        self.is_plain = self.rng.bool();
        let stride = if self.is_plain { 1 } else { self.pick(&[1, 1, 1, 2, 3]) };
        let (first, condition, bound, stride) = match self.rng.u32(..9) {
            0..=2 => ("low".to_owned(), "<", "high".to_owned(), stride),
            3 => ("low".to_owned(), "<=", "high".to_owned(), stride),
            4 => ("high".to_owned(), ">", "low".to_owned(), -stride),
            5 => ("high".to_owned(), ">=", "low".to_owned(), -stride),
            6 => ("low".to_owned(), "<", "high + k".to_owned(), stride),
            7 => ("6".to_owned(), "<", self.rng.i32(6..16).to_string(), stride),
            _ => {
                (self.rng.i32(6..20).to_string(), "!=", self.rng.i32(20..LENGTH - 6).to_string(), 1)
            }
        };
        let mut body = String::new();
        for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            body += &self.statement();
            body += "\n";
        }
        self.counters.pop();
        let next = if self.one_in(4) {
            format!("add_fits({counter}, {stride})")
        } else {
            format!("{counter} + {stride}")
        };
        format!(
            "{counter} = {first}\nother = 8\nwhile {counter} {condition} {bound} {{\n{body}{counter} = {next}\n}}\n"
        )
    }

    fn statement(&mut self) -> String {
        let kind = self.kind;
        let variable = self.pick(kind.variables);
        match self.rng.u32(..if self.is_plain { 9 } else { 21 }) {
            0..=2 => format!("{} = {}", self.element(), self.value(kind, 2)),
            3 => format!("{} = {}", self.element(), self.value(kind, 0)),
            4 => format!(
                "{variable} = {variable} {} {}",
                self.pick(&["+", "-"]),
                self.value(kind, 1)
            ),
            5 => format!(
                "if {} {{ {variable} = {variable} + {} }}",
                self.condition(),
                self.value(kind, 0)
            ),
            6 if kind == INT => format!(
                "{} = @larger({}, {})",
                self.element(),
                self.value(kind, 0),
                self.value(kind, 1)
            ),
            6 | 7 => {
                let (test, element) = (self.condition(), self.element());
                format!(
                    "if {test} {{ {element} = {} }} else {{ {element} = {} }}",
                    self.value(kind, 0),
                    self.value(kind, 0)
                )
            }
            8 => format!("@flags[{}] = {}", self.index(), self.pick(&["true", "false", "k > 0"])),
            9 => format!("{variable} = {}", self.value(kind, 2)),
            10 | 11 => format!(
                "if {} {{ {} }} else {{ {} }}",
                self.condition(),
                self.statement(),
                self.statement()
            ),
            12 => format!("if {} {{ {} }}", self.condition(), self.statement()),
            13 => format!("if {} {{ write_int(i)\n return }}", self.condition()),
            14 => self
                .pick(&[
                    "other = other + 1",
                    "other = other + k * k % 2",
                    "y = y + @recur(i % 7, k)",
                ])
                .to_owned(),
            15 => {
                let (array, index) =
                    (self.array(), self.pick(&["low", "k + 9", "check_index(high, length)"]));
                format!("{array}[{index}] = {array}[{index}] + {}", self.value(kind, 1))
            }
            16..=18 => self.recurrence(),
            _ if self.counters.len() == 1 => self.a_loop(),
            _ => format!("x = {}", self.value(INT, 2)),
        }
    }

    /// An element that depends on its neighbour, which the round before may have stored.
    fn recurrence(&mut self) -> String {
        let (array, counter, kind) = (self.array(), self.counter(), self.kind);
        let neighbour = format!("{array}[{counter} + {}]", self.pick(&[-1, -1, 1, 1, -2]));
        let store = format!("{array}[{counter}] = {neighbour} + {}", self.value(kind, 0));
        match self.rng.u32(..3) {
            0 => store,
            1 => format!("if {} {{ {store} }}", self.condition()),
            _ => format!(
                "if {} {{ {store} }} else {{ {array}[{counter}] = {neighbour} }}",
                self.condition()
            ),
        }
    }

    fn counter(&self) -> &'static str {
        self.counters[self.counters.len() - 1]
    }

    fn array(&mut self) -> String {
        match self.pick(&["p", "q", "p", "q", "@a_", "@b_"]) {
            global @ ("@a_" | "@b_") => format!("{global}{}", self.kind.name),
            parameter => parameter.to_owned(),
        }
    }

    fn element(&mut self) -> String {
        format!("{}[{}]", self.array(), self.index())
    }

    fn index(&mut self) -> String {
        let counter = self.counter();
        let index = match self.rng.u32(..if self.is_plain { 8 } else { 14 }) {
            0..=3 => counter.to_owned(),
            4 | 5 => format!("{counter} + {}", self.rng.i32(-5..6)),
            6 => format!("{counter} + k"),
            7 => self.pick(&["low", "12", "i"]).to_owned(),
            8 => format!("{} - {counter}", LENGTH - 1),
            9 => format!("{counter} / 2 + 3"),
            10 => format!("({counter} - low) * (k * k % 2) + {counter} / 99 + 8"),
            11 => format!("({counter} - high) * (k / 4 * k / 4) + high"),
            12 => "other".to_owned(),
            _ => format!("(x % 40 + 40 + {counter} % 8)"),
        };
        match self.rng.u32(..4) {
            0 => index,
            1 => format!("check_index({index}, {LENGTH})"),
            _ => format!("check_index({index}, length)"),
        }
    }

    fn condition(&mut self) -> String {
        let (kind, operator) =
            (self.kind, self.pick(&["<", "<=", ">", ">=", "<", ">", "==", "!="]));
        match self.rng.u32(..if self.is_plain { 4 } else { 8 }) {
            0..=3 => format!("{} {operator} {}", self.element(), self.value(kind, 0)),
            4 => format!("{} {operator} {}", self.counter(), self.pick(&["low + 3", "30", "x"])),
            5 => format!("@is_odd({})", self.value(INT, 0)),
            6 => format!("@flags[{}]", self.index()),
            _ => format!("{} {operator} {}", self.value(INT, 1), self.value(INT, 0)),
        }
    }

    fn value(&mut self, kind: Kind, depth: u32) -> String {
        let is_integer = kind == INT || kind == LONG;
        if depth > 0 && !self.one_in(4) {
            let (left, right) = (self.value(kind, depth - 1), self.value(kind, depth - 1));
            return match self.rng.u32(..if self.is_plain && is_integer { 3 } else { 6 }) {
                operator @ 0..3 => {
                    format!("({left} {} {right})", ["+", "-", "*"][operator as usize])
                }
                _ if !is_integer => format!("({left} / {right})"),
                3 if self.one_in(8) => format!("({left} {} {right})", self.pick(&["/", "%"])),
                3 => format!(
                    "({left} {} ({right} * 2{1} + 1{1}))",
                    self.pick(&["/", "%"]),
                    kind.suffix
                ),
                _ => {
                    let divisor =
                        self.pick(&[2, 3, 4, 7, 10, 64, 641, 1_000_000_007, i32::MAX, -1, -5]);
                    format!("({left} {} {divisor}{})", self.pick(&["/", "%"]), kind.suffix)
                }
            };
        }
        match self.rng.u32(..8) {
            0..=3 if kind == self.kind => self.element(),
            4 if kind == INT => self.pick(&self.counters.clone()).to_owned(),
            5 if is_integer => {
                format!("{}{}", self.pick(&[i32::MAX, -1, 65_536, 1 << 30]), kind.suffix)
            }
            5 | 6 => format!("{}{}", self.rng.i32(0..60), kind.suffix),
            _ => self.pick(kind.variables).to_owned(),
        }
    }
}
