//! The commands that we vouch for: our compiler, our VMs and staff's checker. Each still runs in a
//! process of its own and within limits, since what it reads comes from a student.

use std::fs;
use std::path::PathBuf;

use serde::Deserialize;
use toolkit_sandbox::{Budget, End, Finished, Job, Sandbox, Setup};
use toolkit_suites::files::set_mode;
use toolkit_suites::{At, Error, Result};

use super::ending::abnormal_end;
use super::link::with_time_for;
use super::scratch::{NEUTRAL_STEM, Scratch};
use super::site::Site;
use crate::assignment::GradedCase;
use crate::folders::text;
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

const STATS_FILE: &str = "stats.json";

/// Our VMs may need this many steps for each of a real machine's, in which staff gave the budget.
const STEPS_PER_INSTRUCTION: u64 = 10;

/// Each thread has its own.
pub struct TrustedRunner<'a> {
    scratch: &'a Scratch,
    /// Started on first use, and again after a failure.
    sandbox: Option<Sandbox>,
    folder: PathBuf,
    /// What its commands have taken so far.
    pub(super) seconds: f64,
}

/// A run that reached its end or a fault.
pub struct Run {
    pub stdout: Vec<u8>,
    pub status: i32,
    pub steps: Option<u64>,
    pub fault: Option<Outcome>,
}

#[derive(Deserialize)]
struct Stats {
    outcome: String,
    steps: Option<u64>,
}

impl<'a> TrustedRunner<'a> {
    pub fn new(scratch: &'a Scratch) -> Result<TrustedRunner<'a>> {
        let folder = scratch.new_folder()?;
        set_mode(&folder, 0o700).at(&folder)?;
        Ok(TrustedRunner { scratch, sandbox: None, folder, seconds: 0.0 })
    }

    pub(super) fn execute(&mut self, job: &Job, stdin: &[u8]) -> Result<Finished> {
        let start = || Sandbox::start(&self.scratch.program, &Setup::default());
        let mut sandbox = self.sandbox.take().map_or_else(start, Ok).map_err(Error::new)?;
        let finished = sandbox.run(job, stdin).map_err(Error::new)?;
        self.sandbox = Some(sandbox);
        self.seconds += finished.seconds;
        Ok(finished)
    }

    fn toolkit(&self, site: &Site<'_>, arguments: &[&str], budget: Budget) -> Job {
        let program = text(&self.scratch.program);
        let words =
            [program.as_str()].iter().chain(arguments).map(|&word| word.to_owned()).collect();
        let environment = vec![("PATH".to_owned(), site.search_path.clone())];
        Job { words, folder: self.folder.clone(), environment, budget }
    }

    pub(super) fn put(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.folder.join(name);
        // Some file systems write a file out at once if it is overwritten, but not if it is new.
        let _ = fs::remove_file(&path);
        fs::write(&path, bytes).at(&path)?;
        Ok(path)
    }

    /// A case's program as bytecode, for a student's VM.
    pub fn bytecode(&mut self, site: &Site<'_>, case: &GradedCase) -> Result<Vec<u8>> {
        let (source, target) = (&case.case.source, site.target_of(case));
        let has_extension =
            |wanted| source.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
        if has_extension(case.target.bytecode_extension) {
            return fs::read(source).at(source);
        }
        let verb: &[&str] = if has_extension(case.target.assembly_extension) {
            &["asm"]
        } else {
            &["--lang", &case.lang]
        };
        let job = self.toolkit(
            site,
            &[verb, &["--target", &target, "-"]].concat(),
            site.assignment.limits.build,
        );
        let finished = self.execute(&job, &fs::read(source).at(source)?)?;
        if finished.end != End::Exited(0) {
            return Err(Error::at(
                source,
                format!("does not compile: {}", first_line(&finished.stderr)),
            ));
        }
        Ok(finished.stdout)
    }

    pub(super) fn run(
        &mut self,
        site: &Site<'_>,
        case: &GradedCase,
        bytecode: &[u8],
    ) -> Result<Run, Stop> {
        let name = format!("{NEUTRAL_STEM}.{}", case.target.bytecode_extension);
        self.put(&name, bytecode)?;
        let mut steps = case.steps;
        if site.assignment.recipe.runs_linked_program() {
            steps = steps.saturating_mul(STEPS_PER_INSTRUCTION);
        }
        let budget = Budget {
            // The profile's own limit on the program's memory comes well before this.
            memory_bytes: 8 << 30,
            ..with_time_for(steps, site.assignment.limits.case)
        };
        let (target, steps) = (site.target_of(case), steps.to_string());
        let arguments =
            ["run", "--target", &target, "--max-steps", &steps, "--stats", STATS_FILE, &name];
        let finished =
            self.execute(&self.toolkit(site, &arguments, budget), &case.case.read_input()?)?;

        let stats_file = self.folder.join(STATS_FILE);
        let stats =
            fs::read(&stats_file).ok().and_then(|json| serde_json::from_slice::<Stats>(&json).ok());
        let _ = fs::remove_file(stats_file);
        let (End::Exited(status), Some(Stats { outcome, steps })) = (finished.end, stats) else {
            let failure = abnormal_end(&finished, &budget, Verdict::GraderError, Stage::Run);
            return Err(Outcome {
                message: format!("our VM did not finish: {}", failure.message),
                ..failure
            }
            .into());
        };
        let failure = |verdict, stage| {
            let outcome = Outcome::new(verdict, stage, first_line(&finished.stderr));
            Outcome { steps, ..outcome }.with_log(&finished.stderr)
        };
        let (verdict, stage) = match outcome.as_str() {
            "exited" | "fault" => {
                let has_fault = outcome == "fault";
                let fault =
                    if has_fault { Some(failure(Verdict::RuntimeError, Stage::Run)) } else { None };
                return Ok(Run { stdout: finished.stdout, status, steps, fault });
            }
            "load_error" => (Verdict::MalformedBytecode, Stage::Load),
            "step_limit" => (Verdict::TimeLimit, Stage::Run),
            "memory_limit" => (Verdict::MemoryLimit, Stage::Run),
            "output_limit" => (Verdict::OutputLimit, Stage::Run),
            _ => (Verdict::GraderError, Stage::Run),
        };
        Err(failure(verdict, stage).into())
    }
}

/// Without the heading that our own messages have.
pub fn first_line(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(&log[..log.len().min(300)]);
    let line = log.trim_start().lines().next().unwrap_or_default();
    line.trim_start_matches("run-time ").trim_start_matches("error: ").to_owned()
}
