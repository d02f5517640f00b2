//! Native code for STVC-TAC, on random programs that are mostly well typed.

use fastrand::Rng;
use toolkit_vms::{Config, Engine, FaultKind, Limits, STVC};

use crate::agreement::{agree, random_config};

/// A type of number, and the names that the generator keeps for it.
struct Kind {
    literals: &'static [&'static str],
    /// A temporary, a parameter or local, and a global.
    variables: [&'static str; 3],
    /// A temporary, and a global.
    sequences: [&'static str; 2],
}

const INTS: Kind = Kind {
    literals: &[
        "0",
        "1",
        "2",
        "3",
        "-1",
        "7",
        "33",
        "65536",
        "2147483647",
        "-2147483648",
        "16777217",
    ],
    variables: [".1", "i", "gi"],
    sequences: [".4", "si"],
};
const FLOATS: Kind = Kind {
    literals: &["0.1f", "1.0f", "-0.0f", "2.5f", "3e38f", "-7.0f"],
    variables: [".2", "f", "gf"],
    sequences: [".5", "sf"],
};
const DOUBLES: Kind = Kind {
    literals: &["0.1", "1.0", "-0.0", "2147483648.0", "-2147483648.5", "1e300", "-3.5", "+inf"],
    variables: [".3", "d", "gd"],
    sequences: [".6", "sd"],
};
const KINDS: [&Kind; 3] = [&INTS, &FLOATS, &DOUBLES];

struct Generator<'r> {
    rng: &'r mut Rng,
    /// With 1, the program has only ints, and so narrower words.
    kinds: usize,
    /// One choice in this many ignores types.
    slip_rate: u32,
    functions: usize,
}

