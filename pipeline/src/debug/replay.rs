//! A run that can go to any moment. Runs are deterministic, so going back is running again.

use toolkit_vms::{Executable, Fault, Io, Machine, Stop};

/// A run in the interpreter, with all its input kept.
pub struct Replay<'a> {
    /// What is being run.
    pub executable: &'a dyn Executable,
    machine: Box<dyn Machine + 'a>,
    io: Io<'a>,
    /// Instructions begun, a faulting one included.
    steps: u64,
    step_limit: u64,
    stop: Option<Stop>,
}

impl<'a> Replay<'a> {
    /// Stands before the first instruction. It fails if the program's data is beyond a limit.
    pub fn new(
        executable: &'a dyn Executable,
        mut io: Io<'a>,
        step_limit: u64,
    ) -> Result<Replay<'a>, Box<Fault>> {
        let machine = executable.start().map_err(|stop| {
            let Stop::Fault(cause) = stop else {
                unreachable!("only a limit keeps a run from starting")
            };
            Box::new(Fault::new(*cause, &[], Vec::new(), executable))
        })?;
        io.record(Some(u64::MAX));
        let mut replay = Replay { executable, machine, io, steps: 0, step_limit, stop: None };
        replay.advance(0);
        Ok(replay)
    }

    /// The state at this moment.
    pub fn machine(&self) -> &dyn Machine {
        &*self.machine
    }

    /// How many instructions lie before this moment.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many bytes of output lie before this moment.
    pub fn written(&self) -> u64 {
        self.io.written()
    }

    /// The exit status or the fault, once the run is over.
    pub fn ending(&self) -> Option<Result<u8, Fault>> {
        match self.stop.clone()? {
            Stop::Exit(status) => Some(Ok(status)),
            Stop::Fault(cause) => {
                let operands = self.machine.operands(self.machine.fault_operands());
                Some(Err(Fault::new(*cause, &self.machine.call_stack(), operands, self.executable)))
            }
            Stop::HandOver => unreachable!("all the input is recorded"),
        }
    }

    /// Whether the program has exited or failed.
    pub fn has_ended(&self) -> bool {
        self.stop.is_some()
    }

    /// Shows what the program has written. Output is shown once, however often it is replayed.
    pub fn flush(&mut self) {
        self.stop = self.io.flush().err().or(self.stop.take());
    }

    /// Runs this many instructions, or to the end.
    pub fn advance(&mut self, steps: u64) {
        if self.stop.is_none() {
            let granted = steps.min(self.step_limit - self.steps);
            let mut budget = granted;
            let result = self.machine.run(&mut self.io, &mut budget);
            self.steps += granted - budget;
            self.stop = result.err();
            if self.stop.is_none() && self.steps == self.step_limit {
                self.stop = Some(Stop::step_limit(self.steps));
            }
        }
    }

    /// Takes one step or more, until the test holds, the run ends or `most` steps are taken.
    pub(super) fn advance_until(&mut self, most: u64, test: impl Fn(&dyn Machine) -> bool) {
        for _ in 0..most {
            self.advance(1);
            if self.has_ended() || test(self.machine()) {
                break;
            }
        }
    }

    /// Goes to the moment after this many instructions, or to the end.
    pub fn seek(&mut self, steps: u64) {
        if steps < self.steps {
            match self.io.rewind().and_then(|()| self.executable.start()) {
                Ok(machine) => (self.machine, self.steps, self.stop) = (machine, 0, None),
                Err(stop) => self.stop = Some(stop),
            }
        }
        self.advance(steps.saturating_sub(self.steps));
    }

    /// Goes to the `times`th last earlier moment at which the test held, or else to the start.
    /// Most of the way is replayed at full speed, and only a growing last stretch is watched.
    pub(super) fn retreat_until(&mut self, mut times: u64, test: impl Fn(&dyn Machine) -> bool) {
        let (mut end, mut stretch) = (self.steps, 1 << 16);
        while end > 0 && times > 0 {
            let start = end.saturating_sub(stretch);
            self.seek(start);
            let mut moments = Vec::new();
            while self.steps < end && !self.has_ended() {
                if test(self.machine()) {
                    moments.push(self.steps);
                }
                self.advance(1);
            }
            if let Some(&moment) = moments.iter().nth_back(times as usize - 1) {
                return self.seek(moment);
            }
            times -= moments.len() as u64;
            end = start;
            stretch = (stretch * 8).min(1 << 26);
        }
        self.seek(end);
    }
}
