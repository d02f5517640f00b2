//! What the bytecode checks share: following every path through a function.
//!
//! A warning must never be a false alarm, so each check reports only what holds on every path to
//! an instruction, and stops following a path once it has lost track of it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use toolkit_formats::CodeAddress;
use toolkit_source::count;

use crate::Stop;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    pub address: CodeAddress,
    pub message: String,
}

/// What a check knows at an instruction.
pub(crate) trait State: Clone {
    /// Of the operand stack.
    fn height(&self) -> usize;

    /// Roughly the work of copying it.
    fn size(&self) -> usize;

    /// Keeps what holds on both paths, whose heights are equal. Says whether that changed anything.
    fn merge(&mut self, other: &Self) -> bool;
}

/// Where control can go after an instruction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Next {
    pub falls_through: bool,
    pub jumps: [Option<usize>; 2],
}

impl Next {
    pub const ON: Next = Next { falls_through: true, jumps: [None; 2] };
    pub const NOWHERE: Next = Next { falls_through: false, jumps: [None; 2] };

    pub fn jump(target: Option<usize>, falls_through: bool) -> Next {
        Next { falls_through, jumps: [target, None] }
    }
}

/// The check of one function.
pub(crate) trait Check {
    type State: State;

    /// Takes the instruction at `index`, which may be the end of the code, and says where control
    /// goes. `Err` is a warning after which the path is not followed; `warning` takes any other.
    fn step(
        &self,
        index: usize,
        state: &mut Self::State,
        warning: &mut Option<String>,
    ) -> Result<Next, String>;

    /// Whether a jump may lead here.
    fn is_target(&self, index: usize) -> bool;

    /// Whether paths may come here with different heights, as they may to code that only fails.
    fn allows_any_height(&self, index: usize) -> bool;
}

pub(crate) struct Findings {
    warnings: Vec<Warning>,
    /// Keeps the time linear on any file. When it is used up, the rest goes unchecked.
    allowance: usize,
}

impl Findings {
    pub fn for_size(instructions: usize) -> Findings {
        Findings { warnings: Vec::new(), allowance: 10_000_000 + 64 * instructions }
    }

    pub fn add(&mut self, function: usize, index: usize, message: String) {
        self.warnings.push(Warning { address: CodeAddress::new(function, index), message });
    }

    pub fn follow<C: Check>(&mut self, check: &C, function: usize, start: usize, state: C::State) {
        let mut states = HashMap::from([(start, state)]);
        let mut waiting = BTreeSet::from([start]);
        // An instruction may be seen again with less known, and the last time is what counts.
        let (mut warnings, mut uneven) = (BTreeMap::new(), BTreeMap::new());
        while let Some(mut index) = waiting.pop_first() {
            let mut state = states[&index].clone();
            loop {
                let mut warning = None;
                let next = check.step(index, &mut state, &mut warning).unwrap_or_else(|message| {
                    warning = Some(message);
                    Next::NOWHERE
                });
                match warning {
                    Some(message) => warnings.insert(index, message),
                    None => warnings.remove(&index),
                };
                let joins = next.falls_through && check.is_target(index + 1);
                let mut work = 1;
                for target in next.jumps.into_iter().flatten().chain(joins.then_some(index + 1)) {
                    work += state.size();
                    let Some(known) = states.get_mut(&target) else {
                        states.insert(target, state.clone());
                        waiting.insert(target);
                        continue;
                    };
                    if known.height() != state.height() {
                        uneven.entry(target).or_insert((known.height(), state.height(), index));
                    } else if known.merge(&state) {
                        waiting.insert(target);
                    }
                }
                let Some(left) = self.allowance.checked_sub(work) else { return };
                self.allowance = left;
                if joins || !next.falls_through {
                    break;
                }
                index += 1;
            }
        }
        // The same words again in one function tell the reader nothing new.
        let mut said = HashSet::new();
        for (index, message) in warnings.into_iter().filter(|it| said.insert(it.1.clone())) {
            self.add(function, index, message);
        }
        for (index, (first, other, from)) in
            uneven.into_iter().filter(|it| !check.allows_any_height(it.0))
        {
            let other = count(other, "value");
            let message = format!(
                "uneven stack heights: instruction {from} comes here with {other} on the stack, and another path with {first}"
            );
            self.add(function, index, message);
        }
    }

    pub fn finish(mut self) -> Vec<Warning> {
        self.warnings.sort();
        self.warnings.dedup();
        self.warnings
    }
}

/// The words of the fault that an instruction is sure to cause; `None` if it only ends the run.
pub(crate) fn message_of(stop: Stop) -> Option<String> {
    if let Stop::Fault(cause) = stop { Some(cause.message) } else { None }
}

/// Pops values, the top one last, or says that the stack has too few.
pub(crate) fn take<T>(stack: &mut Vec<T>, wanted: usize) -> Result<Vec<T>, String> {
    let first = stack.len().checked_sub(wanted).ok_or_else(|| {
        format!("this takes {}, but the stack has {} here", count(wanted, "value"), stack.len())
    })?;
    Ok(stack.split_off(first))
}

/// Keeps each slot on which two paths agree, and says whether any became `unknown`.
pub(crate) fn merge_slots<T: Copy + PartialEq>(slots: &mut [T], others: &[T], unknown: T) -> bool {
    let differing =
        slots.iter_mut().zip(others).filter(|(slot, other)| **slot != unknown && *slot != *other);
    differing.map(|(slot, _)| *slot = unknown).count() > 0
}
