//! Holding one running command to its budget.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, PidfdFlags, pidfd_open};

use super::confine::Confinement;
use super::stream::Stream;
use super::{disk, processes};
use crate::{Budget, End, Finished, Hindrance, Resource, Setup};

/// How often a running command's memory and time are looked at.
const TICK: Duration = Duration::from_millis(20);
const LOOKS_PER_DISK_CHECK: u32 = 10;

/// What is known of a running command.
pub struct Watch<'a> {
    budget: &'a Budget,
    setup: &'a Setup,
    confinement: &'a Confinement,
    stdout: Stream,
    stderr: Stream,
    started: Instant,
    /// What earlier commands have used.
    cpu_seconds_before: f64,
    looks: u32,
    last_look: Instant,
    seconds_asleep: f64,
    was_over_memory: bool,
    hindrance: Option<Hindrance>,
}

impl<'a> Watch<'a> {
    /// For a command that has just started.
    pub fn new(
        budget: &'a Budget,
        setup: &'a Setup,
        confinement: &'a Confinement,
        stdout: Stream,
        stderr: Stream,
    ) -> Watch<'a> {
        Watch {
            budget,
            setup,
            confinement,
            stdout,
            stderr,
            started: Instant::now(),
            cpu_seconds_before: processes::reaped_cpu_seconds(),
            looks: 0,
            last_look: Instant::now(),
            seconds_asleep: 0.0,
            was_over_memory: false,
            hindrance: None,
        }
    }

    /// Waits for the command, and then ends all that it has left running.
    pub fn until_end_of(mut self, command: Pid) -> io::Result<Finished> {
        let end = self.wait(command);
        let has_failed = matches!(end, Ok(End::Exited(1..) | End::Signalled(_)));
        // The kernel's backstop may have refused it a process, and it gave up before we looked.
        let had_too_many = has_failed && processes::usage().threads > self.budget.processes;
        processes::kill_all();
        let mut end = end?;
        while self.stdout.read_some()? {}
        while self.stderr.read_some()? {}

        // What came after the last look counts too, so that a verdict does not hang on the timing.
        let cpu_seconds = processes::reaped_cpu_seconds() - self.cpu_seconds_before;
        if self.has_flooded() {
            end = End::Exhausted(Resource::Output);
        } else if cpu_seconds > self.budget.cpu_seconds {
            end = End::Exhausted(Resource::CpuTime);
        } else if had_too_many {
            end = End::Exhausted(Resource::Processes);
        } else if has_failed && self.speaks_of_a_large_file() && self.has_filled_disk() {
            end = End::Exhausted(Resource::Disk);
        }
        Ok(Finished {
            end,
            hindrance: self.hindrance,
            cpu_seconds,
            seconds: self.started.elapsed().as_secs_f64().min(cpu_seconds + self.seconds_asleep),
            stdout: self.stdout.bytes,
            stderr: self.stderr.bytes,
        })
    }

    /// Waits for the command itself, never for the end of its output, which a child may hold open.
    fn wait(&mut self, command: Pid) -> io::Result<End> {
        let exit_notice = pidfd_open(command, PidfdFlags::empty()).ok();
        let mut next_look = self.started + TICK;
        loop {
            self.wait_for_news(exit_notice.as_ref().map(AsFd::as_fd))?;
            self.stdout.read_some()?;
            self.stderr.read_some()?;
            if self.has_flooded() {
                return Ok(End::Exhausted(Resource::Output));
            }
            if let Some((end, peak_memory)) = processes::reap(command) {
                let is_too_large = peak_memory > self.budget.memory_bytes;
                return Ok(if is_too_large { End::Exhausted(Resource::Memory) } else { end });
            }
            let now = Instant::now();
            if now >= next_look {
                if let Some(resource) = self.look() {
                    return Ok(End::Exhausted(resource));
                }
                // Looking is slow on a crowded machine, and must not take a core for itself.
                next_look = now + (10 * now.elapsed()).clamp(TICK, 50 * TICK);
            }
        }
    }

    /// Returns when the command has written, made a file or ended, or after a tick.
    fn wait_for_news(&mut self, exit_notice: Option<BorrowedFd<'_>>) -> io::Result<()> {
        let (caller, refusals) = (io::stdin(), self.confinement.refusals.as_ref());
        let mut sources = vec![caller.as_fd()];
        sources.extend(refusals.map(|refusals| refusals.notices()));
        sources.extend(exit_notice);
        for stream in [&self.stdout, &self.stderr] {
            sources.extend(stream.pipe.as_ref().map(AsFd::as_fd));
        }
        let mut sources: Vec<_> =
            sources.into_iter().map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)).collect();
        let patience = if exit_notice.is_some() { TICK } else { Duration::from_millis(1) };
        let timeout = Timespec::try_from(patience).map_err(io::Error::other)?;
        rustix::io::retry_on_intr(|| poll(&mut sources, Some(&timeout)))?;
        if !sources[0].revents().is_empty() {
            return Err(io::Error::other("the caller is gone"));
        }
        if let Some(refusals) = refusals
            && sources[1].revents().contains(PollFlags::IN)
            && let Some(hindrance) = refusals.look()
        {
            self.hindrance.get_or_insert(hindrance);
        }
        Ok(())
    }

    /// The part of the budget that has run out, if one has.
    fn look(&mut self) -> Option<Resource> {
        let (budget, live) = (self.budget, processes::usage());
        if !live.is_busy {
            self.seconds_asleep += self.last_look.elapsed().as_secs_f64();
        }
        self.last_look = Instant::now();
        self.looks += 1;
        let reaped_seconds = processes::reaped_cpu_seconds() - self.cpu_seconds_before;
        if live.cpu_seconds + reaped_seconds > budget.cpu_seconds {
            Some(Resource::CpuTime)
        } else if self.is_over_memory(&live) {
            Some(Resource::Memory)
        } else if live.threads > budget.processes {
            Some(Resource::Processes)
        } else if self.looks.is_multiple_of(LOOKS_PER_DISK_CHECK) && self.has_filled_disk() {
            Some(Resource::Disk)
        } else if self.seconds_asleep > budget.sleep_seconds() {
            Some(Resource::Sleep)
        } else if self.started.elapsed().as_secs_f64() > budget.overload_seconds() {
            self.hindrance = Some(Hindrance::Overload);
            Some(Resource::Sleep)
        } else {
            None
        }
    }

    /// The plain sum is cheap, but counts a page once for each process that shares it. Shares are
    /// exact, but shift while processes start and end, so they have to be over twice in a row.
    fn is_over_memory(&mut self, live: &processes::Usage) -> bool {
        let limit = self.budget.memory_bytes;
        if live.largest_process_bytes > limit {
            return true;
        }
        let is_over =
            live.summed_bytes > limit && processes::memory_by_shares(self.confinement.user) > limit;
        std::mem::replace(&mut self.was_over_memory, is_over) && is_over
    }

    fn has_flooded(&self) -> bool {
        self.stdout.total.max(self.stderr.total) > self.budget.output_bytes
    }

    /// Java and Python survive the signal for a file that is too large, and report an error.
    fn speaks_of_a_large_file(&self) -> bool {
        let said = String::from_utf8_lossy(&self.stderr.bytes).to_lowercase();
        said.contains("file too large") || said.contains("file size limit")
    }

    fn has_filled_disk(&self) -> bool {
        disk::holds_more_than(self.setup, self.budget.disk_bytes + self.setup.free_disk_bytes)
    }
}
