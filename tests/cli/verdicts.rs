//! `toolkit test` may call a failure a skip only when a warning accounts for it.

use crate::Folder;

struct Case {
    file: &'static str,
    source: &'static str,
    input: &'static str,
    expected: &'static str,
    target: &'static str,
}

impl Case {
    /// `passed`, `failed` or `skipped`.
    fn verdict_with(&self, more_files: &[(&str, &str)]) -> &'static str {
        let folder = Folder::with(self.file, self.source);
        for (name, contents) in
            [("a.in", self.input), ("a.out", self.expected)].iter().chain(more_files)
        {
            folder.write(name, contents);
        }
        let finished = folder.run(&format!("toolkit test . --target {}", self.target));
        match (finished.stdout.lines().last(), finished.status) {
            (Some("1 passed, 0 failed, 0 skipped"), Some(0)) => "passed",
            (Some("0 passed, 1 failed, 0 skipped"), Some(1)) => "failed",
            (Some("0 passed, 0 failed, 1 skipped"), Some(0)) => "skipped",
            _ => panic!("{finished:?}"),
        }
    }

    fn verdict(&self) -> &'static str {
        self.verdict_with(&[])
    }
}

/// Stock navm faults where Mandrill's `get` gives 0 at the end of input.
const ECHO: Case = Case {
    file: "a.mds",
    source: "write = 41; c = get; write = c;",
    input: "",
    expected: "410",
    target: "navm",
};

#[test]
fn a_warning_excuses_a_run_that_meets_its_edge() {
    assert_eq!(ECHO.verdict(), "skipped");
    assert_eq!(Case { input: "x", expected: "41120", ..ECHO }.verdict(), "passed");
}

#[test]
fn a_warning_does_not_excuse_a_run_that_stays_clear_of_its_edge() {
    let case = Case { source: "c = get; write = 41;", input: "xyz", expected: "42", ..ECHO };
    assert_eq!(case.verdict(), "failed");
}

#[test]
fn a_warning_does_not_excuse_a_wrong_expectation_on_either_side_of_its_edge() {
    assert_eq!(Case { expected: "420", ..ECHO }.verdict(), "failed");
    assert_eq!(Case { expected: "417", ..ECHO }.verdict(), "failed");
}

#[test]
fn a_warning_does_not_excuse_another_fault_before_its_edge() {
    let source = "write = 41; i = 0; while (i < 1000) { i = i + 1; } c = get; write = c;";
    let case = Case { source, ..ECHO };
    assert_eq!(case.verdict(), "skipped");
    assert_eq!(case.verdict_with(&[("suite.toml", "limits.steps = 100")]), "failed");
}

#[test]
fn a_missing_exit_status_excuses_only_the_status() {
    let source = "int main() { print_int(7); return 3; }";
    let case = Case { file: "a.cact", source, expected: "7\n", ..ECHO };
    assert_eq!(case.verdict_with(&[("a.exit", "3")]), "skipped");
    assert_eq!(case.verdict_with(&[("a.exit", "4")]), "failed");
    assert_eq!(Case { expected: "8\n", ..case }.verdict_with(&[("a.exit", "3")]), "failed");
}

#[test]
fn a_small_stack_excuses_only_deep_recursion() {
    let source =
        "fn down(n: i32) -> i32 { if (n == 0) { return 0; } return down(n - 1) * 3 % 7 + 1; }
        fn main() { print(1); print(down(getint()) * 0); }";
    let deep = Case { file: "a.cil", source, input: "100000\n", expected: "1\n0\n", ..ECHO };
    assert_eq!(deep.verdict(), "skipped");
    let shallow = Case { input: "10\n", expected: "1\n1\n", ..deep };
    assert_eq!(shallow.verdict(), "failed");
}

#[test]
fn a_budget_is_no_result_unless_the_suite_set_that_one() {
    let source = "int a[1000000]; int main() { a[get_int()] = 1; return 0; }";
    let case = Case { file: "a.cact", source, input: "5", expected: "", target: "small.toml" };
    let mut files =
        vec![("a.exit", "1"), ("small.toml", "extends = 'navm-ext'\nlimits.memory = '1 MiB'")];
    assert_eq!(case.verdict_with(&files), "failed");
    files.push(("suite.toml", "limits.steps = 1000"));
    assert_eq!(case.verdict_with(&files), "failed");
    files.push(("suite.toml", "limits.memory = '1 MiB'"));
    assert_eq!(case.verdict_with(&files), "passed");
}

#[test]
fn a_case_that_runs_long_is_named() {
    let folder = Folder::with("a.c0", "fn main() -> void {}");
    folder.write("a.out", "");
    folder.write("slow.toml", "extends = 'navm'\nvm.command = 'sleep 7 # {bytecode}'");
    let finished = folder.run("toolkit test . --target slow.toml");
    assert_eq!(finished.stderr, "still running after 5 seconds: ./a.c0 on slow\n");
    assert_eq!(finished.stdout, "1 passed, 0 failed, 0 skipped\n");
}

#[test]
fn ir_text_is_a_case_only_when_asked_for() {
    let folder = Folder::with("a.mds", "write = 6 * 7;");
    folder.write("a.out", "42");
    folder.output("toolkit a.mds --emit ir -o a.ir");
    assert_eq!(folder.output("toolkit test ."), "1 passed, 0 failed, 0 skipped\n");
    assert_eq!(folder.output("toolkit test . --lang ir"), "2 passed, 0 failed, 0 skipped\n");
}
