//! Running one process and reading its CPU time and peak memory from the kernel.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use wait4::Wait4;

#[derive(Clone, Debug)]
pub struct Job {
    program: PathBuf,
    arguments: Vec<OsString>,
    input: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug)]
pub struct Measure {
    /// User and system time.
    pub seconds: f64,
    pub megabytes: f64,
    /// A child's peak memory starts from ours, so we keep a hash of its output and not the output.
    pub output: u64,
}

impl Job {
    pub fn new(program: impl Into<PathBuf>) -> Job {
        Job { program: program.into(), arguments: Vec::new(), input: None }
    }

    pub fn toolkit() -> Job {
        Job::new(env!("CARGO_BIN_EXE_toolkit"))
    }

    pub fn on_path(name: &str) -> Option<Job> {
        let folders = std::env::var_os("PATH")?;
        std::env::split_paths(&folders)
            .map(|it| it.join(name))
            .find(|it| it.is_file())
            .map(Job::new)
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Job {
        self.arguments.push(argument.as_ref().to_owned());
        self
    }

    pub fn args(self, arguments: &[&str]) -> Job {
        arguments.iter().fold(self, Job::arg)
    }

    /// Standard input comes from this file, if there is one.
    pub fn reading(self, input: PathBuf) -> Job {
        Job { input: input.exists().then_some(input), ..self }
    }

    pub fn run(&self) -> Measure {
        let input =
            self.input.as_ref().map_or_else(Stdio::null, |path| File::open(path).unwrap().into());
        let mut command = Command::new(&self.program);
        let mut child =
            command.args(&self.arguments).stdin(input).stdout(Stdio::piped()).spawn().unwrap();
        let output = hash(child.stdout.take().unwrap());
        let ended = child.wait4().unwrap();
        assert!(ended.status.success(), "{self:?} failed");
        let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        Measure { seconds, megabytes: ended.rusage.maxrss as f64 / 1e6, output }
    }

    /// What `--stats` says of a `toolkit run`.
    pub fn stats(&self, file: &Path) -> (Measure, serde_json::Value) {
        let measure = self.clone().arg("--stats").arg(file).run();
        (measure, serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap())
    }
}

/// The fastest run of each job. They take turns, so that a busy moment falls on all alike.
pub fn best_of<const N: usize>(rounds: usize, jobs: [&Job; N]) -> [Measure; N] {
    let mut best = jobs.map(Job::run);
    for _ in 1..rounds {
        for (best, job) in best.iter_mut().zip(jobs) {
            let again = job.run();
            assert_eq!(again.output, best.output, "{job:?} printed something else this time");
            best.seconds = best.seconds.min(again.seconds);
        }
    }
    best
}

/// CR LF counts as LF, since C0's line end differs between targets.
pub fn hash(mut source: impl Read) -> u64 {
    let (mut hasher, mut buffer) = (DefaultHasher::new(), [0; 1 << 16]);
    while let length @ 1.. = source.read(&mut buffer).unwrap() {
        for &byte in &buffer[..length] {
            if byte != b'\r' {
                hasher.write_u8(byte);
            }
        }
    }
    hasher.finish()
}
