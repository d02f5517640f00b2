//! The `link` stage, with the host's own C compiler.

use crate::class::{ASSIGNMENT, Class, HONEST, assert_has, works};

const LINK: &str = "extension = 'c'\nlink = 'cc {output} {assignment}/rt/lib.c -o {program}'";

/// Students' compilers write C. `one` must return 1, and `high` must print 7 and return 139.
fn class(keys: &str) -> Class {
    let class = Class::empty();
    let top = "name = 'a'\nlang = 'cact'\nsuite = 'cases'\n[submission]";
    class.write("a.toml", format!("{top}\ncompile = 'sh cc {{source}} {{output}}'\n{keys}"));
    class.write("rt/lib.c", "#include \"lib.h\"\nvoid print_int(int n) { printf(FORMAT, n); }");
    class.write("rt/lib.h", "#include <stdio.h>\n#define FORMAT \"%d\\n\"");
    class.write("cases/one.cact", "int main() { return 1; }");
    class.write("cases/one.out", "");
    class.write("cases/one.exit", "1");
    class.write("cases/high.cact", "int main() { print_int(7); return 139; }");
    class.write("cases/high.out", "7\n");
    class.write("cases/high.exit", "139");
    class.write("class/right/cc", "echo 'void print_int(int);' | cat - $1 >$2");
    class.write("class/junk/cc", "echo junk >$2");
    class
}

#[test]
fn a_failed_link_and_a_signal_are_no_exit_status() {
    if !works("cc --version") {
        return;
    }
    for run in ["", "run = '{program} 2>/dev/null'", "run = 'cat {input} | {program}'"] {
        let class = class(&format!("{LINK}\n{run}"));
        let crash = r#"int main() { puts("7"); fflush(0); return *(volatile int *)0; }"#;
        class.write("class/crash/cc", format!("echo '#include <stdio.h>\n{crash}' >$2"));
        let results = class.grade();
        results.assert_score("right", 2);
        results.assert_verdict("junk", "one", "link_failed", "program.c:1");
        assert_eq!(results.case("junk", "one")["stage"], "link");
        results.assert_verdict("crash", "high", "runtime_error", "signal 11");
    }
}

#[test]
fn a_command_that_cannot_work_is_named_before_the_class() {
    if !works("cc --version") {
        return;
    }
    let rows = [
        (LINK.replace("'cc ", "'no-such-cc "), "this machine has no `no-such-cc`"),
        (LINK.replace("lib.c", "gone.c"), "{assignment}/rt/gone.c: No such file"),
        (LINK.replace("-o", "--no-such-flag -o"), "`link` cannot work"),
        (format!("{LINK}\nrun = 'no-such-qemu {{program}}'"), "`run` needs it"),
        (format!("{LINK}\nrun = 'false {{program}}'"), "`run` works on none"),
        ("link = 'false {program}'".to_owned(), "`link` works on none"),
    ];
    for (keys, cause) in rows {
        let class = class(&keys);
        class.shell("rm cases/one.*");
        let ran = class.toolkit("grade a.toml class --out out");
        assert_has(ran.stderr.lines().next().unwrap(), cause);
        class.results().assert_blank("right", cause);
    }
}

#[test]
fn a_slip_in_a_command_is_an_error() {
    let rows = [
        (
            "link = 'cc {output} {runtime} -o {program}'",
            "link: this command has no placeholder {runtime}",
        ),
        ("link = 'cc {output}'", "link: {program} is missing"),
        ("link = 'cc -o {program}'\nrun = 'vm {bytecode}'", "no placeholder {bytecode}"),
        ("link = 'cp {assignment}/cases/one.out {program}'", "that students may see"),
        ("extension = 'a/b'", "extension: expected letters"),
    ];
    for (keys, cause) in rows {
        class(keys).toolkit("grade a.toml class --out out").refuses(cause);
    }
    let class = class(LINK);
    class.prepend("compare = 'status-line'");
    class.toolkit("grade a.toml class --out out").refuses("keep theirs in NAME.exit");
}

#[test]
fn the_assignments_folder_shows_only_what_is_named_and_a_change_is_judged_again() {
    if !works("cc --version") {
        return;
    }
    let class = class(LINK);
    class.write("answers/one.txt", "");
    class.write(
        "class/lists/cc",
        "cd $TOOLKIT_ASSIGNMENT; touch rt/x 2>&-; echo $(find . | sort) >&2; exit 1",
    );
    let results = class.grade();
    assert_eq!(results.case("lists", "one")["log"], ". ./rt ./rt/lib.c ./rt/lib.h");
    class.write("rt/lib.h", class.read("rt/lib.h").replace("%d", "<%d>"));
    class.grade().assert_verdict("right", "high", "wrong_answer", "<7>");
}

#[test]
fn the_tools_of_link_are_there_beside_an_image_and_in_a_wrapper() {
    if !works("cc --version") {
        return;
    }
    let class = class(LINK);
    let call = "compile = 'sh cc {source} {output}'";
    class.write("b.toml", class.read("a.toml") + "\n[sandbox]\nwrapper = 'sh -c {command}'");
    class.write("a.toml", class.read("a.toml").replace(call, "protocol = 'judge.toml'"));
    class.shell("rm -r class/junk");
    let job =
        "[jobs.a]\nimage = { source = 'dockerfile', path = '.' }\nrun = ['sh cc $input $asm']";
    class.write("class/right/judge.toml", job);
    class.write("class/right/Dockerfile", "FROM scratch\nWORKDIR /app\nCOPY cc .");
    class.grade().assert_score("right", 2);
    class.toolkit("grade b.toml class --out out").success();
    class.results().assert_score("right", 2);
}

#[test]
fn with_a_target_the_linked_program_runs_on_our_vm() {
    let class = Class::new("");
    class.write("a.toml", format!("{ASSIGNMENT}link = 'toolkit asm {{output}} -o {{program}}'"));
    class.write("class/right/cc", format!("{HONEST} --emit asm"));
    class.write("class/junk/cc", "toolkit check $1 && echo junk >$2");
    let results = class.grade();
    results.assert_score("right", 3);
    assert!(results.of("right")["steps"].as_u64().unwrap() > 0);
    results.assert_verdict("junk", "run/one", "link_failed", "");
}
