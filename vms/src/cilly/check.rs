//! The mistakes that compilers for the cilly VM commonly make.
//!
//! Along each path it keeps the constants on the operand stack, and how long each open scope can
//! be. A load beyond that length reads a slot that nothing has stored to.

use std::collections::HashSet;

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;
use toolkit_source::count;

use super::faults::{no_caller, no_closures};
use super::loaded::Loaded;
use super::survey::{Function, Survey};
use crate::check::{Check, Findings, Next, State, merge_slots, message_of, take};
use crate::memory::to_index;
use crate::warning::Warning;

pub(super) fn check(loaded: &Loaded) -> Vec<Warning> {
    let code = &loaded.program.code;
    let mut findings = Findings::for_size(code.len());
    let Some(survey) = &Survey::new(code) else { return Vec::new() };
    let (mut longest_scope, mut stores_far) = (0, false);
    for instruction in code {
        // A `StoreVar` at any depth may land in the globals.
        if let Instruction::StoreGlobal(slot) | Instruction::StoreVar(_, slot) = instruction {
            longest_scope = slot.saturating_add(1).max(longest_scope);
        }
        stores_far |= matches!(instruction, Instruction::StoreVar(2.., _));
    }
    let starts = &survey.functions.iter().skip(1).map(|function| function.start).collect();
    for (number, &function) in survey.functions.iter().enumerate() {
        let scopes = vec![function.arguments];
        let checker = Checker {
            code,
            survey,
            starts,
            function: if number == 0 { None } else { Some(function) },
            longest_scope,
            stores_far,
        };
        findings.follow(
            &checker,
            0,
            function.start,
            Path { stack: Vec::new(), scopes, has_left_scope: false },
        );
    }
    findings.finish()
}

struct Checker<'a> {
    code: &'a [Instruction],
    survey: &'a Survey,
    /// The first instruction of each function that is called.
    starts: &'a HashSet<usize>,
    /// `None` in the code outside any call.
    function: Option<Function>,
    /// No store makes any scope longer than this.
    longest_scope: u64,
    /// Whether a store may reach from a callee into its caller's scopes.
    stores_far: bool,
}

/// What is known at one instruction.
#[derive(Clone)]
struct Path {
    /// The operand stack, with the values that are constants.
    stack: Vec<Option<i32>>,
    /// The greatest length that each scope may have: the arguments or the globals, then the rest.
    scopes: Vec<u64>,
    /// Whether every path here has run a `LeaveScope`.
    has_left_scope: bool,
}

impl State for Path {
    fn height(&self) -> usize {
        self.stack.len()
    }

    fn size(&self) -> usize {
        self.stack.len() + self.scopes.len()
    }

