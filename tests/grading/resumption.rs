//! Nothing is lost, and nothing is done twice.

use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::class::{Class, TOOLKIT, assert_has};

/// Students who fail in different ways, or not at all.
pub fn mixed_class(size: usize) -> Class {
    let class = Class::new("");
    let scripts = [
        "",
        "grep -q getint $1 && exit 1",
        "exit 1",
        "sed s/21*/3/ $1 >x.c0; set -- x.c0 $2",
        "kill -SEGV $$",
    ];
    for number in 0..size {
        class.student(&format!("s{number:02}"), scripts[number % scripts.len()]);
    }
    class
}

#[test]
fn kills_at_random_moments_change_no_mark() {
    let class = mixed_class(30);
    let started = Instant::now();
    let clean = class.grade().marks();
    let whole = started.elapsed();
    class.shell("rm -r out; mkdir tmp");
    let (mut rng, mut kills) = (fastrand::Rng::with_seed(6), 0);
    loop {
        let mut command = class.command(TOOLKIT);
        // The scripts do not quote their paths, and this folder has a space in its own.
        command.args(["grade", "a.toml", "class", "--out", "out"]).env("TMPDIR", class.path("tmp"));
        let mut grader = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(whole.mul_f64(rng.f64() / 5.0) + Duration::from_millis(5 * kills));
        grader.kill().unwrap();
        let ended = grader.wait_with_output().unwrap();
        match ended.status.code() {
            None => kills += 1,
            Some(status) => break assert_eq!(status, 0, "{}", ended.stderr.escape_ascii()),
        }
    }
    assert!(kills > 0);
    assert_eq!(class.results().marks(), clean);
}

#[test]
fn only_what_has_changed_is_judged_again() {
    let class = mixed_class(4);
    class.prepend("check_suite = false");
    let judged = |more: &str, cases: &str| {
        let ran = class.toolkit(&format!("grade a.toml class --out out{more}"));
        assert_has(&ran.stderr, &format!("judged {cases},"));
        ran.success();
    };
    judged("", "12 cases");
    class.shell("cp -r class copy; rm -r class; mv copy class; touch cases/run/*");
    judged("", "0 cases");
    class.student("s02", "");
    judged("", "3 cases");
    class.results().assert_score("s02", 3);
    class.write("cases/run/two.in", "4");
    judged("", "4 cases");
    class.results().assert_score("s02", 2);
    class.write("a.toml", class.read("a.toml") + "[groups.run]\npoints = 20");
    judged("", "0 cases");
    class.results().assert_score("s02", 11);
    judged(" --regrade s01", "3 cases");
    class.shell("for record in out/progress/*.json; do echo '{' >$record; done; rm -r class/s03");
    judged("", "9 cases");
    assert_eq!(class.results().submissions().len(), 3);
}

#[test]
fn one_submission_uses_several_workers() {
    let class = Class::new("");
    for number in 0..8 {
        class.write(&format!("cases/accept/{number}.c0"), "fn main() -> void {}");
    }
    // Each copy counts its cases, and fails the last if it has had them all.
    class.student("alone", "sleep 0.2; echo >>count; [ $(wc -l <count) = 11 ] && exit 127");
    class.toolkit("grade a.toml class --out out --jobs 2").success();
    class.results().assert_score("alone", 11);
}