impl Generator<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn slips(&mut self) -> bool {
        self.rng.u32(..self.slip_rate) == 0
    }

    fn variable(&mut self, kind: usize) -> &'static str {
        if self.slips() {
            return self.pick(&[".1", ".3", ".4", ".9", "gi", "gd", "si", "late", "f0"]);
        }
        self.pick(&KINDS[kind].variables)
    }

    fn value(&mut self, kind: usize) -> &'static str {
        match self.rng.u8(..3) {
            _ if self.slips() => self.pick(&["null", "\"0\"", "0.5", "1"]),
            0 => self.pick(KINDS[kind].literals),
            _ => self.variable(kind),
        }
    }

    fn statements(&mut self, depth: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for _ in 0..self.rng.usize(1..7) {
            lines.extend(self.statement(depth).lines().map(str::to_owned));
        }
        lines
    }

    fn statement(&mut self, depth: usize) -> String {
        let kind = self.rng.usize(..self.kinds);
        let lower = self.rng.usize(..=kind);
        let (to, int) = (self.variable(kind), self.variable(0));
        let (a, b, n) = (self.value(kind), self.value(lower), self.value(0));
        let sequence = self.pick(&KINDS[kind].sequences);
        let index = if self.slips() { n } else { self.pick(&["0", "1", "2"]) };
        match self.rng.u8(..24) {
            0 => format!("{to} = ASSIGN {a}"),
            1 | 2 => format!("{to} = BINARY {a} {} {b}", self.pick(&["add", "sub", "mul"])),
            3 => format!("if {a} 1\ngoto 1\n{to} = BINARY {b} {} {a}", self.pick(&["div", "mod"])),
            4 => {
                let op = self.pick(&["less", "lequ", "big", "bequ", "equ", "iequ", "land", "lor"]);
                format!("{int} = BINARY {b} {op} {a}")
            }
            5 => {
                let op = self.pick(&["lsh", "rsh", "band", "bxor", "bor"]);
                format!(".7 = BINARY {n} band 63\n{int} = BINARY {int} {op} .7")
            }
            6 => format!("{to} = UNARY {} {a}\n{int} = UNARY cpl {n}", self.pick(&["neg", "pos"])),
            7 => format!(
                ".7 = ASSIGN {a}\nsfn \"int\" .7\n{int} = UNARY not {b}\nsfn \"printNum\" .7"
            ),
            8 if self.kinds > 1 => format!(".7 = ASSIGN {a}\nsfn \"float\" .7\nf = ASSIGN .7"),
            9 => format!("{sequence}[{index}] = {a}"),
            10 => format!("{to} = {sequence}[{index}]"),
            11 => format!(
                ".7 = BINARY {int} less 0\n.8 = BINARY {int} bequ {n}\n.7 = BINARY .7 lor .8\n\
                 sfn \"printNum\" .7\nif {} 2\nlist .7 \"fault\" {int} 3\nthrow .7",
                self.pick(&["1", "1", "1", ".7"])
            ),
            12 => {
                let callee = self.rng.usize(..self.functions);
                let arguments: Vec<_> = (0..self.kinds).map(|kind| self.value(kind)).collect();
                let (result, list) =
                    (self.variable(callee % self.kinds), self.pick(&INTS.sequences));
                let call = format!("call {result} f{callee} {list} {}", arguments.join(" "));
                format!("calls = BINARY calls add 1\n.7 = BINARY calls big 12\nif .7 1\n{call}")
            }
            13 | 14 if depth < 3 => {
                let body = self.statements(depth + 1);
                format!("if {a} {}\n{}", body.len(), body.join("\n"))
            }
            15 if depth < 3 => {
                let (body, counter) = (self.statements(depth + 1), 10 + depth);
                let back = format!("if .{counter} -{}", body.len() + 2);
                format!(
                    ".{counter} = ASSIGN 3\n{}\n.{counter} = BINARY .{counter} sub 1\n{back}",
                    body.join("\n")
                )
            }
            16 => format!(
                ".7 = ASSIGN {a}\nsfn \"str\" .7\nsfn \"print\" .7\n{int} = BINARY .7 less \"0\""
            ),
            17 => format!(
                "sfn \"getchar\" {int}\nsfn \"putchar\" {n}\n.7 = ASSIGN {sequence}\nsfn \"len\" .7\nsfn \"printNum\" .7"
            ),
            19 => self.counted_loop(kind, a),
            20 => format!(
                ".7 = BINARY {n} add -2147483648\n.8 = BINARY {int} add -2147483648\n{int} = BINARY .7 less .8"
            ),
            18 if self.rng.u32(..self.slip_rate) < 30 => self.oddity(to, a, n),
            _ => format!("sfn \"printNum\" {a}\nsfn \"print\" \" \""),
        }
    }

    /// Fills a new sequence and adds it up. Either loop may run past its end, or stop short of it.
    fn counted_loop(&mut self, kind: usize, value: &str) -> String {
        let (sum, length) = (KINDS[kind].variables[0], self.rng.u32(1..40));
        let mut text = format!("array .20 {length}\n");
        for body in
            [format!(".20[.21] = {value}"), format!(".23 = .20[.21]\n{sum} = BINARY {sum} add .23")]
        {
            let end = if self.rng.u8(..12) == 0 { self.rng.u32(1..42) } else { length };
            let (test, back) = (self.pick(&["less", "iequ"]), body.lines().count() + 3);
            text += &format!(
                ".21 = ASSIGN 0\n{body}\n.21 = BINARY .21 add 1\n.22 = BINARY .21 {test} {end}\nif .22 -{back}\n"
            );
        }
        text + &format!("sfn \"printNum\" {sum}")
    }

    /// What compiled code never does.
    fn oddity(&mut self, to: &str, a: &str, n: &str) -> String {
        match self.rng.u8(..14) {
            0 => format!("def {to}\n{to} = ASSIGN {a}"),
            1 => format!("late = ASSIGN {a}\nsfn \"printNum\" late"),
            2 => format!("sfn \"str\" {to}\nsfn \"print\" {to}"),
            3 => "si = ASSIGN .4".to_owned(),
            4 => format!(".7 = BINARY {n} mod 9\narray .4 .7"),
            5 => "array si 3\nsi[0] = 4\nsi[1] = 5".to_owned(),
            6 => "sfn \"input\" .1\nsfn \"int\" .1".to_owned(),
            7 => format!("sfn \"exit\" {n}"),
            8 => format!("return {}", self.pick(&[".4", "null", "1"])),
            9 => format!("{to} = BINARY {a} div {n}"),
            10 => format!(".1 = BINARY 1 lsh {n}"),
            11 => format!("throw {}", self.pick(&["\"up\"", "1", ".4"])),
            12 => "si[1] = -1522755865\n.1 = si[1]".to_owned(),
            _ => self.pick(&["pushscope", "pushcatch 0", "free .1", "f0 = ASSIGN f1"]).to_owned(),
        }
    }

    /// Gives the variables in one place of each kind's lists their first values.
    fn start(&mut self, variable: usize, sequence: usize) -> String {
        let mut text = String::new();
        for kind in &KINDS[..self.kinds] {
            let [a, b, c] = [(); 3].map(|()| self.pick(kind.literals));
            let (variable, sequence) = (kind.variables[variable], kind.sequences[sequence]);
            text += &format!("{variable} = ASSIGN {a}\n");
            text += &match self.rng.bool() {
                true => format!("list {sequence} {a} {b} {c}\n"),
                false => format!(
                    "array {sequence} 4\n{sequence}[0] = {a}\n{sequence}[1] = {b}\n{sequence}[2] = {c}\n"
                ),
            };
        }
        text
    }

    fn program(&mut self) -> String {
        let mut text = String::new();
        let parameters: Vec<_> = KINDS[..self.kinds].iter().map(|kind| kind.variables[1]).collect();
        for function in 0..self.functions {
            text += &format!("function f{function} given {}\n", parameters.join(" "));
            text += &(self.start(0, 0) + "given[0] = i\n" + &self.statements(0).join("\n"));
            text += &format!("\nreturn {}\nend\n", self.value(function % self.kinds));
        }
        text += &("calls = ASSIGN 0\n".to_owned() + &self.start(2, 1) + &self.start(0, 0));
        for kind in &KINDS[..self.kinds] {
            text += &format!("{} = ASSIGN {}\n", kind.variables[1], self.pick(kind.literals));
        }
        for _ in 0..3 {
            text += &(self.statements(0).join("\n") + "\n");
        }
        text
    }
}

