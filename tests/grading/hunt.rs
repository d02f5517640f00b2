//! `toolkit hunt`.

use crate::class::{Class, assert_has, works};

const HUNT: &str = "hunt a.toml class --out out --programs 60";

/// Lines of a compiler, before the one that compiles rightly.
const WRONG_PRODUCT: &str = "sed 's/ [*] / + /g' $1 > $2.c0; set -- $2.c0 $2";
const REFUSES_WHILE: &str = "grep -qw while $1 && exit 1";
const ACCEPTS_ANYTHING: &str =
    "toolkit check $1 2> /dev/null || { echo 'fn main() -> void {}' > $2.c0; set -- $2.c0 $2; }";

fn files(class: &Class, folder: &str) -> String {
    class.shell(&format!(
        "cd {folder}; find . -type f ! -path './progress/*' | sort | xargs -d '\n' tail -n +1"
    ))
}

#[test]
fn each_slip_becomes_one_short_case_that_fails_that_submission() {
    let class = Class::new("");
    class.student("right", "");
    class.student("product", WRONG_PRODUCT);
    class.student("both", &format!("{REFUSES_WHILE}\n{WRONG_PRODUCT}"));
    class.student("<b>while", REFUSES_WHILE);
    let table = class.toolkit(HUNT).success();
    assert_has(&table, "3 of 4 submissions broken; 1 of those pass the whole suite");
    assert_eq!(
        class.shell("cd out; ls -d *"),
        "<b>while\nboth\nindex.html\nproduct\nprogress\nsuite\n"
    );
    assert_eq!(class.shell("cd out/both/run; ls *.c0"), "multiplication.c0\nwhile.c0\n");
    assert_eq!(class.read("out/both/run/while.c0"), "fn main() -> void {\n    while 0 {}\n}\n");
    assert_eq!(class.read("out/product/run/multiplication.c0").lines().count(), 3);
    assert_has(&class.read("out/product/run/multiplication.txt"), "wrong answer");
    assert_has(&class.read("out/index.html"), "&lt;b&gt;while</a>");
    assert!(!class.read("out/product/index.html").contains("both"));
    assert_has(&class.toolkit("test out/both out/product out/suite").success(), " 0 failed");

    class.write("a.toml", class.read("a.toml").replace("\"cases\"", "\"out/suite\""));
    class.toolkit("grade a.toml class --out marks").success();
    let marks = class.shell("toolkit report marks --format csv | cut -d, -f1,2");
    let full: Vec<&str> = marks.lines().filter(|line| line.ends_with(",2")).collect();
    assert_eq!(full, ["right,2"], "{marks}");
}

#[test]
fn an_invalid_program_names_the_rule_that_it_breaks() {
    let class = Class::new("[hunt]\nwithout = ['stray-character']");
    class.student("lax", ACCEPTS_ANYTHING);
    let text = class.toolkit("hunt a.toml class/lax --single --out out --programs 8").success();
    assert_has(&text, "number-too-large: It breaks this rule: A literal fits its type.");
    assert_has(&text, "accepted an invalid program");
    assert!(!text.contains("stray-character"), "{text}");
    assert_has(&class.read("out/lax/reject/number-too-large.txt"), "It must be refused.");
    assert_has(&class.toolkit("test out/lax").success(), "2 passed");
}

#[test]
fn a_hunt_goes_on_where_it_stopped_and_shards_add_up() {
    let class = Class::new("");
    for name in ["a", "b", "c"] {
        class.student(name, WRONG_PRODUCT);
    }
    class.toolkit("hunt a.toml class --out whole --programs 12 --jobs 1").success();
    class.toolkit("hunt a.toml class --out one --programs 5 --shard 1/2").success();
    class.toolkit("hunt a.toml class --out two --programs 5 --shard 2/2").success();
    class.shell("mkdir all; cp -r one/progress two/progress all");
    let ran = class.toolkit("hunt a.toml class --out all --programs 12");
    assert_has(&ran.stderr, "judged 21 programs, and kept 15");
    assert_eq!(files(&class, "all"), files(&class, "whole"));

    class.student("a", "");
    assert_has(
        &class.toolkit("hunt a.toml class --out all --programs 12").stderr,
        "judged 12 programs",
    );
    assert!(!class.path("all/a").exists() && class.path("all/b").exists());
}

