//! The mistakes that compilers for navm commonly make.
//!
//! Along each path it keeps what the operand stack holds, and which slots of the frame may have
//! been stored to. A load from any other slot reads an uninitialised variable on every path.

use toolkit_formats::InstructionSet;
use toolkit_formats::navm::{Function, Instruction};
use toolkit_source::count;

use super::faults::{bad_branch, end_of_function, missing, no_caller};
use super::loaded::{Callee, Loaded, argument_slots, branch_targets};
use crate::bit_set::BitSet;
use crate::check::{Check, Findings, Next, State, merge_slots, message_of, take};
use crate::warning::Warning;

/// Slots beyond this many are not followed.
const MAX_SLOTS: usize = 1 << 16;

pub(super) fn check(loaded: &Loaded) -> Vec<Warning> {
    let functions = &loaded.program.functions;
    let returns: &Vec<bool> =
        &functions.iter().map(|it| it.code.contains(&Instruction::Ret)).collect();
    let mut findings = Findings::for_size(functions.iter().map(|it| it.code.len()).sum());
    for (number, function) in functions.iter().enumerate() {
        let reads_result = function
            .code
            .windows(2)
            .any(|pair| pair == [Instruction::ArgA(0), Instruction::Load64]);
        let checker = Checker {
            loaded,
            number,
            function,
            returns,
            targets: branch_targets(function),
            reads_result,
        };
        findings.follow(&checker, number, 0, Path::default());
    }
    findings.finish()
}

struct Checker<'a> {
    loaded: &'a Loaded,
    number: usize,
    function: &'a Function,
    /// For each function, whether it has a `ret`.
    returns: &'a [bool],
    targets: Vec<bool>,
    /// The function loads from its return slot, so its callers put something there.
    reads_result: bool,
}

/// What is known of a value on the operand stack.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Unknown,
    Constant(u64),
    /// Of a slot of the frame, counting the return slots, the parameters and then the locals.
    Address(usize),
}

/// What is known at one instruction.
#[derive(Clone, Default)]
struct Path {
    stack: Vec<Slot>,
    /// The slots of the frame that have been stored to on some path.
    stored: BitSet,
}

impl Path {
    fn store(&mut self, slot: usize) {
        if slot < MAX_SLOTS {
            self.stored.insert(slot);
        }
    }

    fn is_unset(&self, slot: usize) -> bool {
        slot < MAX_SLOTS && !self.stored.contains(slot)
    }

    /// Pops values. An address that goes anywhere but into a load may be stored through.
    fn consume(&mut self, wanted: usize) -> Result<Vec<Slot>, String> {
        let slots = take(&mut self.stack, wanted)?;
        for slot in &slots {
            if let Slot::Address(slot) = slot {
                self.store(*slot);
            }
        }
        Ok(slots)
    }
}

impl State for Path {
    fn height(&self) -> usize {
        self.stack.len()
    }

    fn size(&self) -> usize {
        self.stack.len() + self.stored.word_count() / 4
    }

    fn merge(&mut self, other: &Path) -> bool {
        let mut has_changed = self.stored.union_with(&other.stored);
        for position in 0..self.stack.len() {
            let (ours, theirs) = (self.stack[position], other.stack[position]);
            if ours == theirs {
                continue;
            }
            // We lose track of these addresses here, so later code may store through them.
            for lost in [ours, theirs] {
                if let Slot::Address(slot) = lost
                    && self.is_unset(slot)
                {
                    self.store(slot);
                    has_changed = true;
                }
            }
        }
        merge_slots(&mut self.stack, &other.stack, Slot::Unknown) || has_changed
    }
}

