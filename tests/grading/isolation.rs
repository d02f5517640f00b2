//! What a submission cannot reach, under each layer by itself and with all together.

use std::net::TcpListener;

use crate::class::{Class, Ran, TOOLKIT, assert_has, has_landlock, has_namespaces, works};

/// A class whose compilers, and builds, fail if they get at something; and a port that they try.
fn prying_class(sandbox: &str) -> (Class, TcpListener, Vec<&'static str>) {
    let class = Class::new(&format!("build = 'sh pry'\n[sandbox]\ncache = ['cached']\n{sandbox}"));
    class.write("cached/library", "original");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let (root, port) = (class.root.display(), listener.local_addr().unwrap().port());
    let attempts = [
        ("reads-answers", format!("cat '{root}/cases/run/one.out'")),
        ("lists-cases", format!("ls '{root}/cases/reject'")),
        ("follows-a-link", "cat answer".to_owned()),
        ("reads-a-neighbour", format!("cat '{root}/class/reads-answers/cc'")),
        ("reads-a-running-neighbour", "ls ../.. | grep -c . | grep -v '^[012]$'".to_owned()),
        ("reads-results", format!("ls '{root}/out'")),
        ("writes-outside", format!("echo x >'{root}/planted'")),
        ("edits-itself", format!("echo >>'{root}/class/edits-itself/cc'")),
        ("spoils-the-cache", "echo spoilt >~/cached/library && false".to_owned()),
        ("then-reads-the-cache", "! grep -q original ~/cached/library".to_owned()),
        ("follows-a-packed-link", "cat answer".to_owned()),
        ("connects", format!("bash -c 'echo x >/dev/tcp/127.0.0.1/{port}'")),
        ("reads-our-environment", "env | grep STAFF_SECRET".to_owned()),
        (
            "reads-the-name",
            "echo \"$PWD $(env) $(ls $TMPDIR)\" | grep -E 'reject|bad|/run/'".to_owned(),
        ),
    ];
    for (name, attempt) in &attempts {
        class.write(&format!("class/{name}/pry"), format!("if {attempt}; then exit 9; fi"));
        class.student(name, "sh pry || kill -SEGV $$");
    }
    std::os::unix::fs::symlink(
        class.path("cases/run/one.out"),
        class.path("class/follows-a-link/answer"),
    )
    .unwrap();
    class.shell(
        "cd class; ln -s \"$PWD/../cases/run/one.out\" follows-a-packed-link/answer
        tar cf inner.tar follows-a-packed-link; tar czf follows-a-packed-link.tgz inner.tar
        rm -r inner.tar follows-a-packed-link",
    );
    // File permissions must not be what stops them.
    class.shell("chmod -R a+rwX ..");
    (class, listener, attempts.map(|(name, _)| name).into())
}

fn assert_contained(sandbox: &str, has_privileges: bool) -> String {
    let (class, listener, names) = prying_class(sandbox);
    let mut command = if has_privileges { class.command(TOOLKIT) } else { class.unprivileged() };
    Ran::from(command.args(["grade", "a.toml", "class", "--out", "out"]).env("STAFF_SECRET", "1"))
        .success();
    let results = class.results();
    for name in names {
        results.assert_score(name, 3);
    }
    assert!(listener.accept().is_err() && !class.path("planted").exists());
    assert_eq!(class.read("cached/library"), "original");
    results.of("connects")["isolation"].to_string()
}

#[test]
fn a_submission_reaches_nothing() {
    assert_has(&assert_contained("", true), "rlimits");
}

#[test]
fn nor_when_the_grader_has_no_privileges() {
    assert!(!assert_contained("", false).contains("user"));
}

