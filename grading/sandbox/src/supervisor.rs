//! The supervisor's side: it starts each command, watches it, and clears up after it.

use std::fs::File;
use std::io::{self, BufReader, PipeReader, Read, Seek, Write};
use std::os::fd::AsFd;
use std::process;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{MemfdFlags, Mode, fchmod, memfd_create};
use rustix::process::{Pid, PidfdFlags, pidfd_open};

use crate::confine::Confinement;
use crate::{Budget, End, Finished, Job, Resource, Setup, message, processes};

pub(super) const ARGUMENT: &str = "--supervise-sandbox";

/// How often a running command's memory and time are looked at.
const TICK: Duration = Duration::from_millis(20);
const TICKS_PER_DISK_CHECK: u32 = 10;
/// How much of the start of standard error is kept, and how much of its end.
const KEPT_ERROR_BYTES: usize = 16 << 10;

/// Never returns if the grader started this process as a supervisor.
///
/// Call it before any thread starts: the kernel gives namespaces to lone threads only.
pub fn supervise_if_asked() {
    if std::env::args_os().nth(1).is_some_and(|argument| argument == ARGUMENT) {
        // The only way out is the grader closing its pipes, and then nobody is left to tell.
        let _ = serve();
        process::exit(0);
    }
}

fn serve() -> io::Result<()> {
    processes::close_inherited_descriptors();
    let mut requests = BufReader::new(io::stdin());
    let replies = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let refuse = |cause: io::Error| message::send(&replies, &Err::<(), _>(cause.to_string()), &[]);
    let setup: Setup = message::receive(&mut requests)?;
    let confinement = match Confinement::prepare(&setup) {
        Ok(confinement) => confinement,
        Err(cause) => return refuse(cause),
    };
    message::send(&replies, &Ok::<_, ()>(&confinement.layers), &[])?;
    loop {
        let job: Job = message::receive(&mut requests)?;
        let stdin = message::receive_bytes(&mut requests)?;
        match run(&job, &stdin, &setup, &confinement) {
            Ok(run) => message::send(&replies, &Ok::<_, ()>(run.end), &[&run.stdout, &run.stderr])?,
            Err(cause) => refuse(cause)?,
        }
    }
}

fn run(job: &Job, stdin: &[u8], setup: &Setup, confinement: &Confinement) -> io::Result<Finished> {
    let mut input = File::from(memfd_create("stdin", MemfdFlags::CLOEXEC)?);
    input.write_all(stdin)?;
    input.rewind()?;
    let (stdout, stdout_end) = Stream::open(job.budget.output_bytes as usize, 0)?;
    let (stderr, stderr_end) = Stream::open(KEPT_ERROR_BYTES, KEPT_ERROR_BYTES)?;
    let mut streams = [stdout, stderr];

    let child =
        confinement.command(job)?.stdin(input).stdout(stdout_end).stderr(stderr_end).spawn()?;
    let cpu_before = processes::reaped_cpu_seconds();
    let end = watch(Pid::from_child(&child), &mut streams, &job.budget, setup);
    processes::kill_all();
    let mut end = end?;
    for stream in &mut streams {
        while stream.read_some()? {}
    }
    // What came after the last look counts too, so that a verdict does not hang on the timing.
    if streams.iter().any(|stream| stream.total > job.budget.output_bytes) {
        end = End::Exhausted(Resource::Output);
    } else if processes::reaped_cpu_seconds() - cpu_before > job.budget.cpu_seconds {
        end = End::Exhausted(Resource::CpuTime);
    }
    let [stdout, stderr] = streams.map(|stream| stream.bytes);
    Ok(Finished { end, stdout, stderr })
}

/// Waits for the command itself, never for the end of its output, which a child may hold open.
fn watch(pid: Pid, streams: &mut [Stream], budget: &Budget, setup: &Setup) -> io::Result<End> {
    let exit_notice = pidfd_open(pid, PidfdFlags::empty()).ok();
    let patience = if exit_notice.is_some() { TICK } else { Duration::from_millis(1) };
    let timeout = Timespec::try_from(patience).map_err(io::Error::other)?;
    let (started, cpu_before, grader) =
        (Instant::now(), processes::reaped_cpu_seconds(), io::stdin());
    let (mut next_look, mut ticks) = (started + TICK, 0);
    loop {
        let pipes = streams.iter().filter_map(|stream| stream.pipe.as_ref().map(AsFd::as_fd));
        let sources = [grader.as_fd()].into_iter().chain(exit_notice.as_ref().map(AsFd::as_fd));
        let mut sources: Vec<_> =
            sources.chain(pipes).map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
        rustix::io::retry_on_intr(|| poll(&mut sources, Some(&timeout)))?;
        if !sources[0].revents().is_empty() {
            return Err(io::Error::other("the grader is gone"));
        }
        for stream in streams.iter_mut() {
            stream.read_some()?;
            if stream.total > budget.output_bytes {
                return Ok(End::Exhausted(Resource::Output));
            }
        }
        if let Some((end, peak_memory)) = processes::reap(pid) {
            let too_large = peak_memory > budget.memory_bytes;
            return Ok(if too_large { End::Exhausted(Resource::Memory) } else { end });
        }
        let now = Instant::now();
        if now < next_look {
            continue;
        }
        ticks += 1;
        let live = processes::usage();
        let cpu_seconds = live.cpu_seconds + processes::reaped_cpu_seconds() - cpu_before;
        let disk_is_full = ticks % TICKS_PER_DISK_CHECK == 0
            && processes::disk_use_exceeds(&setup.writable, budget.disk_bytes);
        let checks = [
            (cpu_seconds > budget.cpu_seconds, Resource::CpuTime),
            (live.memory_bytes > budget.memory_bytes, Resource::Memory),
            (live.threads > budget.processes, Resource::Processes),
            (disk_is_full, Resource::Disk),
            ((now - started).as_secs_f64() > budget.wall_seconds(), Resource::WallTime),
        ];
        if let Some((_, resource)) = checks.into_iter().find(|&(exceeded, _)| exceeded) {
            return Ok(End::Exhausted(resource));
        }
        // Looking is slow on a crowded machine, and must not take a core for itself.
        next_look = now + TICK.max(10 * now.elapsed());
    }
}

/// One of a command's outputs, of which a bounded start and end are kept.
struct Stream {
    pipe: Option<PipeReader>,
    bytes: Vec<u8>,
    total: u64,
    head: usize,
    tail: usize,
}

impl Stream {
    fn open(head: usize, tail: usize) -> io::Result<(Stream, io::PipeWriter)> {
        let (reader, writer) = io::pipe()?;
        rustix::io::ioctl_fionbio(&reader, true)?;
        // Another user must be able to open it again as /dev/stdout.
        fchmod(&writer, Mode::from_raw_mode(0o666))?;
        Ok((Stream { pipe: Some(reader), bytes: Vec::new(), total: 0, head, tail }, writer))
    }

    /// Says whether there may be more to read at once.
    fn read_some(&mut self) -> io::Result<bool> {
        let Some(pipe) = &mut self.pipe else { return Ok(false) };
        let mut buffer = [0; 16 << 10];
        match pipe.read(&mut buffer) {
            Ok(0) => self.pipe = None,
            Ok(length) => {
                self.total += length as u64;
                self.bytes.extend_from_slice(&buffer[..length]);
                if self.bytes.len() > self.head + self.tail {
                    self.bytes.drain(self.head..self.bytes.len() - self.tail);
                }
                return Ok(true);
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        Ok(false)
    }
}
