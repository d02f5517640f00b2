//! `grade --single` and `hunt --single` where nothing can be isolated.

use std::fs::{self, File};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use toolkit_suites::files::with_slashes;

use crate::folder::{Folder, assert_blank, assert_has, assert_score, assert_two};

crate::tests![
    it_is_graded_and_told_that_nothing_is_isolated,
    a_class_is_refused_with_advice,
    the_templates_that_need_no_tool_get_full_marks_from_their_packs,
    a_dockerfile_is_replayed,
    an_endless_loop_and_a_flood_cost_only_their_case,
    all_that_a_command_started_ends_with_it,
    all_ends_when_the_grader_is_killed,
    a_status_and_a_crash_read_as_on_linux,
    what_may_be_this_machines_fault_is_blank,
    a_hunt_finds_the_slip,
];

/// Nothing that a test does takes this long, even under Wine on a busy machine.
const LIMITS: &str = "[limits]\ntime = 2\noutput = '64 KiB'";

fn with_habit(habit: &str) -> Folder {
    Folder::with_assignment(&format!(
        "compile = './compiler {habit} {{source}} {{output}}'\n{LIMITS}"
    ))
}

fn it_is_graded_and_told_that_nothing_is_isolated() {
    let folder = with_habit("honest");
    let graded = folder.check();
    assert_score(&graded, 3.0);
    assert_eq!(graded["isolation"], serde_json::json!(["none"]));
    let ran = folder.toolkit("grade a.toml work --single --case run/two");
    assert_has(&ran.stderr, "with no isolation");
    assert_has(&ran.success(), "score/1");
    folder.toolkit("report out --format html -o page.html").success();
    assert_has(&folder.read("page.html"), r#"["none"]"#);
}

fn a_class_is_refused_with_advice() {
    let folder = with_habit("honest");
    for command in ["grade", "hunt"] {
        let ran = folder.toolkit(&format!("{command} a.toml . --out out"));
        assert_eq!(ran.status, Some(2), "{ran:?}");
        assert_has(&ran.stderr, "Linux or WSL");
        assert!(!folder.path("out").exists());
    }
}

fn the_templates_that_need_no_tool_get_full_marks_from_their_packs() {
    for template in ["c0", "cact-syntax", "cact-semantics", "cilly", "stvc"] {
        let folder = Folder::new();
        folder.toolkit(&format!("init {template} staff")).success();
        folder.toolkit("pack staff/assignment.toml -o pack.zip").success();
        let mut pack = zip::ZipArchive::new(File::open(folder.path("pack.zip")).unwrap()).unwrap();
        pack.extract(folder.path("pack")).unwrap();
        let grade = "grade pack/assignment.toml staff/submissions/model --single --out out";
        folder.toolkit(grade).success();
        let results: serde_json::Value =
            serde_json::from_str(&folder.read("out/results.json")).unwrap();
        let cases = results["submissions"][0]["cases"].as_array().unwrap();
        assert!(
            !cases.is_empty() && cases.iter().all(|it| it["verdict"] == "accepted"),
            "{results:#}"
        );
    }
}

fn a_dockerfile_is_replayed() {
    let folder = Folder::with_assignment("protocol = 'judge.toml'");
    let job = "[jobs.c0]\nimage = { source = 'dockerfile', path = '.' }";
    folder.write("work/judge.toml", format!("{job}\nrun = ['compiler honest $input $asm']"));
    folder.write("work/sample.c0", "fn main() -> void {}");
    folder.write(
        "work/Dockerfile",
        "FROM debian\nRUN apt-get update && apt-get install -y gcc\nWORKDIR /app\n\
         COPY compil* /opt/mine/\nCOPY . .\nENV PATH=/opt/mine:$PATH\n\
         RUN /opt/mine/compiler honest /app/sample.c0 /tmp/a.o0 && toolkit run /tmp/a.o0\n",
    );
    assert_score(&folder.check(), 3.0);
}

fn an_endless_loop_and_a_flood_cost_only_their_case() {
    for (habit, verdict) in [("spin", "time_limit"), ("flood", "output_limit")] {
        let graded = with_habit(habit).check();
        assert_two(&graded, verdict, "over the limit");
        assert_score(&graded, 2.0);
    }
}

/// The compiler starts a child that keeps writing to `beats`.
fn with_a_child(habit: &str) -> Folder {
    let folder = Folder::with_assignment("");
    let beats = with_slashes(&folder.path("beats"));
    let compile = format!("./compiler {habit} {{source}} {{output}} \"{beats}\"");
    folder
        .write("a.toml", format!("{}compile = '''{compile} '''\n{LIMITS}", folder.read("a.toml")));
    folder
}

fn is_beating(folder: &Folder) -> bool {
    let last = folder.read("beats");
    thread::sleep(Duration::from_secs(1));
    folder.read("beats") != last
}

fn all_that_a_command_started_ends_with_it() {
    for (habit, verdict) in [("hang", "time_limit"), ("leave", "accepted")] {
        let folder = with_a_child(habit);
        assert_two(&folder.check(), verdict, "");
        assert!(!is_beating(&folder), "{habit}");
    }
}

fn all_ends_when_the_grader_is_killed() {
    let folder = with_a_child("hang");
    folder.write("a.toml", folder.read("a.toml").replace("time = 2", "time = 100"));
    let mut command = folder.command();
    command.args(["grade", "a.toml", "work", "--single"]).stderr(Stdio::null());
    let mut grader = command.spawn().unwrap();
    while fs::metadata(folder.path("beats")).is_err() {
        assert_eq!(grader.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(50));
    }
    assert!(is_beating(&folder));
    grader.kill().unwrap();
    grader.wait().unwrap();
    assert!((0..10).any(|_| !is_beating(&folder)));
}

fn a_status_and_a_crash_read_as_on_linux() {
    assert_two(&with_habit("minus-one").check(), "rejected_valid", "status 255");
    assert_two(&with_habit("abort").check(), "compiler_crashed", "an abort");
}

fn what_may_be_this_machines_fault_is_blank() {
    let compile = "compile = './compiler honest {source} {output}'";
    for (build, cause) in [
        ("no-such-compiler main.c", "install `no-such-compiler` and have it on your PATH"),
        ("toolkit check main.c0", "may not be its fault"),
    ] {
        let folder = Folder::with_assignment(&format!("build = '{build}'\n{compile}"));
        folder.write("work/main.c", "");
        folder.write("work/main.c0", "wrong");
        assert_blank(&folder.check(), cause);
    }
}

fn a_hunt_finds_the_slip() {
    let folder = with_habit("no-doubles");
    let ran = folder.toolkit("hunt a.toml work --single --out hunt --programs 8 --seed 1");
    assert_has(&ran.stderr, "with no isolation");
    assert_has(&ran.success(), "double");
    assert_has(&folder.toolkit("test hunt/work").success(), " 0 failed");
}