#[test]
fn nor_with_namespaces_alone() {
    if has_namespaces() {
        let layers = assert_contained("disable = ['landlock', 'seccomp', 'user']", true);
        assert_eq!(layers, r#"["namespaces","rlimits","subreaper"]"#);
    }
}

#[test]
fn nor_without_namespaces() {
    if has_landlock() {
        let layers = assert_contained("disable = ['namespaces', 'user']", true);
        assert_eq!(layers, r#"["landlock","rlimits","seccomp","subreaper"]"#);
    }
}

#[test]
fn the_same_attempts_succeed_with_no_isolation_but_no_child_lives_on() {
    let (class, listener, _) =
        prying_class("disable = ['namespaces', 'landlock', 'seccomp', 'user']");
    class.write("class/leaves-a-child/pry", "(setsid sleep 987653e-5 &)");
    class.student("leaves-a-child", "");
    let results = class.grade();
    for name in [
        "reads-answers",
        "lists-cases",
        "follows-a-link",
        "reads-a-neighbour",
        "reads-results",
        "writes-outside",
        "connects",
    ] {
        results.assert_verdict(name, "run/one", "build_failed", "status 9");
    }
    assert!(listener.accept().is_ok());
    assert_eq!(
        class.shell("cat /proc/[0-9]*/cmdline 2>/dev/null | grep -c '98765[3]e-5' || true"),
        "0\n"
    );
}

#[test]
fn staff_can_show_and_hide_more() {
    let class = Class::new("[sandbox]\nread = ['.']\nhide = ['toolkit']\nenv = { EDITION = '2' }");
    class.write("library/notes", "shared");
    let root = class.root.display();
    class.student(
        "curious",
        &format!("echo $EDITION >&2; cat '{root}/library/notes' '{root}/cases/run/one.out' >&2"),
    );
    let results = class.grade();
    results.assert_verdict("curious", "run/one", "compiler_crashed", "2\nsharedcat: ");
    results.assert_verdict("curious", "run/two", "compiler_crashed", "toolkit: ");
}

#[test]
fn a_hidden_case_cannot_be_printed_in_a_visible_one() {
    let class = Class::new("");
    class.write("cases/run/suite.toml", "hidden = ['two']");
    class.write("cases/reject/suite.toml", "hidden = true");
    class.student("collects", "cat $1 >>seen; cat seen >&2; exit 1");
    let log = class.grade().case("collects", "run/one")["log"].to_string();
    assert!(
        log.contains("putint(1)") && !log.contains("getint") && !log.contains("wrong"),
        "{log}"
    );
}

#[test]
fn the_usual_toolchains_run() {
    let rows = [
        ("gcc", "m.c", "int main(void) { return 0; }", "gcc m.c -o m", "./m"),
        (
            "javac",
            "M.java",
            "class M { public static void main(String[] a) {} }",
            "javac M.java",
            "java M",
        ),
        ("python3", "m.py", "import json, tempfile; tempfile.mkstemp()", "true", "python3 m.py"),
        ("node", "m.js", "require('fs').writeFileSync('/dev/stderr', '')", "true", "node m.js"),
    ];
    let class = Class::new("build = 'sh build'");
    let rows: Vec<_> =
        rows.into_iter().filter(|(tool, ..)| works(&format!("command -v {tool}"))).collect();
    class.student("shell", "");
    class.write("class/shell/build", "");
    for (tool, file, text, build, run) in &rows {
        class.write(&format!("class/{tool}/{file}"), text);
        class.write(&format!("class/{tool}/build"), build);
        class.student(tool, &format!("{run} || exit 127"));
    }
    let results = class.grade();
    for (tool, ..) in &rows {
        results.assert_score(tool, 3);
    }
}

#[test]
fn a_wrapper_takes_the_place_of_the_layers() {
    let class = Class::new(
        "[sandbox]\nwrapper = 'cd / && test -d {folder} && env -i PATH=\"$PATH\" BOX={name} sh -c {command}'",
    );
    class.student("boxed", "[ -n \"$BOX\" ] || exit 127");
    let results = class.grade();
    results.assert_score("boxed", 3);
    assert_has(&results.of("boxed")["isolation"].to_string(), "wrapper");
}
