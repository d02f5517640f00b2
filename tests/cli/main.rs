//! The command line, as a user meets it.

mod commands;
mod editions;
mod generate;
mod limits;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod manual;
#[path = "../support/outside.rs"]
mod outside;
mod profiles;
mod saved_files;
mod sysy;
mod verdicts;

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const TOOLKIT: &str = env!("CARGO_BIN_EXE_toolkit");

/// A folder with a `toolkit` to test in place of ours, such as one that starts Wine.
fn other_build() -> Option<PathBuf> {
    env::var_os("TOOLKIT_TEST_BIN").map(PathBuf::from)
}

/// A scratch folder in which shell commands find `toolkit` on `PATH`.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Finished {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    /// The name has a space and Chinese in it, as users' folders do.
    fn new() -> Folder {
        Folder(tempfile::Builder::new().prefix("编译 作业").tempdir().unwrap())
    }

    fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path(name)).unwrap()).into_owned()
    }

    fn run(&self, script: &str) -> Finished {
        let ours = Path::new(TOOLKIT).parent().unwrap().to_owned();
        let mut folders = vec![other_build().unwrap_or(ours)];
        folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        let path = env::join_paths(folders).unwrap();
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-ec", script])
            .current_dir(&self.0)
            .env("PATH", path)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Finished {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Gives the standard output of a script that must succeed.
    #[track_caller]
    fn output(&self, script: &str) -> String {
        let finished = self.run(script);
        assert_eq!(finished.status, Some(0), "{script}\n{}{}", finished.stdout, finished.stderr);
        finished.stdout
    }

    #[track_caller]
    fn fails(&self, script: &str, status: i32, message: &str) -> Finished {
        let finished = self.run(script);
        assert!(
            finished.status == Some(status) && finished.stderr.contains(message),
            "{script}\n{finished:?}"
        );
        finished
    }
}

const DOUBLER: &str = "fn main() -> void { putint(getint() * 2); }\n";
