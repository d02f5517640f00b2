//! A student's folder, whose name has all that a command could take for more than text.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::Builder::new().prefix("编译 a&b %PATH% 'c' ").tempdir().unwrap())
    }

    /// An assignment with the cases `run/one`, `run/two`, which reads, and `reject/bad`, and a
    /// project in `work`. `keys` are those of `[submission]`, and any tables after it.
    pub fn with_assignment(keys: &str) -> Folder {
        let folder = Folder::new();
        let head = "name = 'c0'\nlang = 'c0'\nsuite = 'cases'\ncheck_suite = false";
        folder.write("a.toml", format!("{head}\n[submission]\n{keys}"));
        folder.write("cases/run/one.c0", "fn main() -> void { putint(10); }");
        folder.write("cases/run/one.out", "10");
        folder.write("cases/run/two.c0", "fn main() -> void { putint(2 * getint()); }");
        folder.write("cases/run/two.in", "21\n");
        folder.write("cases/run/two.out", "42");
        folder.write("cases/reject/bad.c0", "fn main() -> void { wrong; }");
        folder.add_actor("work/compiler");
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Puts a copy of this program there.
    pub fn add_actor(&self, name: &str) {
        let path = self.path(&format!("{name}{EXE_SUFFIX}"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::copy(env::current_exe().unwrap(), path).unwrap();
    }

    /// On Windows it finds only the tools in `tools`, as on a new laptop.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_toolkit"));
        command.current_dir(&self.0).env("TOOLKIT_TEST_HOST", "macos");
        if cfg!(windows) {
            // A parent that is 64 bits wide passes the second on as the first.
            for variable in ["PATH", "ProgramFiles", "ProgramW6432", "LOCALAPPDATA"] {
                command.env(variable, self.path("tools"));
            }
        }
        command
    }

    /// The arguments are split at spaces.
    pub fn toolkit(&self, arguments: &str) -> Ran {
        Ran::from(self.command().args(arguments.split(' ')))
    }

    /// Checks `work`, and gives what `results.json` says of it.
    pub fn check(&self) -> Value {
        self.check_by(self.command(), "work")
    }

    pub fn check_by(&self, mut command: Command, work: &str) -> Value {
        let _ = fs::remove_dir_all(self.path("out"));
        let ran = Ran::from(command.args(["grade", "a.toml", work, "--single", "--out", "out"]));
        assert!(matches!(ran.status, Some(0 | 1)), "{ran:?}");
        let results: Value = serde_json::from_str(&self.read("out/results.json")).unwrap();
        results["submissions"][0].clone()
    }
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.stdout
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[track_caller]
pub fn assert_score(graded: &Value, score: f64) {
    assert_eq!(graded["score"].as_f64(), Some(score), "{graded:#}");
}

/// `part` is in the message or the log of `run/two`.
#[track_caller]
pub fn assert_two(graded: &Value, verdict: &str, part: &str) {
    let two =
        graded["cases"].as_array().unwrap().iter().find(|it| it["name"] == "run/two").unwrap();
    assert_eq!(two["verdict"], verdict, "{graded:#}");
    assert_has(
        &["message", "log"].map(|key| two[key].as_str().unwrap_or_default()).join("\n"),
        part,
    );
}

/// `part` is in a message, a log or a remedy.
#[track_caller]
pub fn assert_blank(graded: &Value, part: &str) {
    assert!(graded["score"].is_null(), "{graded:#}");
    assert_has(&format!("{graded:#}"), part);
}
