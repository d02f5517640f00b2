//! The ways to move through a run.

use std::collections::BTreeSet;

use serde::Deserialize;
use toolkit_formats::CodeAddress;
use toolkit_vms::Machine;

use super::places::Places;
use super::replay::Replay;

/// One motion runs no further than this, so that an endless loop gives control back.
pub const STEPS_PER_MOTION: u64 = 1_000_000_000;

/// How far to go. Where there is no source, every instruction counts as a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Motion {
    /// To the next line.
    Step,
    /// The same, but over calls.
    Next,
    /// One instruction on.
    Instruction,
    /// Until this call returns.
    Finish,
    /// To a breakpoint or the end.
    Continue,
    /// Undoes a [`Motion::Step`].
    Back,
    /// Undoes one instruction.
    BackInstruction,
    /// Back to a breakpoint or the start.
    Reverse,
}

impl Replay<'_> {
    /// Makes a motion so many times, or says why it cannot be made.
    pub fn go(
        &mut self,
        motion: Motion,
        times: u64,
        places: &Places<'_>,
        breakpoints: &BTreeSet<CodeAddress>,
    ) -> Result<(), String> {
        let at_breakpoint = |machine: &dyn Machine| breakpoints.contains(&machine.position());
        let starts_step = |machine: &dyn Machine| places.starts_step(machine.position());
        let pause = self.steps().saturating_add(STEPS_PER_MOTION);
        match motion {
            Motion::Back => self.retreat_until(times, starts_step),
            Motion::BackInstruction => self.seek(self.steps().saturating_sub(times)),
            Motion::Reverse if breakpoints.is_empty() => self.seek(0),
            Motion::Reverse => self.retreat_until(times, at_breakpoint),
            _ if self.has_ended() => {
                return Err("the run is over; `back` and `restart` go back into it".to_owned());
            }
            Motion::Finish if self.machine().call_depth() == 0 => {
                return Err("no call is open".to_owned());
            }
            Motion::Instruction => self.advance(times.min(STEPS_PER_MOTION)),
            Motion::Continue if breakpoints.is_empty() => self.advance(STEPS_PER_MOTION),
            Motion::Step | Motion::Next | Motion::Finish | Motion::Continue => {
                for _ in 0..times {
                    let depth = self.machine().call_depth();
                    let has_arrived = |machine: &dyn Machine| match motion {
                        Motion::Step => starts_step(machine),
                        Motion::Next => machine.call_depth() <= depth && starts_step(machine),
                        Motion::Finish => machine.call_depth() < depth,
                        _ => false,
                    };
                    self.advance_until(pause - self.steps(), |it| {
                        has_arrived(it) || at_breakpoint(it)
                    });
                    let is_caught = motion != Motion::Continue && at_breakpoint(self.machine());
                    if is_caught || self.has_ended() || self.steps() == pause {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}
