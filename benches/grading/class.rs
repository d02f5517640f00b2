//! A suite of short programs, as a course's are, and a class that gets them all right.

use std::fs;
use std::path::Path;

use crate::random_code::methods;

pub const CASES: usize = 100;

const ASSIGNMENT: &str = r#"
name = "c0"
lang = "c0"
suite = "cases"
[submission]
compile = "./compiler {source} -o {output}"
"#;

/// Each case prints sums of multiples, after a few thousand instructions.
pub fn write_assignment(root: &Path) {
    fs::write(root.join("a.toml"), ASSIGNMENT).unwrap();
    fs::create_dir(root.join("cases")).unwrap();
    for factor in 1..=CASES {
        let source = format!(
            "fn sum(n: int) -> int {{
                if n == 0 {{ return 0; }}
                return sum(n - 1) + n * {factor};
            }}
            fn main() -> void {{
                let last: int = getint();
                let n: int = 1;
                while n <= last {{ putint(sum(n)); putln(); n = n + 1; }}
            }}"
        );
        let last = 10 + factor % 20;
        let output: String =
            (1..=last).map(|n| format!("{}\r\n", factor * n * (n + 1) / 2)).collect();
        for (extension, text) in [("c0", source), ("in", format!("{last}\n")), ("out", output)] {
            fs::write(root.join(format!("cases/{factor}.{extension}")), text).unwrap();
        }
    }
}

/// Each holds the compiler itself, which the grader has to read and copy, and 5,000 lines of source.
/// A fifth of those are a template, and the first student has copied the rest from the second.
pub fn write_submissions(folder: &Path, students: usize, compiler: &Path) {
    let original = folder.with_extension("compiler");
    fs::copy(compiler, &original).unwrap();
    for number in 0..students as u64 {
        let student = folder.join(format!("s{number:03}"));
        fs::create_dir_all(&student).unwrap();
        fs::hard_link(&original, student.join("compiler")).unwrap();
        for file in 0..5 {
            let seed = if file == 0 { 0 } else { 5 * number.max(1) + file };
            let text = methods(seed, &format!("name{number}_"), 100).concat();
            fs::write(student.join(format!("Part{file}.java")), text).unwrap();
        }
    }
}
