//! A verdict does not depend on the machine: it is the same everywhere, or blank.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::class::{
    Class, HONEST, Ran, TOOLKIT, assert_has, has_landlock, has_namespaces, is_root, works,
};

/// Keeps 150 MB alive while it makes garbage, and asks for its home.
const JAVA: &str = "class M { public static void main(String[] a) throws Exception {
    byte[][] kept = new byte[1500][];
    for (int i = 0; i < 15000; i++) kept[i % 1500] = new byte[100000];
    if (!new java.io.File(System.getProperty(\"user.home\"), \"a\").createNewFile()) new java.io.File(\"b\").delete();
    java.io.File.createTempFile(\"abc\", null);
} }";

/// Needs about 45 MB of stack, and shares 200 MB with four children.
const CPP: &str =
    "#include <cstdlib>\n#include <cstring>\n#include <sys/wait.h>\n#include <unistd.h>
int down(int n) { volatile char frame[200]; frame[0] = 1; return n ? down(n - 1) + frame[0] : 0; }
int main() {
    memset(malloc(200 << 20), down(200000), 200 << 20);
    for (int i = 0; i < 4; i++) if (!fork()) { usleep(150000); _exit(0); }
    while (wait(0) > 0) {}
}";

/// A submission: a file, its build, and what its compiler does first, on one case.
const STUDENTS: [(&str, &str, &str, &str, &str); 7] = [
    ("java", "M.java", JAVA, "javac M.java", "java M"),
    ("cpp", "m.cpp", CPP, "g++ m.cpp", "./a.out"),
    (
        "python",
        "m.py",
        "import getpass, tempfile; getpass.getuser(); tempfile.mkstemp()",
        "",
        "/usr/bin/python3 m.py",
    ),
    ("tmp", "m.c", "#include <stdio.h>\nint main() { return !tmpfile(); }", "gcc m.c", "./a.out"),
    (
        "renames",
        "m.py",
        "import os; os.mkdir('d'); os.rename('m.py', 'd/m.py')",
        "/usr/bin/python3 m.py 2>/dev/null",
        "true",
    ),
    (
        "loopback",
        "m.py",
        "from socket import *; s = create_server(('127.0.0.1', 0)); create_connection(s.getsockname())",
        "",
        "/usr/bin/python3 m.py",
    ),
    ("wrong", "m.cpp", "int main() { return 1; }", "g++ m.cpp", "./a.out"),
];

/// A way to start the grader, and the submissions that it may leave blank.
struct Host {
    /// Shell text before the command.
    start: &'static str,
    sandbox: &'static str,
    has_privileges: bool,
    may_leave_blank: &'static [&'static str],
}

const PLAIN: Host = Host { start: "", sandbox: "", has_privileges: true, may_leave_blank: &[] };
const NO_NAMESPACES: &str = "disable = ['namespaces']";
const FIRST_LANDLOCK: &str = "export TOOLKIT_TEST_HOST=landlock-1";

const HOSTS: [Host; 7] = [
    PLAIN,
    Host { start: "ulimit -Ss 1024", has_privileges: false, ..PLAIN },
    Host { start: "ulimit -s 8192", has_privileges: false, may_leave_blank: &["cpp"], ..PLAIN },
    Host { start: FIRST_LANDLOCK, ..PLAIN },
    Host { sandbox: NO_NAMESPACES, may_leave_blank: &["tmp", "loopback"], ..PLAIN },
    Host {
        start: "ulimit -Ss 65536",
        sandbox: NO_NAMESPACES,
        has_privileges: false,
        may_leave_blank: &["tmp", "loopback"],
    },
    Host {
        start: FIRST_LANDLOCK,
        sandbox: NO_NAMESPACES,
        may_leave_blank: &["tmp", "loopback", "renames"],
        ..PLAIN
    },
];

fn grade_on(host: &Host) {
    let class = Class::new(&format!(
        "build = 'sh build'\n[limits]\nmemory = '512 MiB'\n[sandbox]\n{}",
        host.sandbox
    ));
    for (name, file, text, build, first) in STUDENTS {
        class.write(&format!("class/{name}/{file}"), text);
        class.write(&format!("class/{name}/build"), build);
        class.student(name, &format!("if grep -q getint $1; then {first} || exit; fi"));
    }
    let toolkit = if host.has_privileges { class.command(TOOLKIT) } else { class.unprivileged() };
    let mut shell = class.command("sh");
    if !host.has_privileges && is_root() {
        std::os::unix::process::CommandExt::uid(&mut shell, 65534);
    }
    let script = format!("{}\nexec \"$0\" grade a.toml class --out out", host.start);
    let ran = Ran::from(shell.args(["-c", &script]).arg(toolkit.get_program()));
    let results = class.results();
    for (name, ..) in STUDENTS {
        if host.may_leave_blank.contains(&name) {
            assert!(results.of(name)["score"].is_null(), "{:#}", results.of(name));
            assert_has(&ran.stderr, "a mark that this could cost is left blank");
        } else {
            results.assert_score(name, if name == "wrong" { 2 } else { 3 });
        }
    }
    results.assert_verdict("wrong", "run/two", "rejected_valid", "status 1");
}

/// `TOOLKIT_TEST_RUNS` asks for more than one run on each host.
#[test]
fn every_host_gives_the_same_verdicts_or_blanks_under_load() {
    if !(works("javac -version && g++ --version && /usr/bin/python3 -V")
        && has_namespaces()
        && has_landlock())
    {
        return;
    }
    let runs = std::env::var("TOOLKIT_TEST_RUNS").map_or(HOSTS.len(), |it| it.parse().unwrap());
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                std::hint::spin_loop();
            }
        });
        let grade_all = || {
            for host in HOSTS.iter().cycle().take(runs) {
                grade_on(host);
            }
        };
        let graded = scope.spawn(grade_all).join();
        is_over.store(true, Ordering::Relaxed);
        graded.unwrap();
    });
}