#[test]
fn random_stvc_programs_agree() {
    let mut native = 0;
    let rounds = crate::repeat(400, |rng| {
        let (kinds, slip_rate) = ([1, 3, 3][rng.usize(..3)], [40, 300, 5000][rng.usize(..3)]);
        let functions = rng.usize(2..4);
        let text = Generator { rng, kinds, slip_rate, functions }.program();
        native += u64::from(agree(&STVC, &text, &random_config(rng)).engine == Engine::Native);
    });
    eprintln!("stvc: {rounds} programs, of which native code finished {native}");
    assert!(native > rounds / 4, "the test would say little about native code");
}

#[test]
fn names_mean_the_same_in_native_code() {
    crate::repeat(300, |rng| {
        let (f, g) =
            (crate::stvc::random_body(rng, &[]), crate::stvc::random_body(rng, &["f", "g"]));
        let entry = crate::stvc::random_body(rng, &["f", "g"]);
        agree(
            &STVC,
            &format!("function f p\n{f}end\nfunction g p\n{g}end\n{entry}"),
            &random_config(rng),
        );
    });
}

const FUNCTIONS: &str = "function deep; call .1 deep; end; \
    function own n; array .1 1000; .1[n] = 1.5; .2 = .1[n]; return .2; end; \
    function make n; array .1 2; .1[0] = n; return .1; end; \
    n = ASSIGN 0; n = BINARY n add 1; .1 = BINARY n less 2000000; if .1 -3; sfn \"printNum\" n";

/// The entry code takes six million steps, and then goes on with `ending`.
fn long_run(ending: &str, limits: Limits) -> (Engine, Result<u8, FaultKind>) {
    let text = format!("{FUNCTIONS}; {ending}").replace(';', "\n");
    let outcome = agree(&STVC, &text, &Config { limits, ..Config::default() });
    (outcome.engine, outcome.result.map_err(|fault| fault.kind))
}

#[test]
fn native_code_keeps_a_run_for_as_long_as_it_is_sure() {
    use Engine::{Interpreter, Native};
    use FaultKind::{DivideByZero, MemoryLimit, StackLimit, UncaughtException};
    let rows = [
        ("list .1 \"index_out_of_range\" n 3; throw .1", Native, Err(UncaughtException)),
        (".1 = BINARY 1.0 div 0", Native, Err(DivideByZero)),
        ("call .1 deep", Native, Err(StackLimit)),
        ("sfn \"str\" n; sfn \"print\" n; sfn \"exit\" 259", Native, Ok(3)),
        // Together these sequences are far over the limit, but each ends with its call.
        (".2 = ASSIGN 999; call .1 own .2; .2 = BINARY .2 sub 1; if .2 -3", Native, Ok(0)),
        ("call .1 make 4; call .2 make 5; .1 = .1[0]; sfn \"exit\" .1", Native, Ok(4)),
        (
            "array .1 2; .1[0] = 1; .1 = .1[1]; .1 = UNARY not .1; sfn \"exit\" .1",
            Interpreter,
            Ok(1),
        ),
        ("array .1 140000", Interpreter, Err(MemoryLimit)),
    ];
    let limits = Limits { memory_bytes: 1 << 20, call_depth: Some(1000), ..Limits::default() };
    for (ending, engine, result) in rows {
        assert_eq!(long_run(ending, limits), (engine, result), "{ending}");
    }
}
