//! Carrying out the debugger's commands.

use std::collections::{BTreeMap, BTreeSet};

use toolkit_formats::CodeAddress;
use toolkit_pipeline::Program;
use toolkit_source::count;
use toolkit_vms::Machine;

use super::command::{Command, Motion, help};
use super::places::Places;
use super::replay::Replay;
use super::view::View;

/// One command runs no further than this, so that an endless loop gives the prompt back.
const STEPS_PER_COMMAND: u64 = 1_000_000_000;

pub struct Session<'a> {
    program: &'a Program,
    replay: Replay<'a>,
    places: Places<'a>,
    breakpoints: BTreeMap<u64, Vec<CodeAddress>>,
    breakpoints_made: u64,
    /// The frame that is being looked at; 0 is the innermost.
    frame: usize,
}

impl<'a> Session<'a> {
    pub fn new(program: &'a Program, replay: Replay<'a>) -> Session<'a> {
        let places = Places::new(replay.executable, program.origin.as_ref());
        Session {
            program,
            replay,
            places,
            breakpoints: BTreeMap::new(),
            breakpoints_made: 0,
            frame: 0,
        }
    }

    /// Gives the reply, or what is wrong with the command.
    pub fn obey(&mut self, command: Command<'_>) -> Result<String, String> {
        match command {
            Command::Move(motion, times) => self.go(motion, times),
            Command::Goto(steps) => {
                self.replay.seek(steps);
                Ok(self.arrive())
            }
            Command::Break(Some(place)) => {
                let addresses = self.places.resolve(place, self.replay.machine().position())?;
                self.breakpoints_made += 1;
                self.breakpoints.insert(self.breakpoints_made, addresses);
                Ok(self.breakpoint(self.breakpoints_made))
            }
            Command::Break(None) if self.breakpoints.is_empty() => {
                Ok("no breakpoints\n".to_owned())
            }
            Command::Break(None) => {
                Ok(self.breakpoints.keys().map(|&number| self.breakpoint(number)).collect())
            }
            Command::Delete(Some(number)) if !self.breakpoints.contains_key(&number) => {
                Err(format!("there is no breakpoint {number}"))
            }
            Command::Delete(number) => {
                self.breakpoints.retain(|&kept, _| number.is_some_and(|number| number != kept));
                Ok(String::new())
            }
            Command::Frame(frame) => {
                let frames = self.replay.machine().call_stack().len();
                if frame >= frames as u64 {
                    return Err(format!("the call stack has {}", count(frames, "frame")));
                }
                self.frame = frame as usize;
                Ok(self.view().place(&format!("#{frame}")))
            }
            Command::Where => Ok(self.view().call_stack()),
            Command::Stack => Ok(self.view().operands()),
            Command::Variables(name) => self.view().variables(name),
            Command::Memory(address, cells) => self.view().memory(address, cells),
            Command::List => Ok(self.view().source()),
            Command::Assembly => Ok(self.view().assembly()),
            Command::Help | Command::Quit => Ok(help()),
        }
    }

    fn view(&self) -> View<'_, 'a> {
        View { replay: &self.replay, places: &self.places, frame: self.frame }
    }

    fn breakpoint(&self, number: u64) -> String {
        format!("breakpoint {number}: {}\n", self.places.describe(self.breakpoints[&number][0]))
    }

    fn go(&mut self, motion: Motion, times: u64) -> Result<String, String> {
        let Session { replay, places, .. } = self;
        let breakpoints: BTreeSet<CodeAddress> =
            self.breakpoints.values().flatten().copied().collect();
        let at_breakpoint = |machine: &dyn Machine| breakpoints.contains(&machine.position());
        let starts_step = |machine: &dyn Machine| places.starts_step(machine.position());
        let pause = replay.steps().saturating_add(STEPS_PER_COMMAND);
        match motion {
            Motion::Back => replay.retreat_until(times, starts_step),
            Motion::BackInstruction => replay.seek(replay.steps().saturating_sub(times)),
            Motion::Reverse if breakpoints.is_empty() => replay.seek(0),
            Motion::Reverse => replay.retreat_until(times, at_breakpoint),
            _ if replay.has_ended() => {
                return Err("the run is over; `back` and `restart` go back into it".to_owned());
            }
            Motion::Finish if replay.machine().call_depth() == 0 => {
                return Err("no call is open".to_owned());
            }
            Motion::Instruction => replay.advance(times.min(STEPS_PER_COMMAND)),
            Motion::Continue if breakpoints.is_empty() => replay.advance(STEPS_PER_COMMAND),
            Motion::Step | Motion::Next | Motion::Finish | Motion::Continue => {
                for _ in 0..times {
                    let depth = replay.machine().call_depth();
                    let has_arrived = |machine: &dyn Machine| match motion {
                        Motion::Step => starts_step(machine),
                        Motion::Next => machine.call_depth() <= depth && starts_step(machine),
                        Motion::Finish => machine.call_depth() < depth,
                        _ => false,
                    };
                    replay.advance_until(pause - replay.steps(), |it| {
                        has_arrived(it) || at_breakpoint(it)
                    });
                    let is_caught = motion != Motion::Continue && at_breakpoint(replay.machine());
                    if is_caught || replay.has_ended() || replay.steps() == pause {
                        break;
                    }
                }
            }
        }
        let is_paused = replay.steps() == pause && !replay.has_ended();
        let note = if is_paused {
            format!("paused after {STEPS_PER_COMMAND} instructions\n")
        } else {
            String::new()
        };
        Ok(note + &self.arrive())
    }

    fn arrive(&mut self) -> String {
        self.frame = 0;
        self.replay.flush();
        self.position()
    }

    /// Where the run stands, or how it ended.
    pub fn position(&self) -> String {
        let (steps, here) = (self.replay.steps(), self.replay.machine().position());
        let place = || self.view().place(&format!("step {steps}:"));
        match self.replay.ending() {
            Some(Ok(status)) => format!(
                "the program exited with status {status} after {}\n",
                count(steps as usize, "step")
            ),
            Some(Err(fault)) => self.program.explain(&fault).report + &place(),
            None => {
                let hit = self.breakpoints.iter().find(|(_, addresses)| addresses.contains(&here));
                hit.map_or(String::new(), |(number, _)| format!("breakpoint {number}, ")) + &place()
            }
        }
    }
}
