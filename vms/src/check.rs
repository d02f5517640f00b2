//! What the bytecode checks share: following every path through a function.
//!
//! This is abstract interpretation with a worklist. Each VM supplies a [`State`], which is what it
//! knows at an instruction, and a [`Check`], which steps that state over one instruction. Where paths
//! meet, their states are merged, and the code from there on is visited again until nothing changes.
//!
//! A warning must never be a false alarm, so each check reports only what holds on every path to
//! an instruction, and stops following a path once it has lost track of it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use toolkit_formats::CodeAddress;
use toolkit_source::count;

use crate::stop::Stop;
use crate::warning::Warning;

/// What a check knows at an instruction.
pub(crate) trait State: Clone {
    /// How many values are on the operand stack.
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
    /// To the next instruction only.
    pub const ON: Next = Next { falls_through: true, jumps: [None; 2] };
    /// The path ends: it returns, fails, or can be followed no further.
    pub const NOWHERE: Next = Next { falls_through: false, jumps: [None; 2] };

    /// A conditional jump, whose condition may or may not be known.
    pub fn branch(target: usize, is_taken: Option<bool>) -> Next {
        match is_taken {
            Some(true) => Next::jump(Some(target), false),
            Some(false) => Next::ON,
            None => Next::jump(Some(target), true),
        }
    }

    /// A target of `None` is one that the check cannot follow.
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

/// Two paths that reach one instruction with different heights of the stack.
struct UnevenHeights {
    first_height: usize,
    other_height: usize,
    /// The instruction from which the other path came.
    other_from: usize,
}

/// The warnings about a whole file, as its functions are checked one by one.
pub(crate) struct Findings {
    warnings: Vec<Warning>,
    /// Keeps the time linear on any file. When it is used up, the rest goes unchecked.
    work_budget: usize,
}

impl Findings {
    pub fn for_size(instructions: usize) -> Findings {
        Findings { warnings: Vec::new(), work_budget: 10_000_000 + 64 * instructions }
    }

    pub fn add(&mut self, function: usize, index: usize, message: String) {
        self.warnings.push(Warning { address: CodeAddress::new(function, index), message });
    }

    /// Checks everything that can be reached from instruction `start`, where `state` holds.
    pub fn follow<C: Check>(&mut self, check: &C, function: usize, start: usize, state: C::State) {
        let mut states = HashMap::from([(start, state)]);
        let mut waiting = BTreeSet::from([start]);
        // An instruction may be seen again with less known, and the last time is what counts.
        let mut warnings = BTreeMap::new();
        let mut uneven = BTreeMap::new();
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
                let mut targets: Vec<usize> = next.jumps.into_iter().flatten().collect();
                if joins {
                    targets.push(index + 1);
                }
                let mut work = 1;
                for target in targets {
                    work += state.size();
                    let Some(known) = states.get_mut(&target) else {
                        states.insert(target, state.clone());
                        waiting.insert(target);
                        continue;
                    };
                    if known.height() != state.height() {
                        uneven.entry(target).or_insert(UnevenHeights {
                            first_height: known.height(),
                            other_height: state.height(),
                            other_from: index,
                        });
                    } else if known.merge(&state) {
                        waiting.insert(target);
                    }
                }
                let Some(left) = self.work_budget.checked_sub(work) else { return };
                self.work_budget = left;
                if joins || !next.falls_through {
                    break;
                }
                index += 1;
            }
        }
        self.report(check, function, warnings, uneven);
    }

    /// Adds what was found in one function. Both maps are keyed by the index of an instruction.
    fn report(
        &mut self,
        check: &impl Check,
        function: usize,
        warnings: BTreeMap<usize, String>,
        uneven: BTreeMap<usize, UnevenHeights>,
    ) {
        // The same words again in one function tell the reader nothing new.
        let mut said = HashSet::new();
        for (index, message) in warnings {
            if said.insert(message.clone()) {
                self.add(function, index, message);
            }
        }
        for (index, UnevenHeights { first_height, other_height, other_from }) in uneven {
            if check.allows_any_height(index) {
                continue;
            }
            let other = count(other_height, "value");
            let message = format!(
                "uneven stack heights: instruction {other_from} comes here with {other} on the stack, and another path with {first_height}"
            );
            self.add(function, index, message);
        }
    }

    /// The warnings in the order of the code, each once.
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
    let mut has_changed = false;
    for (slot, other) in slots.iter_mut().zip(others) {
        if *slot != unknown && slot != other {
            *slot = unknown;
            has_changed = true;
        }
    }
    has_changed
}
