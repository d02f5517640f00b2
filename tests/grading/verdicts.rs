//! A class with one submission for each way to fail.

use crate::class::{Class, assert_has};

const LIMITS: &str = r#"
[limits]
time = 0.5
memory = "64 MiB"
output = "64 KiB"
disk = "4 MiB"
processes = 20
steps = 100_000
"#;

/// Compiles another program in place of the case's.
fn instead(body: &str) -> String {
    format!(r#"echo 'fn main() -> void {{ {body} }}' | toolkit --lang c0 -o "$2"; exit"#)
}

#[test]
fn each_failure_gets_its_verdict_and_spares_the_rest() {
    let rows = [
        ("spins", "while :; do :; done", "time_limit", "0.5 s of CPU time"),
        (
            "spins-in-children",
            "for i in 1 2 3; do while :; do :; done & done; wait",
            "time_limit",
            "limit of",
        ),
        ("sleeps", "sleep 30", "time_limit", "of waiting"),
        ("floods", "yes", "output_limit", "64 KiB of output"),
        ("floods-errors", "yes >&2", "output_limit", "64 KiB of output"),
        ("fills-a-file", "head -c 9000000 /dev/zero >big || exit", "output_limit", "4 MiB on disk"),
        (
            "fills-a-folder",
            "for i in 1 2 3; do head -c 3000000 /dev/zero >$2$i; done; sleep 9",
            "output_limit",
            "on disk",
        ),
        (
            "hogs-memory",
            "dd if=/dev/zero of=/dev/null bs=200M count=9",
            "memory_limit",
            "64 MiB of memory",
        ),
        ("forks", "for i in $(seq 25); do sleep 9 & done; wait", "memory_limit", "20 processes"),
        ("crashes", "kill -SEGV $$", "compiler_crashed", "signal 11"),
        ("lacks-its-own-program", "exec ./compiler", "compiler_crashed", "not found"),
        ("refuses", "echo 'no way' >&2; exit 1", "rejected_valid", "no way"),
        ("writes-nothing", "exit 0", "no_output", "no output file"),
        ("writes-junk", "echo junk >$2; exit", "malformed_bytecode", "magic"),
        ("copies-the-source", "cp $1 $2; exit", "malformed_bytecode", "magic"),
        (
            "writes-other-bytecode",
            "echo 'sfn \"printNum\" 1' | toolkit asm --target stvc - -o $2; exit",
            "malformed_bytecode",
            "stvc bytecode",
        ),
        ("writes-too-much", "head -c 99999 /dev/zero >$2; exit", "output_limit", "output file"),
        (
            "writes-a-link",
            "toolkit $1 -o real; ln -s $PWD/real $2; exit",
            "no_output",
            "not a regular file",
        ),
        ("writes-a-fifo", "mkfifo $2; exit", "no_output", "not a regular file"),
        (
            "locks-its-folder",
            "mkdir -p $2/a/b; chmod 0 $2/a $2; exit",
            "no_output",
            "not a regular file",
        ),
        (
            "is-wrong",
            &instead("putint(1); putchar(7);"),
            "wrong_answer",
            r#"line 1: expected "1\n", got "1\u{7}\n""#,
        ),
        (
            "divides-by-zero",
            &instead("let z: int = 0; putint(1 / z);"),
            "runtime_error",
            "division by zero",
        ),
        ("loops", &instead("while 1 {}"), "time_limit", "100000 instructions"),
        (
            "prints-on",
            &instead(&format!("while 1 {{ putstr(\"{}\"); }}", "x".repeat(99))),
            "output_limit",
            "64 KiB",
        ),
    ];
    let class = Class::new(LIMITS);
    class.student("honest", "");
    class.student("leaves-a-child", "setsid sleep 987654e-5 &");
    for (name, script, ..) in rows {
        class.student(name, &format!("if grep -q 'putint(1)' $1; then\n{script}\nfi"));
    }
    class.toolkit("grade a.toml class --out out --jobs 3").success();
    let results = class.results();
    for (name, _, verdict, cause) in rows {
        results.assert_verdict(name, "run/one", verdict, cause);
        results.assert_score(name, 2);
    }
    results.assert_score("honest", 3);
    results.assert_score("leaves-a-child", 3);
    assert_eq!(
        class.shell("cat /proc/[0-9]*/cmdline 2>/dev/null | grep -c '98765[4]e-5' || true"),
        "0\n"
    );
    assert_eq!(
        results.case("honest", "run/one")["steps"],
        results.0["cases"][1]["reference_steps"]
    );
    assert!(results.of("honest")["steps"].as_u64().unwrap() > 0);
    let stages = ["crashes", "writes-junk", "loops", "is-wrong"]
        .map(|name| &results.case(name, "run/one")["stage"]);
    assert_eq!(stages, ["compile", "load", "run", "compare"]);
}

#[test]
fn only_a_real_refusal_earns_a_reject_case() {
    let class = Class::new("");
    class.student("refuses-all", "exit 1");
    class.student("aborts", "grep -q wrong $1 && sh -c 'kill -ABRT $$' || [ $? = 1 ] || exit 134");
    class.student("accepts-all", "grep -q wrong $1 && exit 0");
    let results = class.grade();
    results.assert_score("refuses-all", 0);
    results.assert_verdict(
        "refuses-all",
        "reject/bad",
        "not_counted",
        "refuses every valid program",
    );
    results.assert_verdict("aborts", "reject/bad", "compiler_crashed", "signal 6");
    results.assert_verdict("accepts-all", "reject/bad", "accepted_invalid", "status 0");
}

#[test]
fn a_failed_build_costs_every_case_and_says_why() {
    let class = Class::new("build = './build'\n[limits]\nbuild_time = 0.3");
    for (name, script) in [
        ("fails", "#!/bin/sh\necho 'main.c:3: oops' >&2; exit 2"),
        ("spins", "#!/bin/sh\nwhile :; do :; done"),
        ("windows", "#!/bin/sh\r\ntrue\r\n"),
    ] {
        class.student(name, "");
        class.write(&format!("class/{name}/build"), script);
    }
    let results = class.grade();
    results.assert_verdict("fails", "reject/bad", "build_failed", "main.c:3: oops");
    results.assert_verdict("spins", "run/two", "build_failed", "CPU time");
    results.assert_score("windows", 0);
    assert_has(
        results.of("windows")["notes"][0].as_str().unwrap(),
        "`build` has Windows line ends",
    );
}

#[test]
fn a_slow_submission_runs_out_of_time_as_a_whole() {
    let class = Class::new("[limits]\nsubmission_time = 0.2");
    class.student("slow", "sleep 0.3");
    class.prepend("check_suite = false");
    class.toolkit("grade a.toml class --out out --jobs 1").success();
    assert_eq!(class.results().marks()[0].matches("not_run").count(), 2);
}

#[test]
fn a_failure_can_be_repeated_by_the_command_that_it_shows() {
    let class = Class::new("");
    class.student("it's $(me)", &instead("putint(7);"));
    let repeat = class.grade().case("it's $(me)", "run/two")["repeat"].as_str().unwrap().to_owned();
    let shown = class.shell(&repeat);
    assert_has(&shown, r#"run/two: wrong answer: line 1: expected "42\n", got "7\n""#);
    assert!(!shown.contains("run/one"), "{shown}");
}

#[test]
fn a_checker_decides_and_its_failure_is_not_a_zero() {
    let class = Class::new("");
    class.prepend("checker = 'sh check {input} {expected} {actual}'");
    class.write(
        "check",
        "grep -q 13 \"$3\" && exit 3\n[ $(wc -c <\"$3\") -le 4 ] || { echo 'too long'; exit 1; }",
    );
    for (name, number) in [("short", 5), ("long", 55555), ("unlucky", 13)] {
        class.student(
            name,
            &format!("grep -q wrong $1 && exit 1\n{}", instead(&format!("putint({number});"))),
        );
    }
    assert_eq!(class.toolkit("grade a.toml class --out out").status, Some(1));
    let results = class.results();
    results.assert_score("short", 3);
    results.assert_verdict("long", "run/one", "wrong_answer", "too long");
    results.assert_verdict("unlucky", "run/one", "grader_error", "the checker failed");
    assert!(results.of("unlucky")["score"].is_null());
    assert_has(&class.toolkit("report out --format csv").success(), "unlucky,,3,");

    class.write("check", "true");
    class.grade().assert_score("unlucky", 3);
}

#[test]
fn a_wrong_case_is_reported() {
    let class = Class::new("");
    class.student("honest", "");
    class.write("cases/run/one.out", "2\n");
    class.write("cases/reject/fine.c0", "fn main() -> void {}");
    let ran = class.toolkit("grade a.toml class --out out");
    assert_has(
        &ran.stderr,
        r#"case `run/one` may be wrong, since our own compiler gets: wrong answer: line 1"#,
    );
    assert_has(
        &ran.success(),
        "our own compiler fails 2 cases, counted all the same: reject/fine, run/one",
    );
}
