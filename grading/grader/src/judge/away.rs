//! What differs when a student checks their own work on Windows or macOS, for a course that grades
//! on Linux.
//!
//! Their commands were written for Linux. Where we can, we give those what they expect. Where we
//! cannot, a failure is no evidence against the student, and its mark is blank.

use std::borrow::Cow;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use toolkit_sandbox::{End, Finished, System, find_program, signals, toolchain_variables};
use toolkit_suites::files::set_mode;
use toolkit_suites::shell::single_quoted;
use toolkit_suites::{At, Result};

use super::runtimes::Variables;
use crate::cause::{Blank, Cause};
use crate::folders::text;

/// The remedy for whatever only the course's own system can settle.
pub const TRY_LINUX: &str = "check it on Linux or under WSL, as the course will";

/// Linux's name for a tool, and the names that it may have here.
const OTHER_NAMES: [(&str, &[&str]); 7] = [
    ("python3", &["python", "py"]),
    ("python", &["python3", "py"]),
    ("pip3", &["pip"]),
    ("pip", &["pip3"]),
    ("make", &["mingw32-make"]),
    ("cc", &["gcc", "clang"]),
    ("c++", &["g++", "clang++"]),
];

/// What is said once, at the start.
pub fn warning() -> String {
    format!(
        "on {} your work runs with no isolation, and only its time and output are limited",
        System::here()
    )
}

/// Gives each tool that has another name here a script in `bin` under Linux's.
pub fn add_stand_ins(bin: &Path) -> Result<()> {
    let working = |name: &&str| find_program(name).filter(|program| !is_advertisement(program));
    for (name, others) in OTHER_NAMES {
        if working(&name).is_none()
            && let Some(program) = others.iter().find_map(working)
        {
            let script = format!("#!/bin/sh\nexec {} \"$@\"\n", single_quoted(&text(&program)));
            let path = bin.join(name);
            fs::write(&path, script).and_then(|()| set_mode(&path, 0o755)).at(&path)?;
        }
    }
    Ok(())
}

/// Windows comes with a `python` and a `python3` that only point to the Microsoft Store.
fn is_advertisement(program: &Path) -> bool {
    let version = || Command::new(program).arg("--version").stdin(Stdio::null()).output();
    program.iter().any(|folder| folder == "WindowsApps")
        && !version().is_ok_and(|it| it.status.success())
}

/// What is laid over the student's own environment, which their tools need. A Dockerfile gets a home
/// of its own, so that what it writes or installs there leaves theirs alone.
pub fn variables(temporary: &Path, image_home: Option<&Path>) -> Variables {
    let mut variables = Variables::new();
    let mut set = |name: &str, value: &str| variables.insert(name.to_owned(), value.to_owned());
    // Older versions of macOS have no `C.UTF-8`.
    set("LANG", if cfg!(target_os = "macos") { "en_US.UTF-8" } else { "C.UTF-8" });
    if System::here() == System::Windows {
        set("TEMP", &temporary.to_string_lossy());
        set("TMP", &temporary.to_string_lossy());
        // They would use the system's code page, such as GBK.
        set("PYTHONUTF8", "1");
        set(
            "JAVA_TOOL_OPTIONS",
            "-Dfile.encoding=UTF-8 -Dstdout.encoding=UTF-8 -Dstderr.encoding=UTF-8",
        );
    }
    if let Some(home) = image_home {
        let packages = text(&home.join("python-packages"));
        set("HOME", &text(home));
        set("PIP_TARGET", &packages);
        set("PYTHONPATH", &packages);
        for (name, folder) in toolchain_variables() {
            set(name, &folder.to_string_lossy());
        }
    }
    variables
}

/// The remedy for a tool that this machine lacks.
pub fn how_to_get(tool: &str) -> String {
    let comes_with_git =
        ["sh", "bash", "cat", "chmod", "cp", "find", "grep", "ls", "mkdir", "mv", "rm", "sed"];
    if System::here() == System::Windows && comes_with_git.contains(&tool) {
        format!("install Git for Windows, which has it, or {TRY_LINUX}")
    } else {
        format!("install `{tool}` and have it on your PATH, or {TRY_LINUX}")
    }
}

/// For a project that does not build here, or accepts no program.
pub fn nothing_works() -> Blank {
    let summary = format!("it does not work on {}, which may not be its fault", System::here());
    Cause::new(summary, format!("mend what its log shows, or {TRY_LINUX}")).because("")
}

/// For a program that is linked and run here, though it was compiled for Linux.
pub fn linked_for_linux() -> Blank {
    let summary = format!("`link` and `run` are meant for Linux, and this is {}", System::here());
    Cause::new(summary, TRY_LINUX).because("")
}

/// For a crash that more stack might have prevented.
pub fn small_stack() -> Blank {
    let summary =
        format!("it crashed, and {} gives it less stack than the course does", System::here());
    Cause::new(summary, format!("look for a bad pointer or an endless recursion, or {TRY_LINUX}"))
        .because("")
}

/// How a command would have ended on Linux. MinGW's `abort` exits with status 3, and an uncaught
/// exception would then pass for the refusal of a program.
pub fn end_on_linux(finished: &Finished) -> End {
    if System::here() == System::Windows && finished.end == End::Exited(3) {
        let said = String::from_utf8_lossy(&finished.stderr);
        if said.contains("terminate called") || said.contains("Assertion failed") {
            return End::Signalled(signals::SIGABRT);
        }
    }
    finished.end
}

/// Whether Windows seems to have put a CR before each LF, as it does for a stream in text mode.
fn is_in_text_mode(bytes: &[u8]) -> bool {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"));
    System::here() == System::Windows
        && bytes.contains(&b'\n')
        && lines.all(|line| line.ends_with(b"\r\n"))
}

/// What a submission would have printed on Linux.
pub fn with_linux_line_ends(printed: &[u8]) -> Cow<'_, [u8]> {
    if System::here() != System::Windows {
        return printed.into();
    }
    let mut bytes = Vec::with_capacity(printed.len());
    for line in printed.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_suffix(b"\r\n") {
            Some(start) => bytes.extend([start, b"\n"].concat()),
            None => bytes.extend(line),
        }
    }
    bytes.into()
}

/// For binary output that has failed, if text mode may have spoilt it. Linux has no such mode.
pub fn spoilt_by_text_mode(product: &[u8]) -> Option<Blank> {
    let remedy =
        format!("open the file in binary mode, as with \"wb\" or ios::binary, or {TRY_LINUX}");
    let cause = Cause::new("Windows may have put a byte 13 before each 10 in its bytecode", remedy);
    if product.contains(&0) && is_in_text_mode(product) { Some(cause.because("")) } else { None }
}
