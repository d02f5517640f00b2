//! Random programs in assembly text, built as a compiler would build them.

use fastrand::Rng;

use crate::dialects::Dialect;

/// Each function has this many variables, of which the first are its parameters.
pub const VARIABLES: usize = 4;
pub const PARAMETERS: usize = 2;
pub const FUNCTIONS: usize = 3;

const EDGE_VALUES: [i32; 10] = [0, 1, -1, 2, 8, 63, 64, 255, i32::MAX, i32::MIN];

pub struct Generator<'a> {
    rng: &'a mut Rng,
    dialect: &'a Dialect,
    text: String,
    labels: usize,
    function: usize,
}

impl Generator<'_> {
    pub fn program(rng: &mut Rng, dialect: &Dialect) -> String {
        let mut generator = Generator { rng, dialect, text: String::new(), labels: 0, function: 0 };
        generator.put(dialect.start, 0);
        for function in 0..FUNCTIONS {
            generator.function = function;
            generator.put(dialect.function, function);
            generator.statements(3);
            generator.give_result();
        }
        generator.put(dialect.end, 0);
        generator.text
    }

    /// Writes a template: `;` ends a line, `{}` is the argument, and `@` is new at each use.
    fn put(&mut self, template: &str, argument: impl ToString) {
        let text = template.replace("{}", &argument.to_string()).replace('@', &self.label());
        self.text.extend(text.split(';').map(|line| format!("{}\n", line.trim())));
    }

    fn put_any(&mut self, templates: &[&str]) {
        let (template, slot) =
            (templates[self.rng.usize(..templates.len())], self.rng.usize(..VARIABLES));
        self.put(template, slot);
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("L{}", self.labels)
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(1..5) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: usize) {
        let dialect = self.dialect;
        match self.rng.u8(..if depth == 0 { 7 } else { 12 }) {
            0..=3 => {
                let (before, after) = dialect.stores[self.rng.usize(..dialect.stores.len())];
                let slot = self.rng.usize(..VARIABLES);
                self.put(before, slot);
                self.expression(3);
                self.put(after, slot);
            }
            4..=6 => {
                self.expression(3);
                self.put_any(dialect.sinks);
            }
            7..=8 => {
                let end = self.label();
                self.unless(&end, |generator| generator.expression(2));
                self.statements(depth - 1);
                if self.rng.u8(..4) == 0 {
                    self.give_result();
                }
                self.put("{}:", end);
            }
            9..=10 => {
                // The body may change the counter, so some loops never end.
                let (start, end, counter) =
                    (self.label(), self.label(), self.rng.usize(..VARIABLES));
                let (before, after) = dialect.stores[0];
                self.put("{}:", &start);
                self.unless(&end, |generator| generator.put(dialect.is_below_nine, counter));
                self.statements(depth - 1);
                for part in [before, dialect.loads[0], dialect.add_one, after] {
                    self.put(part, counter);
                }
                self.put(dialect.jump, start);
                self.put("{}:", end);
            }
            _ if self.rng.u8(..3) == 0 => self.put_any(dialect.oddities),
            _ => {}
        }
    }

    fn unless(&mut self, label: &str, condition: impl FnOnce(&mut Self)) {
        let (before, after) = self.dialect.jump_unless;
        let then = self.label();
        self.put(&before.replace("THEN", &then), label);
        condition(self);
        self.put(&after.replace("THEN", &then), label);
    }

    fn give_result(&mut self) {
        self.put(self.dialect.result.0, 0);
        self.expression(2);
        self.put(self.dialect.result.1, 0);
    }

    fn expression(&mut self, depth: usize) {
        let dialect = self.dialect;
        match self.rng.u8(..if depth == 0 { 6 } else { 15 }) {
            0 => {
                let value = EDGE_VALUES[self.rng.usize(..EDGE_VALUES.len())];
                self.put(dialect.constant, value);
            }
            1 => {
                let value = self.rng.i32(-9..30);
                self.put(dialect.constant, value);
            }
            2..=5 => self.put_any(dialect.loads),
            6..=7 => {
                self.expression(depth - 1);
                self.put_any(dialect.unary);
            }
            8 if self.function + 1 < FUNCTIONS || self.rng.u8(..8) == 0 => {
                let recurs = self.function + 1 == FUNCTIONS || self.rng.u8(..16) == 0;
                let callee = self.rng.usize(if recurs { 0 } else { self.function + 1 }..FUNCTIONS);
                self.put(dialect.call.0, callee);
                for _ in 0..PARAMETERS {
                    self.expression(depth - 1);
                }
                self.put(dialect.call.1, callee);
            }
            _ => {
                for _ in 0..2 {
                    self.expression(depth - 1);
                }
                self.put_any(dialect.binary);
            }
        }
    }
}

/// Deletes, repeats or moves a few instructions, as a faulty compiler might.
pub fn damage(rng: &mut Rng, text: &str) -> String {
    let mut lines: Vec<&str> = text.lines().filter(|line| !line.is_empty()).collect();
    let first = lines.iter().position(|line| line.starts_with("fn ")).unwrap_or(0);
    let is_movable = |line: &str| {
        !(line.contains([':', '#']) || line.starts_with("fn ") || line.starts_with("br"))
    };
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(first..lines.len()), rng.usize(first..lines.len()));
        match rng.u8(..3) {
            _ if !is_movable(lines[at]) || !is_movable(lines[other]) => {}
            0 => _ = lines.remove(at),
            1 => lines.insert(at, lines[other]),
            _ => lines.swap(at, other),
        }
    }
    lines.join("\n")
}
