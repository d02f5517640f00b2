//! Java-like text that no two seeds share much of, to stand for students' source.

use fastrand::Rng;

/// Methods of about ten lines each. The same `seed` gives the same structure, whatever `names` is.
pub fn methods(seed: u64, names: &str, count: usize) -> Vec<String> {
    let mut writer = Writer { rng: Rng::with_seed(seed), names };
    (0..count).map(|_| writer.method()).collect()
}

struct Writer<'n> {
    rng: Rng,
    names: &'n str,
}

impl Writer<'_> {
    fn name(&mut self) -> String {
        format!("{}{}", self.names, self.rng.u8(..))
    }

    fn method(&mut self) -> String {
        let mut text = format!("int {}(int {}) {{\n", self.name(), self.name());
        for _ in 0..8 {
            let (name, value) = (self.name(), self.expression(2));
            text += &match self.rng.u8(..5) {
                0 => format!("    if ({value}) return {name};\n"),
                1 => format!("    while ({value}) {name}++;\n"),
                2 => format!("    int {name} = {value};\n"),
                3 => format!("    {name}.{}({value});\n", self.name()),
                _ => format!("    {name} = {value};\n"),
            };
        }
        text + "}\n"
    }

    fn expression(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 2 } else { 7 }) {
            0 => self.name(),
            1 => self.rng.u8(..).to_string(),
            2 => format!("{}({})", self.name(), self.expression(depth - 1)),
            3 => format!("{}[{}]", self.name(), self.expression(depth - 1)),
            _ => {
                let operator = self.rng.choice(["+", "-", "*", "/", "<", "==", "&&"]).unwrap();
                format!("{} {operator} {}", self.expression(depth - 1), self.expression(depth - 1))
            }
        }
    }
}
