//! Writes well-typed programs that end, leaning to edge values. Loops have counters of their own,
//! a function calls only earlier ones, and a recursive one counts down its first parameter.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C0,
    Mandrill,
    Cilly,
    Cact,
    /// CACT that C gives the same meaning: no effects inside expressions, and no faults.
    CactInC,
}
use Language::*;

impl Language {
    pub const ALL: [Language; 5] = [C0, Mandrill, Cilly, Cact, CactInC];

    pub fn name(self) -> &'static str {
        ["c0", "mandrill", "cilly", "cact", "cact-2023"][self as usize]
    }

    fn is_cact(self) -> bool {
        matches!(self, Cact | CactInC)
    }

    fn types(self) -> &'static [&'static str] {
        match self {
            C0 => &["int", "int", "double"],
            Mandrill | Cilly => &["i32"],
            Cact | CactInC => &["int", "int", "int", "float", "double"],
        }
    }
}

pub struct Sample {
    pub source: String,
    pub input: String,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: &'static str,
    lengths: Vec<usize>,
    is_assignable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    /// The first is the depth that is left.
    parameters: Vec<Variable>,
    result: &'static str,
}

struct Generator {
    rng: Rng,
    language: Language,
    types: &'static [&'static str],
    variables: Vec<Variable>,
    functions: Vec<Function>,
    result: &'static str,
    names: usize,
    loops: usize,
    calls_left: usize,
    /// The code being written must have no effect but its value.
    is_pure: bool,
}