#[test]
fn a_compiler_that_hangs_is_shrunk_within_a_shorter_limit() {
    let class = Class::new("[limits]\ntime = 1");
    class.student("hangs", "grep -q 18446744073709551616 $1 && while :; do :; done");
    let text = class.toolkit("hunt a.toml class/hangs --single --out out --programs 8").success();
    assert_has(&text, "time or step limit");
    assert!(class.read("out/hangs/reject/number-too-large.c0").lines().count() <= 3);
}

#[test]
fn what_is_not_the_students_fault_is_no_finding() {
    let class = Class::new("build = 'test -f ready'");
    class.student("unbuilt", "");
    class.student("needs-a-tool", "exec no-such-tool $1");
    class.write("class/needs-a-tool/ready", "");
    let ran = class.toolkit(HUNT);
    assert_eq!(ran.status, Some(1), "{}", ran.stdout);
    for part in ["build failed", "grader error", "0 of 2 submissions broken"] {
        assert_has(&ran.stdout, part);
    }

    // The cilly VM cannot print a string, whoever compiles for it.
    let class = Class::new("");
    class.write("a.toml", class.read("a.toml").replace("navm", "cilly"));
    class.write("class/right/cc", "exec toolkit --lang c0 --target cilly $1 -o $2");
    let table = class.toolkit("hunt a.toml class --out out --programs 20").success();
    assert_has(&table, "0 of 1 submission broken");
    assert_has(&table, "that our own compiler fails too");
}

#[test]
fn a_hunt_refuses_what_it_cannot_do() {
    let class = Class::new("");
    class.student("a", "");
    class.toolkit("hunt a.toml class --out class").refuses("a hunt would replace it");
    assert!(class.path("class/a/cc").exists());
    class.toolkit("hunt a.toml class --out out --without whlie").refuses("`while`");
    class.toolkit("init mandrill course").success();
    class.toolkit("hunt course/course.toml class --out out").refuses("lexer.toml");
    class.prepend("task = 'lexer'");
    class.toolkit("hunt a.toml class --out out").refuses("--emit tokens");
}

fn hunts_in_template(template: &str, assignments: &[&str]) {
    let class = Class::empty();
    class.toolkit(&format!("init {template}")).success();
    for assignment in assignments {
        let ran = class.toolkit(&format!(
            "hunt {assignment}.toml submissions --out {assignment} --programs 8"
        ));
        let table = ran.success();
        assert!(
            table.contains("0 of 1 submission broken") && !table.contains("set aside"),
            "{template}: {table}"
        );
        assert_has(&table, " 8 ");
    }
}

#[test]
fn the_model_submissions_have_no_slips() {
    for template in ["c0", "cilly", "stvc", "cact-syntax", "cact-semantics"] {
        hunts_in_template(template, &["assignment"]);
    }
    hunts_in_template("mandrill", &["lexer", "parser", "interpreter", "final"]);
    if works("riscv64-linux-gnu-gcc --version && qemu-riscv64 --version && make --version") {
        hunts_in_template("cact-riscv", &["assignment"]);
    }
}

#[test]
fn every_task_has_its_slips_found() {
    let read_wrongly = "sed 's/[*]/+/g' $1 > $1.mds";
    for (task, key, script, case) in [
        (
            "lexer",
            "compile",
            format!("{read_wrongly}; toolkit --emit tokens $1.mds"),
            "tokens/multiplication.out",
        ),
        (
            "parser",
            "compile",
            "! grep -q % $1 && toolkit check --syntax-only $1".to_owned(),
            "accept/remainder.mds",
        ),
        (
            "semantics",
            "compile",
            "! grep -q % $1 && toolkit check $1".to_owned(),
            "accept/remainder.mds",
        ),
        (
            "interpreter",
            "run",
            format!("{read_wrongly}; toolkit run $1.mds"),
            "run/multiplication.out",
        ),
        ("vm", "run", "toolkit run $1 | tr -d -".to_owned(), "run/subtraction.mbc"),
    ] {
        let class = Class::empty();
        let program = if task == "vm" { "bytecode" } else { "source" };
        let settings = format!("name = 'a'\nlang = 'mandrill'\ntask = '{task}'\nsuite = 'cases'\n");
        class.write("a.toml", format!("{settings}[submission]\n{key} = 'sh cc {{{program}}}'"));
        class.write("cases/run/a.mds", "write = 1;");
        class.write("cases/tokens/a.mds", "write = 1;");
        class.toolkit("test cases --bless").success();
        class.write("class/a/cc", script);
        let table = class.toolkit("hunt a.toml class --out out --programs 12").success();
        assert!(class.path(&format!("out/a/{case}")).exists(), "{task}: {table}");
        assert_has(&class.toolkit("test out/a").success(), " 0 failed");
    }
}
