//! Whose fault a failure is: a zero if the student's, and a blank if not.

use crate::class::{Class, HONEST, assert_has, works};

/// What the build runs, what the compiler runs first, and the blank's cause or else "zero".
const ROWS: [(&str, &str, &str, &str); 13] = [
    ("no-build-tool", "no-such-tool", "", "no `no-such-tool`"),
    ("no-tool-for-make", "printf 'a:\\n\\tno-such-tool x' | make -f -", "", "no `no-such-tool`"),
    ("no-runtime", "", "exec no-such-tool", "no `no-such-tool`"),
    ("no-runtime-in-a-pipe", "", "no-such-tool | cat >$2; exit", "no `no-such-tool`"),
    ("no-interpreter", "./configure", "", "no `/usr/bin/no-such-tool`"),
    ("no-module", "", "python3 -c 'import no_such_module' || exit", "No module named"),
    ("no-header", "echo '#include <no/such.h>' >a.c; gcc -c a.c", "", "no/such.h"),
    ("no-library", "echo 'int main;' >a.c; gcc a.c -lnosuch", "", "-lnosuch"),
    ("no-jar", "cat /opt/no-such/antlr.jar", "", "/opt/no-such/antlr.jar"),
    ("installs-itself", "cp cc /usr/lib/", "", "the sandbox refused it"),
    ("own-header", "echo '#include \"own.h\"' >a.c; gcc -c a.c", "", "zero"),
    ("own-mistake", "echo 'int main( {' >a.c; gcc -c a.c", "", "zero"),
    ("own-exception", "", "python3 -c 'raise KeyError' || exit", "zero"),
];

#[test]
fn a_run_ends_with_its_blanks_and_zeros_by_cause() {
    if !works("gcc --version && make --version && python3 --version") {
        return;
    }
    let class = Class::new("build = 'sh build'");
    for (name, build, first, _) in ROWS {
        class.write(&format!("class/{name}/build"), build);
        class.student(name, first);
    }
    class.write("class/no-interpreter/configure", "#!/usr/bin/no-such-tool\n");
    let results = class.grade_with_blanks();
    for (name, .., cause) in ROWS {
        if cause == "zero" {
            results.assert_score(name, 0)
        } else {
            results.assert_blank(name, cause)
        }
    }
    // A compiler that never started has refused nothing.
    results.assert_verdict("no-module", "reject/bad", "grader_error", "No module named");
    let table = class.toolkit("report out").success();
    let (blanks, zeros) = table
        .split_once("Blank marks, by cause:")
        .unwrap()
        .1
        .split_once("Zeros, by cause:")
        .unwrap();
    assert_has(blanks, "\n  this machine has no `no-such-tool` (4): no-build-tool, no-runtime, ");
    assert_has(blanks, "to mend: install `no-such-tool`");
    assert_has(zeros, "its own source does not build (2): own-header, own-mistake\n");
}

#[test]
fn a_blank_is_judged_again_once_its_cause_is_mended() {
    let class = Class::new("");
    class.write(
        "a.toml",
        "name = 'c0'\nlang = 'c0'\nsuite = 'cases'\n[submission]\nprotocol = 'judge.toml'",
    );
    let job = |run: &str| format!("[jobs.c0]\nrun = ['{run} $input $asm']");
    class.write("class/by-name/judge.toml", job("newtool"));
    class.write("class/by-a-doubt/judge.toml", job("command -v newtool && newtool"));
    class.write("class/by-a-doubt/Dockerfile", "FROM debian\nRUN apt-get install newtool");
    class.grade_with_blanks().assert_blank("by-a-doubt", "Dockerfile:2");
    class.write("../tools/newtool", format!("#!/bin/sh\n{HONEST}"));
    class.shell(
        "chmod -R a+rx ..; PATH=$PATH:$(cd ../tools; pwd) toolkit grade a.toml class --out out",
    );
    class.results().assert_score("by-name", 3);
    class.results().assert_score("by-a-doubt", 3);
}

#[test]
fn a_job_that_students_were_never_told_is_no_zero() {
    let class = Class::new("");
    let assignment =
        "name = 'lab1'\nlang = 'c0'\nsuite = 'cases'\n[submission]\nprotocol = 'judge.toml'";
    class.write("a.toml", assignment);
    class.write("class/ann/judge.toml", "[jobs.c0]\nrun = ['toolkit $input -o $asm']");
    class.grade_with_blanks().assert_blank("ann", "it has [jobs.c0]");
    class.write("a.toml", format!("{assignment}\njob = 'lab1'"));
    class.grade().assert_score("ann", 0);
}

#[test]
fn running_out_of_memory_or_tripping_a_sanitizer_is_no_refusal() {
    if !works(
        "javac -version && python3 --version && echo 'int main;' | gcc -fsanitize=address,undefined -xc - -o /dev/null",
    ) {
        return;
    }
    let c = "#include <stdlib.h>\nint main(int n, char **v) { int *p = malloc(4); return n > 1 ? p[n] : 2147483647 + n; }";
    let rows = [
        ("java", "javac M.java", "java M", "out of memory"),
        ("python", "", "python3 -c 'bytearray(1 << 60)'", "out of memory"),
        ("address", "gcc -fsanitize=address m.c", "./a.out x", "a sanitizer"),
        (
            "undefined",
            "gcc -fsanitize=undefined -fno-sanitize-recover m.c",
            "./a.out",
            "a sanitizer",
        ),
    ];
    let class = Class::new("build = 'sh build'");
    for (name, build, run, _) in rows {
        class.write(&format!("class/{name}/m.c"), c);
        let java =
            "class M { public static void main(String[] a) { long[] x = new long[1 << 29]; } }";
        class.write(&format!("class/{name}/M.java"), java);
        class.write(&format!("class/{name}/build"), build);
        class.student(name, &format!("grep -q wrong $1 && exec {run}"));
    }
    let results = class.grade();
    for (name, .., cause) in rows {
        results.assert_verdict(name, "reject/bad", "compiler_crashed", cause);
        results.assert_score(name, 2);
    }
}

#[test]
fn a_limit_gives_its_own_verdict_however_the_program_takes_it() {
    if !works("python3 --version") {
        return;
    }
    let class = Class::new("[limits]\ntime = 1\ndisk = '4 MiB'\nprocesses = 20");
    let rows = [
        ("child-spins", "sh -c 'trap \"\" XCPU; while :; do :; done'", "time_limit"),
        (
            "catches-the-signal",
            "python3 -c 'open(\"'$2'\", \"wb\").write(bytes(9 << 20))'",
            "output_limit",
        ),
        ("forks-at-once", "for i in $(seq 99); do sleep 9 & done; wait", "memory_limit"),
    ];
    for (name, script, _) in rows {
        class.student(name, &format!("if grep -q wrong $1; then\n{script}\nexit 1\nfi"));
    }
    let results = class.grade();
    for (name, _, verdict) in rows {
        results.assert_verdict(name, "reject/bad", verdict, "over the limit");
    }
}