    fn merge(&mut self, other: &Path) -> bool {
        let mut has_changed = merge_slots(&mut self.stack, &other.stack, None);
        // With different numbers of scopes open, nothing says which scope is which.
        let is_alike = self.scopes.len() == other.scopes.len();
        for (level, length) in self.scopes.iter_mut().enumerate() {
            let merged = if is_alike { other.scopes[level].max(*length) } else { u64::MAX };
            has_changed |= merged != *length;
            *length = merged;
        }
        if self.has_left_scope && !other.has_left_scope {
            self.has_left_scope = false;
            has_changed = true;
        }
        has_changed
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
        let Some(&instruction) = self.code.get(index) else { return Ok(Next::NOWHERE) };
        let spec = instruction.spec();
        let operands = take(&mut path.stack, spec.pops.into())?;
        if let Some(target) = instruction.target().filter(|&target| target > self.code.len() as u64)
        {
            return Err(format!(
                "the target {target} is beyond the end of the code at {}, so this halts",
                self.code.len()
            ));
        }
        let level = |depth: u64| {
            (path.scopes.len() as u64).checked_sub(depth.saturating_add(1)).map(|it| it as usize)
        };
        let (mut next, mut result) = (Next::ON, None);
        match instruction {
            LoadConst(value) => result = Some(value),
            LoadTrue => result = Some(1),
            LoadFalse | LoadNull => result = Some(0),
            LoadGlobal(slot) if slot >= self.longest_scope => {
                return Err(format!("global {slot} is read, but never stored to"));
            }
            LoadVar(depth, slot) => {
                // Outside any call, level 0 is the globals, which a callee may have stored to.
                if let Some(level) = level(depth)
                    && !self.stores_far
                    && (level > 0 || self.function.is_some())
                    && slot >= path.scopes[level]
                {
                    *warning = Some(format!(
                        "slot {slot} at depth {depth} is read before anything is stored in it"
                    ));
                }
            }
            StoreVar(depth, slot) if let Some(level) = level(depth) => {
                path.scopes[level] = slot.saturating_add(1).max(path.scopes[level]);
            }
            EnterScope(slots) => path.scopes.push(slots),
            LeaveScope if path.scopes.len() == 1 => {
                return Err("no `EnterScope` of this function is open here".to_owned());
            }
            LeaveScope => {
                path.scopes.pop();
                path.has_left_scope = true;
            }

            Jmp(target) => next = Next::jump(Some(to_index(target)), false),
            JmpTrue(target) | JmpFalse(target) => {
                let jumps_if = instruction == JmpTrue(target);
                // Whether any other value is true depends on a quirk.
                let is_taken = match operands[0] {
                    Some(0) => Some(!jumps_if),
                    Some(1) => Some(jumps_if),
                    _ => None,
                };
                next = Next::branch(to_index(target), is_taken);
            }
            Call(target, arguments) => {
                take(&mut path.stack, to_index(arguments))?;
                let Some(results) = self.survey.results(target, arguments) else {
                    return Ok(Next::NOWHERE);
                };
                path.stack.extend((0..results).map(|_| None));
            }
            Ret => return self.ret(path),
            MakeClosure => return Err(message_of(no_closures()).unwrap_or_default()),
            // Dividing by zero is the only way that the VM has to fail on purpose.
            BinOpDiv if operands[1] == Some(0) => return Ok(Next::NOWHERE),
            StorePC | LoadPC | Exit => return Ok(Next::NOWHERE),
            _ => {}
        }
        path.stack.extend((0..spec.pushes).map(|_| result));
        if next.falls_through && index + 1 < self.code.len() && self.starts.contains(&(index + 1)) {
            return Err(
                "control runs on into the next function; a `Ret` or a jump to the end is missing"
                    .to_owned(),
            );
        }
        Ok(next)
    }

    fn is_target(&self, index: usize) -> bool {
        self.survey.targets.get(index) == Some(&true)
    }

    fn allows_any_height(&self, index: usize) -> bool {
        use Instruction::*;
        const LOOK_AHEAD: usize = 32;
        let rest = self.code[index..].windows(2).take(LOOK_AHEAD);
        let mut run =
            rest.take_while(|pair| !matches!(pair[0], Jmp(_) | JmpTrue(_) | JmpFalse(_) | Ret));
        index == self.code.len()
            || run.any(|pair| {
                matches!(pair, [LoadConst(0) | LoadFalse | LoadNull, BinOpDiv] | [_, Exit])
            })
    }
}

impl Checker<'_> {
    fn ret(&self, path: &Path) -> Result<Next, String> {
        let function = self.function.ok_or_else(|| message_of(no_caller()).unwrap_or_default())?;
        match function.results {
            Some(results) if results != path.stack.len() as u64 => {
                let left = count(path.stack.len(), "value");
                Err(format!(
                    "this `Ret` leaves {left}, and another of the same function leaves {results}"
                ))
            }
            _ if path.has_left_scope => Err(
                "after a `LeaveScope`, `Ret` on the course's own VM drops the caller's scope too"
                    .to_owned(),
            ),
            _ => Ok(Next::NOWHERE),
        }
    }
}
