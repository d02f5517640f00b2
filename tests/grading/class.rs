//! A course in a temporary folder, whose name has a space and Chinese in it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub use crate::outside::works;

pub const TOOLKIT: &str = env!("CARGO_BIN_EXE_toolkit");

pub const ASSIGNMENT: &str = r#"name = "c0"
lang = "c0"
target = "navm"
suite = "cases"
[submission]
compile = "sh cc {source} {output}"
"#;

/// The last line of a compiler that is right.
pub const HONEST: &str = r#"exec toolkit --lang c0 "$1" -o "$2""#;

/// A line before that, with which it refuses `run/two`.
pub const FAILS_TWO: &str = "grep -q getint $1 && exit 1";

/// Shell functions for making repositories, whatever the settings of whoever runs the tests.
pub const GIT: &str = "export GIT_CONFIG_GLOBAL=/dev/null
    git() { command git -c user.name=s -c user.email=s@example.invalid -c protocol.file.allow=always \"$@\"; }
    commit() { git add -A; git commit -qm x; }
    commit_at() { git add -A; GIT_COMMITTER_DATE=$1 git commit -q --allow-empty -m x; }";

pub struct Class {
    pub root: PathBuf,
    _folder: TempDir,
}

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Class {
    pub fn empty() -> Class {
        let folder = TempDir::new().unwrap();
        let root = folder.path().canonicalize().unwrap().join("编译 课程");
        fs::create_dir(&root).unwrap();
        Class { root, _folder: folder }
    }

    /// Three cases: `run/one` prints 1, `run/two` prints its input twice over, and `reject/bad`.
    /// `more` goes at the end of the assignment, where the `[submission]` table is open.
    pub fn new(more: &str) -> Class {
        let class = Class::empty();
        class.write("a.toml", format!("{ASSIGNMENT}{more}"));
        class.write("cases/run/one.c0", "fn main() -> void { putint(1); putln(); }");
        class.write("cases/run/one.out", "1\n");
        class.write("cases/run/two.c0", "fn main() -> void { putint(2 * getint()); putln(); }");
        class.write("cases/run/two.in", "21\n");
        class.write("cases/run/two.out", "42\n");
        class.write("cases/reject/bad.c0", "fn main() -> void { wrong; }");
        class
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Puts top-level keys before the assignment's own.
    pub fn prepend(&self, keys: &str) {
        self.write("a.toml", format!("{keys}\n{}", self.read("a.toml")));
    }

    /// A compiler that runs `script`, and if it is still there compiles rightly.
    pub fn student(&self, name: &str, script: &str) {
        self.write(&format!("class/{name}/cc"), format!("{script}\n{HONEST}\n"));
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.root).env("PATH", search_path());
        command
    }

    /// The arguments are split at spaces.
    pub fn toolkit(&self, arguments: &str) -> Ran {
        Ran::from(self.command(TOOLKIT).args(arguments.split(' ')))
    }

    pub fn shell(&self, script: &str) -> String {
        Ran::from(self.command("bash").args(["-ec", script])).success()
    }

    pub fn grade(&self) -> Results {
        self.toolkit("grade a.toml class --out out").success();
        self.results()
    }

    /// Grades a class in which some mark is left blank.
    #[track_caller]
    pub fn grade_with_blanks(&self) -> Results {
        let ran = self.toolkit("grade a.toml class --out out");
        assert_eq!(ran.status, Some(1), "{}{}", ran.stdout, ran.stderr);
        self.results()
    }

    /// A `toolkit` command that has no privileges, whoever runs the tests.
    pub fn unprivileged(&self) -> Command {
        if !is_root() {
            return self.command(TOOLKIT);
        }
        // The checkout may be closed to that user.
        self.shell(&format!("cp -n '{TOOLKIT}' ..; chmod -R a+rwX .."));
        let mut command = self.command(self.path("../toolkit"));
        command.uid(65534).gid(65534).env("HOME", &self.root);
        command
    }

    pub fn results(&self) -> Results {
        Results(serde_json::from_str(&self.read("out/results.json")).unwrap())
    }
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn refuses(self, cause: &str) {
        assert_eq!(self.status, Some(2), "{cause}: {}{}", self.stdout, self.stderr);
        assert_has(&self.stderr, cause);
    }
}

pub struct Results(pub Value);

impl Results {
    pub fn submissions(&self) -> &[Value] {
        self.0["submissions"].as_array().unwrap()
    }

    #[track_caller]
    pub fn of(&self, name: &str) -> &Value {
        self.submissions()
            .iter()
            .find(|it| it["name"] == name)
            .unwrap_or_else(|| panic!("no {name} in {}", self.0))
    }

    #[track_caller]
    pub fn case(&self, name: &str, case: &str) -> &Value {
        self.of(name)["cases"].as_array().unwrap().iter().find(|it| it["name"] == case).unwrap()
    }

    #[track_caller]
    pub fn assert_score(&self, name: &str, score: impl Into<f64>) {
        assert_eq!(self.of(name)["score"].as_f64(), Some(score.into()), "{:#}", self.of(name));
    }

    /// `cause` is a part of the message or the log.
    #[track_caller]
    pub fn assert_verdict(&self, name: &str, case: &str, verdict: &str, cause: &str) {
        let found = self.case(name, case);
        assert_eq!(found["verdict"], verdict, "{name}: {found:#}");
        let said = ["message", "log"].map(|key| found[key].as_str().unwrap_or_default());
        assert_has(&said.join("\n"), cause);
    }

    /// `cause` is a part of the message of its first blank case.
    #[track_caller]
    pub fn assert_blank(&self, name: &str, cause: &str) {
        let graded = self.of(name);
        let blank = graded["cases"].as_array().unwrap().iter().find(|it| it["score"].is_null());
        assert!(graded["score"].is_null(), "{graded:#}");
        assert_has(blank.unwrap()["message"].as_str().unwrap(), cause);
    }

    #[track_caller]
    pub fn assert_note(&self, name: &str, note: &str) {
        assert_has(&self.of(name)["notes"].to_string(), note);
    }

    /// All that two runs must agree on.
    pub fn marks(&self) -> Vec<String> {
        let line = |graded: &Value| {
            let cases = graded["cases"].as_array().unwrap().iter();
            let cases: String =
                cases.map(|it| format!(" {} {}", it["verdict"], it["steps"])).collect();
            format!("{} {}{cases}", graded["name"], graded["score"])
        };
        self.submissions().iter().map(line).collect()
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

pub fn is_root() -> bool {
    fs::metadata("/proc/self").unwrap().uid() == 0
}

/// Whether a sandbox can have namespaces here. If not, as with [`works`].
pub fn has_namespaces() -> bool {
    works("unshare -rmpnf --mount-proc true")
}

/// Likewise for Landlock.
pub fn has_landlock() -> bool {
    works("grep -q landlock_create_ruleset /proc/kallsyms")
}

/// Ours, with the `toolkit` under test first.
fn search_path() -> String {
    format!("{}:{}", Path::new(TOOLKIT).parent().unwrap().display(), std::env::var("PATH").unwrap())
}
