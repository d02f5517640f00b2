//! Carrying out the debugger's commands.

use std::collections::{BTreeMap, BTreeSet};

use toolkit_formats::CodeAddress;
use toolkit_pipeline::Program;
use toolkit_pipeline::debug::{Motion, Places, Replay, STEPS_PER_MOTION};
use toolkit_source::count;

use super::command::{Command, help};
use super::view::View;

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
        let pause = replay.steps().saturating_add(STEPS_PER_MOTION);
        replay.go(motion, times, places, &breakpoints)?;
        let is_paused = replay.steps() == pause && !replay.has_ended();
        let note = if is_paused {
            format!("paused after {STEPS_PER_MOTION} instructions\n")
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
