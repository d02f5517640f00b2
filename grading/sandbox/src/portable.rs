//! The supervisor of systems other than Linux. It isolates nothing, and holds a command to its time
//! and its output.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use crate::job::KEPT_ERROR_BYTES;
use crate::launch::{Streams, Usage};
use crate::{Budget, End, Finished, Hindrance, Job, Resource, Setup, message, os, signals};

/// How often a command is measured. In this time even a busy machine gives it a turn.
const TICK: Duration = Duration::from_millis(250);

struct Request {
    job: Job,
    stdin: Vec<u8>,
}

/// Runs the commands that come on standard input, until that is closed.
pub fn serve() -> io::Result<()> {
    os::silence_crashes();
    let _: Setup = message::receive(&mut io::stdin())?;
    message::send_layers(io::stdout(), &[])?;
    // A thread waits for the next request, and so notices at once if the caller is gone.
    let (sender, requests) = mpsc::channel();
    thread::spawn(move || {
        while let Ok(job) = message::receive(&mut io::stdin())
            && let Ok(stdin) = message::receive_bytes(&mut io::stdin())
        {
            let _ = sender.send(Request { job, stdin });
        }
    });
    while let Ok(request) = requests.recv() {
        message::send_result(io::stdout(), run(&request, &requests))?;
    }
    Ok(())
}

/// The streams are files, which a process that has got away cannot hold open as it could a pipe.
fn run(Request { job, stdin }: &Request, requests: &Receiver<Request>) -> io::Result<Finished> {
    let mut streams = Streams {
        input: tempfile::tempfile()?,
        output: tempfile::tempfile()?,
        errors: tempfile::tempfile()?,
    };
    streams.input.write_all(stdin)?;
    streams.input.rewind()?;
    let mut watch = Watch::new(&job.budget, &streams);
    let ended = os::run(job, &streams, &mut |measure| {
        if matches!(requests.try_recv(), Err(TryRecvError::Disconnected)) {
            return Some(End::Signalled(signals::SIGHUP));
        }
        watch.look(measure).map(End::Exhausted)
    })?;

    // What came after the last look counts too, so that a verdict does not hang on the timing.
    let cpu_seconds = ended.cpu_seconds.max(watch.usage.cpu_seconds);
    let end = if watch.has_flooded() {
        End::Exhausted(Resource::Output)
    } else if cpu_seconds > job.budget.cpu_seconds {
        End::Exhausted(Resource::CpuTime)
    } else {
        ended.end
    };
    let hindrance = if watch.is_overloaded() && matches!(end, End::Exhausted(Resource::Sleep)) {
        Some(Hindrance::Overload)
    } else if ended.may_lack_stack {
        Some(Hindrance::SmallStack)
    } else {
        None
    };
    let seconds = watch.started.elapsed().as_secs_f64().min(cpu_seconds + watch.seconds_asleep);
    let kept = KEPT_ERROR_BYTES as u64;
    Ok(Finished {
        end,
        hindrance,
        cpu_seconds,
        seconds,
        stdout: start_and_end(&streams.output, job.budget.output_bytes, 0)?,
        stderr: start_and_end(&streams.errors, kept, kept)?,
    })
}

/// The first `head` and the last `tail` bytes.
fn start_and_end(mut file: &File, head: u64, tail: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(head).read_to_end(&mut bytes)?;
    let length = file.metadata()?.len();
    file.seek(SeekFrom::Start(length.saturating_sub(tail).max(bytes.len() as u64)))?;
    file.take(tail).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What is known of a running command.
struct Watch<'a> {
    budget: &'a Budget,
    streams: &'a Streams,
    started: Instant,
    last_look: Instant,
    /// At the last look.
    usage: Usage,
    seconds_asleep: f64,
}

impl<'a> Watch<'a> {
    fn new(budget: &'a Budget, streams: &'a Streams) -> Watch<'a> {
        let (started, usage) = (Instant::now(), Usage::default());
        Watch { budget, streams, started, last_look: started, usage, seconds_asleep: 0.0 }
    }

    /// The part of the budget that has run out, if one has.
    fn look(&mut self, measure: &dyn Fn() -> Usage) -> Option<Resource> {
        if self.has_flooded() {
            return Some(Resource::Output);
        }
        if self.last_look.elapsed() < TICK {
            return None;
        }
        let usage = measure();
        if !usage.is_busy && usage.cpu_seconds == self.usage.cpu_seconds {
            // A laptop whose lid was closed has not been waiting for the command.
            self.seconds_asleep += self.last_look.elapsed().min(4 * TICK).as_secs_f64();
        }
        (self.usage, self.last_look) = (usage, Instant::now());
        if usage.cpu_seconds > self.budget.cpu_seconds {
            Some(Resource::CpuTime)
        } else if self.seconds_asleep > self.budget.sleep_seconds() || self.is_overloaded() {
            Some(Resource::Sleep)
        } else {
            None
        }
    }

    fn is_overloaded(&self) -> bool {
        self.started.elapsed().as_secs_f64() > self.budget.overload_seconds()
    }

    fn has_flooded(&self) -> bool {
        let is_full =
            |file: &File| file.metadata().is_ok_and(|it| it.len() > self.budget.output_bytes);
        is_full(&self.streams.output) || is_full(&self.streams.errors)
    }
}