pub fn generate(language: Language, seed: u64) -> Sample {
    let mut rng = Rng::with_seed(seed);
    // Without floats a program also runs on the stock targets.
    let types = if rng.bool() { language.types() } else { &language.types()[..1] };
    let words = ["0", "1", "-1", "7", "12", "255", "-2147483648", "2147483647", "+3", "65536"];
    let count = if language == CactInC { 2000 } else { rng.usize(..60) };
    let mut input: String =
        (0..count).map(|_| format!("{}\n", rng.choice(words).unwrap())).collect();
    input += rng.choice(["", "2.5e-3 .5 1e400 -inf\n", "x", "9223372036854775808 ", "12"]).unwrap();
    let (variables, functions) = (Vec::new(), Vec::new());
    let mut generator = Generator {
        rng,
        language,
        types,
        variables,
        functions,
        result: types[0],
        names: 0,
        loops: 0,
        calls_left: 0,
        is_pure: false,
    };
    Sample { source: generator.program(), input }
}

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    fn repeat(
        &mut self,
        least: usize,
        most: usize,
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.rng.usize(least..=most)).map(|_| part(self)).collect()
    }

    /// Mandrill's names have only letters.
    fn fresh(&mut self, ty: &'static str, is_assignable: bool) -> Variable {
        self.names += 1;
        let letters: String =
            self.names.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
        Variable { name: format!("v{letters}"), ty, lengths: Vec::new(), is_assignable }
    }

    fn program(&mut self) -> String {
        let mut text = self.repeat(2, 5, |it| it.declaration(0));
        if self.language != Mandrill {
            text += &self.repeat(0, 4, Self::function);
        }
        (self.result, self.calls_left) = (self.types[0], 6);
        let mut body = self.repeat(4, 12, |it| it.statement(3));
        for variable in self.variables.clone().iter().filter(|variable| variable.lengths.is_empty())
        {
            body += &self.print(&variable.name, variable.ty);
        }
        let status = self.expression(self.types[0], 1);
        match self.language {
            C0 => format!("{text}fn main() -> int {{\n{body}return {status};\n}}\n"),
            Mandrill => text + &body,
            Cilly => format!("{text}fn main() -> i32 {{\n{body}}}\n"),
            _ => format!("{text}int main() {{\n{body}return {};\n}}\n", self.pick(&["0", &status])),
        }
    }

    fn function(&mut self) -> String {
        let outer =
            (self.variables.clone(), self.result, self.loops, self.calls_left, self.is_pure);
        (self.result, self.loops, self.calls_left) = (self.pick(self.types), 0, 2);
        self.is_pure = self.language == CactInC;
        let is_pure = self.is_pure;
        for variable in &mut self.variables {
            variable.is_assignable &= !is_pure;
        }
        let mut parameters = vec![self.fresh(self.types[0], false)];
        for _ in 0..self.rng.usize(..4) {
            let ty = self.pick(self.types);
            let lengths =
                if self.language.is_cact() && self.one_in(3) { vec![3] } else { Vec::new() };
            let is_assignable = lengths.is_empty() || !is_pure;
            parameters.push(Variable { lengths, ..self.fresh(ty, is_assignable) });
        }
        self.variables.extend(parameters.clone());
        let function =
            Function { name: self.fresh("", false).name, parameters, result: self.result };
        let visible = self.functions.len();
        let mut body = self.repeat(0, 4, |it| it.statement(2));
        let depth = &function.parameters[0].name;
        if let Some(call) =
            self.call(&function, &format!("{depth} - 1"), 1).filter(|_| self.rng.bool())
        {
            let value = if self.rng.bool() {
                call
            } else {
                format!("{call} + {}", self.expression(self.result, 1))
            };
            body += &format!("if ({depth} > 0) {{ return {value}; }}\n");
        }
        body += &format!("return {};\n", self.expression(self.result, 2));
        (self.variables, self.result, self.loops, self.calls_left, self.is_pure) = outer;

        let spell = |Variable { name, ty, lengths, .. }: &Variable| match self.language.is_cact() {
            true => format!("{ty} {name}{}", "[]".repeat(lengths.len())),
            false => format!("{name}: {ty}"),
        };
        let (parameters, Function { name, result, .. }) =
            (function.parameters.iter().map(spell).collect::<Vec<_>>().join(", "), &function);
        let head = if self.language.is_cact() {
            format!("{result} {name}({parameters})")
        } else {
            format!("fn {name}({parameters}) -> {result}")
        };
        self.functions.truncate(visible);
        self.functions.push(function);
        format!("{head} {{\n{body}}}\n")
    }

    fn declare(&mut self, variable: Variable, value: &str) -> String {
        let Variable { name, ty, lengths, .. } = &variable;
        let text = match self.language {
            C0 => format!("let {name}: {ty} = {value};\n"),
            Mandrill => format!("{name} = {value};\n"),
            Cilly => format!("var {name}: {ty} = {value};\n"),
            _ => format!(
                "{ty} {name}{} = {value};\n",
                lengths.iter().map(|length| format!("[{length}]")).collect::<String>()
            ),
        };
        self.variables.push(variable);
        text
    }

    fn declaration(&mut self, depth: usize) -> String {
        let ty = self.pick(self.types);
        let mut variable = self.fresh(ty, true);
        let mut value =
            if self.language.is_cact() { self.magnitude(ty) } else { self.expression(ty, depth) };
        if self.language.is_cact() && self.one_in(3) {
            variable.lengths =
                if self.language == CactInC && self.rng.bool() { vec![2, 3] } else { vec![3] };
            value = format!("{{{value}, -{}}}", self.magnitude(ty));
        }
        self.declare(variable, &value)
    }

    fn block(&mut self, depth: usize) -> String {
        let outer = (self.variables.len(), self.functions.len());
        let body = self.repeat(0, 4, |it| it.statement(depth));
        self.variables.truncate(outer.0);
        self.functions.truncate(outer.1);
        body
    }

    fn print(&mut self, value: &str, ty: &str) -> String {
        match self.language {
            C0 => format!("put{ty}({value}); putln();\n"),
            Mandrill => format!("write = {value}; put = 10;\n"),
            Cilly => format!("print({value});\n"),
            _ => format!("print_{ty}({value});\n"),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        let ty = self.pick(self.types);
        match (self.rng.usize(..18), self.language) {
            (14.., _) if let Some(text) = self.idiom(ty) => text,
            (13, _) if depth > 0 => self.counted_loop(depth),
            (0 | 1, _) => self.declaration(2),
            (2 | 3, _) if depth > 0 => {
                let text = format!("if ({}) {{\n{}}}", self.condition(2), self.block(depth - 1));
                if self.rng.bool() {
                    format!("{text} else {{\n{}}}\n", self.block(depth - 1))
                } else {
                    text + "\n"
                }
            }
            (4, _) if depth > 0 => self.counted_loop(depth),
            (5, C0 | Cilly | Cact | CactInC) => {
                let exit = match self.loops > 0 && !self.one_in(4) {
                    true => self.pick(&["break", "continue"]).to_owned(),
                    false => format!("return {}", self.expression(self.result, 1)),
                };
                format!(
                    "if ({}) {{ if ({}) {{ {exit}; }} }}\n",
                    self.condition(1),
                    self.condition(1)
                )
            }
            (6, Cilly) if depth > 1 && self.functions.len() < 5 && self.one_in(3) => {
                self.function()
            }
            (6, Cact) => {
                match [(); 3].map(|()| self.variable(ty, |variable| variable.lengths == [3])) {
                    [Some(to), Some(a), Some(b)] if self.loops == 0 && depth == 3 => format!(
                        "{} = {} {} {};\n",
                        to.name,
                        a.name,
                        self.pick(&["+", "-", "*"]),
                        b.name
                    ),
                    _ => String::new(),
                }
            }
            (6, C0) => format!("putchar({});\n", self.expression("int", 1)),
            (6, Mandrill) => format!("put = {} % 200;\n", self.expression(ty, 1)),
            (7..=9, _) if !self.is_pure => {
                let value = self.expression(ty, 3);
                self.print(&value, ty)
            }
            _ => match self.variable(ty, |variable| variable.is_assignable) {
                Some(target) if self.language == CactInC && !self.is_pure && self.one_in(8) => {
                    format!("{} = get_{ty}();\n", self.element(&target, 1))
                }
                Some(target) => {
                    format!("{} = {};\n", self.element(&target, 1), self.expression(ty, 3))
                }
                None => self.declaration(2),
            },
        }
    }

    /// What people write all the time, and the optimiser looks for.
    fn idiom(&mut self, ty: &'static str) -> Option<String> {
        let is_scalar = |it: &Variable| it.is_assignable && it.lengths.is_empty();
        let (x, y) = (self.variable(ty, is_scalar)?.name, self.variable(ty, is_scalar)?.name);
        let (value, operator) = (self.expression(ty, 1), self.pick(&["+", "-", "*"]));
        let [n, m] = [(); 2].map(|()| self.pick(&["2", "2", "2", "8", "10"]));
        Some(match self.rng.usize(..if ty == self.types[0] { 8 } else { 4 }) {
            0 | 1 => format!("{x} = {x} {operator} {value};\n"),
            2 => format!("{x} = {x} * {x} {operator} {value};\n"),
            3 => {
                let old = self.fresh(ty, true);
                let name = old.name.clone();
                let first = self.magnitude(ty);
                let (start, between) = (self.declare(old, &first), self.statement(0));
                format!(
                    "{start}{name} = {x};\n{x} = {y};\n{between}{y} = {name} {operator} {value};\n"
                )
            }
            4 => format!("{y} = {x} + 48 - {x} / {n} * {m};\n"),
            5 => format!("if ({x} < 0) {{ {x} = 0 - {x}; }}\n{y} = {x} - {x} / {n} * {m};\n"),
            6 => format!("if ({x} / {n} * {m} == {x}) {{ {x} = {x} / 2; }}\n"),
            _ => format!("if ({x} - {x} / {n} * {m} != 0) {{ {y} = {y} + 1; }}\n"),
        })
    }

    /// The counter is stepped first where `continue` could skip it.
    fn counted_loop(&mut self, depth: usize) -> String {
        let (counter, turns) = (self.fresh(self.types[0], false), self.rng.usize(..5).to_string());
        let (first, operator, test) = match self.one_in(3) {
            true => (turns, "-", "> 0".to_owned()),
            false => (self.pick(&["0", "0", "2"]).to_owned(), "+", format!("< {turns}")),
        };
        let (name, start) = (counter.name.clone(), self.declare(counter, &first));
        let step = format!("{name} = {name} {operator} {};\n", self.pick(&["1", "1", "1", "2"]));
        let (steps_first, loops) = (self.rng.bool(), self.loops);
        self.loops = usize::from(steps_first);
        let body = self.block(depth - 1);
        self.loops = loops;
        let body = if steps_first { step + &body } else { body + &step };
        format!("{start}while ({name} {test}) {{\n{body}}}\n")
    }

    fn variable(&mut self, ty: &str, wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let found: Vec<&Variable> = self
            .variables
            .iter()
            .filter(|variable| variable.ty == ty && wanted(variable))
            .collect();
        self.rng.choice(found).cloned()
    }

    fn element(&mut self, variable: &Variable, depth: usize) -> String {
        let mut text = variable.name.clone();
        for length in &variable.lengths {
            let counter = self
                .variable("int", |counter| !counter.is_assignable && counter.lengths.is_empty());
            text += &match counter.filter(|_| self.language == Cact && self.one_in(8)) {
                Some(counter) => format!("[{}]", counter.name),
                None if depth == 0 || self.rng.bool() => format!("[{}]", self.rng.usize(..*length)),
                None => format!(
                    "[({} % {length} + {length}) % {length}]",
                    self.expression("int", depth - 1)
                ),
            };
        }
        text
    }

    fn condition(&mut self, depth: usize) -> String {
        let ty = self.pick(self.types);
        match self.rng.usize(..6) {
            0 | 1 if depth > 0 && !matches!(self.language, C0 | Mandrill) => {
                format!(
                    "{} {} {}",
                    self.condition(depth - 1),
                    self.pick(&["&&", "||"]),
                    self.condition(depth - 1)
                )
            }
            2 if !self.language.is_cact() => self.expression(ty, depth),
            _ => format!(
                "{} {} {}",
                self.expression(ty, depth.min(1)),
                self.pick(&["<", "<=", ">", ">=", "==", "!="]),
                self.expression(ty, depth.min(1))
            ),
        }
    }

    fn magnitude(&mut self, ty: &str) -> String {
        let small = [
            "0",
            "1",
            "1",
            "2",
            "3",
            "7",
            "10",
            "256",
            "65535",
            "65536",
            "46341",
            "1073741824",
            "2147483647",
        ];
        let wide = [
            "2147483648",
            "4294967296",
            "4294967295",
            "9007199254740993",
            "9223372036854775807",
            "9223372036854775808",
        ];
        let floats = [
            "0.0",
            "1.0",
            "0.5",
            "0.1",
            "3.0",
            "0.0078125",
            "16777217.0",
            "1.0e-45",
            "1.0e-38",
            "3.4e38",
            "123456.789",
        ];
        match ty {
            "float" => format!("{}f", self.pick(&floats)),
            "double" if self.one_in(6) => {
                self.pick(&["1.0e308", "4.9e-324", "2.2250738585072014e-308", "9.3e18"]).to_owned()
            }
            "double" => self.pick(&floats).to_owned(),
            _ if self.language == C0 && self.one_in(4) => self.pick(&wide).to_owned(),
            _ if self.one_in(4) => self.rng.u32(..1000).to_string(),
            _ => self.pick(&small).to_owned(),
        }
    }

    fn call(&mut self, function: &Function, levels: &str, depth: usize) -> Option<String> {
        let mut arguments = vec![levels.to_owned()];
        for parameter in &function.parameters[1..] {
            arguments.push(match parameter.lengths.is_empty() {
                true => self.expression(parameter.ty, depth),
                false => {
                    let array = self.variable(parameter.ty, |array| !array.lengths.is_empty())?;
                    array.name + &"[1]".repeat(array.lengths.len() - 1)
                }
            });
        }
        Some(format!("{}({})", function.name, arguments.join(", ")))
    }

    fn expression(&mut self, ty: &'static str, depth: usize) -> String {
        let is_integer = ty == self.types[0];
        let minus = if self.language == Mandrill { "0 - " } else { "-" };
        let inner = depth.saturating_sub(1);
        let text = match (
            if depth == 0 { self.rng.usize(..6) } else { self.rng.usize(4..20) },
            self.language,
        ) {
            (0, _) if is_integer => {
                Some(format!("({minus}{})", self.pick(&["1", "2", "2147483647 - 1"])))
            }
            (2..=5, _) => {
                self.variable(ty, |_| true).map(|variable| self.element(&variable, depth))
            }
            (6, _) => Some(format!("({minus}{})", self.expression(ty, inner))),
            (7 | 8, _) if self.calls_left > 0 => {
                self.calls_left -= 1;
                let callee = self
                    .rng
                    .choice(
                        self.functions
                            .iter()
                            .filter(|callee| callee.result == ty)
                            .collect::<Vec<_>>(),
                    )
                    .cloned();
                let levels = self.rng.usize(..3).to_string();
                callee.and_then(|callee| self.call(&callee, &levels, inner))
            }
            (9, C0) => {
                let from = self.pick(self.types);
                Some(format!("({} as {ty})", self.expression(from, inner)))
            }
            (9, Mandrill | Cilly) => Some(format!("({})", self.condition(inner))),
            (10, Cilly) if self.rng.bool() => Some(format!("!{}", self.expression(ty, inner))),
            (10, Mandrill) => Some(self.pick(&["read", "get"]).to_owned()),
            (10, C0) if is_integer && self.one_in(4) => Some("getchar()".to_owned()),
            (10, C0 | Cilly) if self.one_in(2) => {
                Some(format!("get{}()", if is_integer { "int" } else { ty }))
            }
            (10, Cact) => Some(format!("get_{ty}()")),
            (11..=13, _) if is_integer => {
                let divisor = match self.language != CactInC && self.one_in(3) {
                    true if self.one_in(5) => self.expression(ty, inner),
                    true => format!("({} * 2 + 1)", self.expression(ty, inner)),
                    false => {
                        self.pick(&["2", "3", "8", "10", "65536", "1000003", "(0 - 7)"]).to_owned()
                    }
                };
                let operator = if self.language == C0 { "/" } else { self.pick(&["/", "%"]) };
                Some(format!("({} {operator} {divisor})", self.expression(ty, inner)))
            }
            (7.., _) => {
                let operator = self.pick(&["+", "-", "*", "/"][..if is_integer { 3 } else { 4 }]);
                let left = self.expression(ty, inner);
                let right = if self.one_in(8) { left.clone() } else { self.expression(ty, inner) };
                Some(format!("({left} {operator} {right})"))
            }
            _ => None,
        };
        text.unwrap_or_else(|| self.magnitude(ty))
    }
}
