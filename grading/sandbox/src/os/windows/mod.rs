//! Running a command on Windows, though it was written for `sh` on Linux.
//!
//! | Modules | Job |
//! |---|---|
//! | `plain`, `words` | Reading the commands that need no shell |
//! | `programs` | Finding `sh`, and the file that a name stands for |
//! | `runner` | Running a plain command ourselves, and handing any other to `sh` |
//! | `job_object`, `status` | Holding the processes together, and telling how one ended |

mod job_object;
mod plain;
mod programs;
mod runner;
mod status;
mod words;

use std::{env, io};

use job_object::JobObject;
pub use job_object::silence_crashes;
pub use programs::{program_at, with_shell_tools};
use runner::Runner;

use crate::launch::{Ended, Look, Streams};
use crate::{End, Job, Resource};

/// Runs a job in a job object of its own, and then ends all that is in it.
pub fn run(job: &Job, streams: &Streams, look: &mut Look<'_>) -> io::Result<Ended> {
    let processes = JobObject::new()?;
    let mut runner = Runner::new(&processes, &job.environment, look);
    let end = runner.program(&job.words, &job.folder, streams)?;
    let may_lack_stack = runner.may_lack_stack;
    processes.end_all()?;
    Ok(Ended { end, cpu_seconds: processes.usage().cpu_seconds, may_lack_stack })
}

/// Runs a command of the user's own as `sh` would, until it ends or `exceeded` names a limit.
pub fn run_script(
    script: &str,
    variables: &[(String, String)],
    streams: &Streams,
    mut exceeded: impl FnMut() -> Option<Resource>,
) -> io::Result<End> {
    let processes = JobObject::new()?;
    let look: &mut Look<'_> = &mut |_| exceeded().map(End::Exhausted);
    let words = ["sh", "-c", script].map(str::to_owned);
    let end =
        Runner::new(&processes, variables, look).program(&words, &env::current_dir()?, streams);
    processes.end_all()?;
    end
}