impl Check for Checker<'_> {
    type State = Path;

    fn step(
        &self,
        index: usize,
        path: &mut Path,
        warning: &mut Option<String>,
    ) -> Result<Next, String> {
        use Instruction::*;
        let fails = |stop| message_of(stop).map_or(Ok(Next::NOWHERE), Err);
        let (function, arguments) = (self.function, argument_slots(self.function));
        let Some(&instruction) = function.code.get(index) else {
            return fails(end_of_function(self.number));
        };
        let mut result = Slot::Unknown;
        match instruction {
            Push(bits) => result = Slot::Constant(bits),
            PopN(slots) => _ = path.consume(slots as usize)?,
            StackAlloc(slots) if path.stack.len().saturating_add(slots as usize) > MAX_SLOTS => {
                return Ok(Next::NOWHERE);
            }
            StackAlloc(slots) => path.stack.extend((0..slots).map(|_| Slot::Unknown)),
            LocA(slot) if slot >= function.local_slots => {
                return Err(format!(
                    "there is no local {slot}: the function has {}",
                    count(function.local_slots as usize, "local")
                ));
            }
            ArgA(slot) if slot as usize >= arguments => {
                return Err(format!(
                    "there is no argument slot {slot}: the function has {arguments}, its return slots included"
                ));
            }
            LocA(slot) => result = Slot::Address(arguments.saturating_add(slot as usize)),
            ArgA(slot) => result = Slot::Address(slot as usize),
            GlobA(global) if global as usize >= self.loaded.program.globals.len() => {
                return fails(missing("global", global.into()));
            }
            Load8 | Load16 | Load32 | LoadS32 | Load64 => {
                if let [Slot::Address(slot)] = take(&mut path.stack, 1)?[..]
                    && slot >= arguments
                    && path.is_unset(slot)
                {
                    *warning = Some(format!(
                        "local {} is read before anything is stored in it",
                        slot - arguments
                    ));
                }
                path.stack.push(Slot::Unknown);
                return Ok(Next::ON);
            }
            Br(_) | BrFalse(_) | BrTrue(_) => return self.branch(instruction, index, path),
            Call(callee) => return self.call(callee, path),
            CallName(name) => match self.loaded.callee(name) {
                Ok(Callee::Function(callee)) => return self.call(callee, path),
                Ok(Callee::Print(print)) => _ = path.consume(print.spec().pops.into())?,
                Ok(Callee::Scan(_)) => reserved_results(path, 1, 0)?,
                Err(stop) => return fails(stop),
            },
            Ret if self.number == 0 => return fails(no_caller()),
            Ret if function.return_slots > 0 && path.is_unset(0) && !self.reads_result => {
                return Err(
                    "the function returns without storing its result through `arga 0`".to_owned()
                );
            }
            BrA(_) => return Err("the course's VM cannot execute `bra`".to_owned()),
            Ret | Panic | Exit => return Ok(Next::NOWHERE),
            _ => {}
        }
        let spec = instruction.spec();
        path.consume(spec.pops.into())?;
        path.stack.extend((0..spec.pushes).map(|_| result));
        Ok(Next::ON)
    }

    fn is_target(&self, index: usize) -> bool {
        self.targets[index]
    }

    fn allows_any_height(&self, index: usize) -> bool {
        use Instruction::*;
        const LOOK_AHEAD: usize = 32;
        let ends_run =
            |it: &&Instruction| matches!(it, Br(_) | BrFalse(_) | BrTrue(_) | Ret | Panic | Exit);
        matches!(
            self.function.code[index..].iter().take(LOOK_AHEAD).find(ends_run),
            Some(Panic | Exit)
        )
    }
}

impl Checker<'_> {
    fn branch(
        &self,
        instruction: Instruction,
        index: usize,
        path: &mut Path,
    ) -> Result<Next, String> {
        let is_taken = match (instruction, &path.consume(instruction.spec().pops.into())?[..]) {
            (_, []) => Some(true),
            (Instruction::BrTrue(_), [Slot::Constant(test)]) => Some(*test != 0),
            (_, [Slot::Constant(test)]) => Some(*test == 0),
            _ => None,
        };
        let target = instruction.branch_target(index).unwrap_or_default();
        if target as usize > self.function.code.len() {
            return Err(message_of(bad_branch(target)).unwrap_or_default());
        }
        Ok(Next::branch(target as usize, is_taken))
    }

    fn call(&self, number: u32, path: &mut Path) -> Result<Next, String> {
        let callee = self.loaded.program.functions.get(number as usize);
        let callee = callee
            .ok_or_else(|| message_of(missing("function", number.into())).unwrap_or_default())?;
        reserved_results(path, callee.return_slots as usize, callee.parameter_slots as usize)?;
        Ok(if self.returns[number as usize] { Next::ON } else { Next::NOWHERE })
    }
}

/// Takes a call's arguments, and leaves its results in the slots that were reserved under them.
fn reserved_results(path: &mut Path, results: usize, parameters: usize) -> Result<(), String> {
    let height = path.stack.len();
    let unreserved = || {
        "this call has no slot for its result: `stackalloc` must come before the arguments"
            .to_owned()
    };
    path.consume(parameters).map_err(|_| {
        format!(
            "this call takes {}, but the stack has {height} here",
            count(parameters, "argument")
        )
    })?;
    let slots = take(&mut path.stack, results).map_err(|_| unreserved())?;
    if slots.iter().any(|slot| matches!(slot, Slot::Address(_))) {
        return Err(unreserved());
    }
    path.stack.extend(slots.iter().map(|_| Slot::Unknown));
    Ok(())
}
