//! `toolkit debug`, scripted from standard input.

use std::fs::{self, File};
use std::process::Command;

/// What the debugger prints for a program that reads `7 0`, and its exit status.
fn debug(name: &str, program: &str, flags: &[&str], script: &str) -> (String, Option<i32>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [(name, program), ("input", "7 0\n"), ("script", script)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let transcript = File::create(folder.path().join("transcript")).unwrap();
    let status = Command::new(env!("CARGO_BIN_EXE_toolkit"))
        .args(["debug", name, "--input", "input"])
        .args(flags)
        .current_dir(&folder)
        .stdin(File::open(folder.path().join("script")).unwrap())
        .stdout(transcript.try_clone().unwrap())
        .stderr(transcript)
        .status();
    (fs::read_to_string(folder.path().join("transcript")).unwrap(), status.unwrap().code())
}

#[track_caller]
fn assert_in_order(transcript: &str, parts: &[&str]) {
    parts.iter().fold(transcript, |rest, part| {
        rest.split_once(part)
            .unwrap_or_else(|| panic!("expected `{part}` next in:\n{transcript}"))
            .1
    });
}

#[test]
fn on_each_vm_stepping_back_from_a_fault_shows_the_value_that_caused_it() {
    let cases = [
        ("a.o0asm", "fn _start\nscan.i\nscan.i\ndiv.i", "div.i", "stack", "top: 0\n  top-1: 7\n"),
        (
            "a.mbcasm",
            "geti\ngeti\neval div\njump halt",
            "eval div",
            "stack",
            "top: 0\n  top-1: 7\n",
        ),
        ("a.asm", "geti\ngeti\neval 65540", "eval div", "stack", "top: 0\n  top-1: 7\n"),
        ("a.cby", "15 15 103", "BinOpDiv", "stack", "top: 0\n  top-1: 7\n"),
        (
            "a.tac",
            "zero = ASSIGN 0\nx = BINARY 7 div zero\nzero = ASSIGN 1",
            "7 div zero",
            "print zero",
            "zero = 0\n",
        ),
    ];
    for (name, program, instruction, command, value) in cases {
        let (transcript, status) =
            debug(name, program, &[], &format!("continue\nback\n{command}\n"));
        assert_in_order(
            &transcript,
            &["run-time error", "(debug) back\nstep ", instruction, value],
        );
        assert_eq!(status, Some(0));
    }
}

const SOURCE: &str = "\
fn ratio(a: int, b: int) -> int {
    return a / b;
}
fn main() -> void {
    let top: int = getint();
    let bottom: int = 2;
    while bottom >= 0 {
        putint(ratio(top, bottom));
        bottom = bottom - 1;
    }
}
";

#[test]
fn on_each_vm_source_has_lines_and_names() {
    for target in ["navm", "mandrill-ext", "mandrill-2026", "cilly-ext", "stvc"] {
        let script =
            "break 9\ncontinue 2\nprint bottom\nreverse\nprint bottom\nback 2\ndelete\ncontinue\n";
        let (transcript, status) = debug("a.c0", SOURCE, &["--target", target], script);
        let expected = [
            "line 9",
            "continue 2\n37\nbreakpoint 1",
            "bottom = 1\n",
            "bottom = 2\n",
            "=>     8 | putint(ratio(top, bottom));",
            // What was printed before going back is not printed again.
            "continue\nrun-time error: division by zero",
        ];
        assert_in_order(&transcript, &expected);
        assert_eq!(status, Some(0));
    }
}

#[test]
fn calls_can_be_entered_left_and_stepped_over() {
    let script = "break ratio\nc\nwhere\nvars\nframe 1\np top\nfinish\nstack\ndelete 1\nnext 3\nnext\nrestart\nlist\n";
    let (transcript, _) = debug("a.c0", SOURCE, &[], script);
    let expected = [
        "=> #0 ratio, line 2",
        "#1 main, line 8",
        "a = 7\nb = 2\n",
        "top = 7\n",
        "top: 3\n",
        "next 3\n3\n",
        "line 8",
        "next\n7\n",
        "line 9",
        "step 0:",
    ];
    assert_in_order(&transcript, &expected);
}

#[test]
fn a_wrong_command_is_explained_and_fails_a_script() {
    let script = "\u{feff}contineu\r\nbreak rato\nbreak 99\nframe 5\nprint x\nfinish\nstep x\nstepi 2 # fine\n";
    let (transcript, status) = debug("a.c0", SOURCE, &[], script);
    let expected = [
        "did you mean `continue`?",
        "did you mean `ratio`?",
        "no code at line 99",
        "has 1 frame",
        "no variable `x`",
        "no call is open",
        "expected a number",
        "step 2:",
    ];
    assert_in_order(&transcript, &expected);
    assert_eq!(status, Some(1));
}

#[test]
fn each_frame_on_the_mandrill_heap_shows_its_own_words() {
    let program =
        "dstore 4\njal 16\ngeti\ndlwrite 0\ndstore 8\njal 48\ndstore -3\ndlwrite 1\neval 7";
    let script = "continue\nprint local1\nframe 1\nprint local0\nmemory 65536 3\n";
    let (transcript, _) = debug("a.asm", program, &[], script);
    assert_in_order(&transcript, &["local1 = -3", "local0 = 7", "65536: 7\n65540: 0\n65544: -3\n"]);
}
