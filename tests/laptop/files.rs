//! Paths, streams and names, which differ most between systems.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use zip::write::SimpleFileOptions;

use crate::folder::{Folder, Ran, assert_blank, assert_has, assert_score};

crate::tests![
    every_byte_passes_through_the_streams,
    a_file_is_replaced_by_its_whole_path,
    cases_are_named_with_slashes,
    large_frames_and_deep_recursion_run_as_native_code,
    an_outside_vm_gets_its_path_as_text,
    names_that_this_disk_takes_for_one_leave_the_mark_blank,
];

const DOUBLER: &str = "fn main() -> void { putint(getint() * 2); }";

fn every_byte_passes_through_the_streams() {
    let folder = Folder::new();
    let echo = "let n: int = 258; while n > 0 { putchar(getchar()); n = n - 1; }";
    folder.write("echo.c0", format!("fn main() -> void {{ {echo} }}"));
    let source = File::open(folder.path("echo.c0")).unwrap();
    let bytecode = folder.command().args(["--lang", "c0"]).stdin(source).output().unwrap().stdout;
    folder.toolkit("echo.c0").success();
    assert_eq!(bytecode, fs::read(folder.path("echo.o0")).unwrap());

    let bytes: Vec<u8> = (0..=255).chain(*b"\r\n").collect();
    let mut command = folder.command();
    command.args(["run", "echo.o0"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(&bytes).unwrap();
    // navm prints a character in UTF-8.
    let expected = String::from_iter(bytes.into_iter().map(char::from));
    assert_eq!(child.wait_with_output().unwrap().stdout, expected.as_bytes());
}

fn a_file_is_replaced_by_its_whole_path() {
    let folder = Folder::new();
    let (source, output) = (folder.path("我的 程序.c0"), folder.path("结果 1.o0"));
    fs::write(&source, "fn main() -> void { putint(7); }").unwrap();
    fs::write(&output, "older").unwrap();
    Ran::from(folder.command().arg(&source).arg("-o").arg(&output)).success();
    assert_eq!(Ran::from(folder.command().arg("run").arg(&output)).success(), "7");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    let ran = Ran::from(folder.command().arg(&source).args(["-o", "我的 程序.c0"]));
    assert_has(&ran.stderr, "would be overwritten");
}

fn cases_are_named_with_slashes() {
    let folder = Folder::with_assignment("compile = './compiler honest {source} {output}'");
    folder.write("cases/run/深 层/three.c0", "fn main() -> void {}");
    folder.write("cases/run/深 层/three.out", "3");
    assert_has(&folder.check().to_string(), r#""name":"run/深 层/three""#);
    folder.toolkit("pack a.toml -o pack.zip").success();
    let mut pack = zip::ZipArchive::new(File::open(folder.path("pack.zip")).unwrap()).unwrap();
    assert!(pack.by_name("cases/run/深 层/three.c0").is_ok());
}

/// Each frame holds more values across its call than fit in three pages of stack.
fn large_frames_and_deep_recursion_run_as_native_code() {
    let each = |part: fn(usize) -> String| String::from_iter((0..2000).map(part));
    let locals = each(|n| format!("int a{n} = g[{n}];"));
    let mix = each(|n| format!("r = r * 3 + a{n};"));
    let folder = Folder::new();
    folder.write(
        "a.sy",
        format!(
            "int g[2000];
             int f(int n) {{ if (n == 0) return 1; {locals} g[n] = n; int r = f(n - 1); {mix} return r; }}
             int down(int n) {{ if (n == 0) return 0; return down(n - 1) * 3 % 7 + 1; }}
             int main() {{ putint(f(50)); putint(down(300000)); return 0; }}"
        ),
    );
    let run =
        |engine| folder.toolkit(&format!("run a.sy --engine {engine} --stats s.json")).success();
    assert_eq!(run("interpreter"), run("native"));
    assert_has(&folder.read("s.json"), r#""engine":"native""#);
}

fn an_outside_vm_gets_its_path_as_text() {
    let folder = Folder::new();
    fs::create_dir(folder.path("tools")).unwrap();
    let vm = folder.path("tools/vm").with_extension(std::env::consts::EXE_EXTENSION);
    fs::copy(env!("CARGO_BIN_EXE_toolkit"), vm).unwrap();
    folder.write("vm.toml", "extends = 'navm'\nvm.command = 'tools/vm run {bytecode}'");
    folder.write("cases/two.c0", DOUBLER);
    folder.write("cases/two.in", "21");
    folder.write("cases/two.out", "42");
    let toolkit = |arguments: &str| {
        let mut command = folder.command();
        command.envs(["TMPDIR", "TMP"].map(|name| (name, folder.path("tools"))));
        Ran::from(command.args(arguments.split(' ')))
    };
    assert_eq!(toolkit("test cases --target vm.toml").success(), "1 passed, 0 failed, 0 skipped\n");
    assert_eq!(toolkit("run cases/two.c0 --target vm.toml --input cases/two.in").success(), "42");

    folder.write("loop.c0", "fn main() -> void { while 1 {} }");
    let endless = "exec tools/vm run --max-steps 1000000000000 {bytecode}";
    folder.write(
        "vm.toml",
        format!("extends = 'navm'\nvm = {{ command = '{endless}', timeout = 1 }}"),
    );
    assert_has(&toolkit("run loop.c0 --target vm.toml").stderr, "time limit");
}

/// An archive with a compiler that works, and an empty file of each name.
pub fn write_archive(folder: &Folder, names: &[&str]) {
    let mut archive = zip::ZipWriter::new(File::create(folder.path("work.zip")).unwrap());
    for name in names.iter().chain(&["cc"]) {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
    }
    archive.write_all(br#"exec toolkit --lang c0 "$1" -o "$2""#).unwrap();
    archive.finish().unwrap();
}

fn names_that_this_disk_takes_for_one_leave_the_mark_blank() {
    let folder = Folder::with_assignment("compile = 'sh cc {source} {output}'");
    write_archive(&folder, &["lexer.h", "Lexer.h"]);
    let graded = folder.check_by(folder.command(), "work.zip");
    if folder.path("A.TOML").exists() {
        assert_blank(&graded, "only in letter case");
    } else {
        assert_score(&graded, 3.0);
    }
}