#[test]
fn the_user_has_a_name_and_a_home() {
    if has_namespaces() {
        let class = Class::new("");
        class.student(
            "asks",
            "[ $(whoami) = student -a ~student = $HOME ] && touch ~/a /tmp/a || exit",
        );
        class.grade().assert_score("asks", 3);
    }
}

#[test]
fn the_stack_is_the_assignments() {
    let class = Class::new("[limits]\nstack = '3 MiB'");
    class.student("asks", "[ $(ulimit -s) = 3072 ] || exit");
    class.grade().assert_score("asks", 3);
}

#[test]
fn a_toolchain_in_a_private_home_works_or_is_named() {
    // Only root gives a sandbox a user of its own.
    if !(works("[ $(id -u) = 0 ]") && has_namespaces() && has_landlock()) {
        return;
    }
    for sandbox in ["", NO_NAMESPACES, "disable = ['namespaces', 'user']"] {
        let class = Class::new(&format!("[sandbox]\n{sandbox}"));
        class.write("../home/bin/owntool", format!("#!/bin/sh\n{HONEST}"));
        class.write("class/ann/cc", "exec owntool \"$@\"");
        let said = class.shell(&format!(
            "cp '{TOOLKIT}' ..; chmod -R a+rx ..; chmod 700 ../home
            PATH=$(cd ../home/bin; pwd):/usr/bin:/bin ../toolkit grade a.toml class --out out 2>&1 || true"
        ));
        if sandbox == NO_NAMESPACES {
            assert_eq!(said.matches("cannot run the tools in").count(), 1, "{said}");
            assert_has(&said, "/home to other users, or set `disable = [\"user\"]`");
            class.results().assert_blank("ann", "cannot run `owntool`");
        } else {
            class.results().assert_score("ann", 3);
        }
    }
}
