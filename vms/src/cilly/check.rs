//! The mistakes that compilers for the cilly VM commonly make.

use std::collections::HashSet;

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;
use toolkit_source::count;

use super::survey::{Function, Survey};
use super::{Loaded, no_caller, no_closures};
use crate::Warning;
use crate::check::{Check, Findings, Next, State, merge_slots, message_of, take};

pub(super) fn check(loaded: &Loaded) -> Vec<Warning> {
    let code = &loaded.program.code;
    let mut findings = Findings::for_size(code.len());
    let Some(survey) = &Survey::new(code) else { return Vec::new() };
    // A `StoreVar` at any depth may land in the globals.
    let length_after = |instruction: &Instruction| match *instruction {
        Instruction::StoreGlobal(slot) => (slot.saturating_add(1), false),
        Instruction::StoreVar(depth, slot) => (slot.saturating_add(1), depth > 1),
        _ => (0, false),
    };
    let longest_scope = code.iter().map(|it| length_after(it).0).max().unwrap_or(0);
    let stores_far = code.iter().any(|it| length_after(it).1);
    let starts = &survey.functions.iter().skip(1).map(|function| function.start).collect();
    for (number, &function) in survey.functions.iter().enumerate() {
        let scopes = vec![function.arguments];
        let checker = Checker {
            code,
            survey,
            starts,
            function: (number > 0).then_some(function),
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
    starts: &'a HashSet<usize>,
    /// `None` in the code outside any call.
    function: Option<Function>,
    longest_scope: u64,
    /// Whether a store may reach from a callee into its caller's scopes.
    stores_far: bool,
}

#[derive(Clone)]
struct Path {
    /// With the values that are constants.
    stack: Vec<Option<i32>>,
    /// The greatest length that each scope may have: the arguments or the globals, then the rest.
    scopes: Vec<u64>,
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
        let before = (self.scopes.clone(), self.has_left_scope);
        let is_alike = self.scopes.len() == other.scopes.len();
        for (length, &other) in
            self.scopes.iter_mut().zip(other.scopes.iter().chain([0].iter().cycle()))
        {
            *length = if is_alike { other.max(*length) } else { u64::MAX };
        }
        self.has_left_scope &= other.has_left_scope;
        merge_slots(&mut self.stack, &other.stack, None)
            || before != (self.scopes.clone(), self.has_left_scope)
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
                let own = level(depth)
                    .filter(|&level| !self.stores_far && (level > 0 || self.function.is_some()));
                if own.is_some_and(|level| slot >= path.scopes[level]) {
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
            LeaveScope => (_, path.has_left_scope) = (path.scopes.pop(), true),

            Jmp(target) => next = Next::jump(Some(target as usize), false),
            JmpTrue(target) | JmpFalse(target) => {
                let is_taken = operands[0]
                    .filter(|it| (0..=1).contains(it))
                    .map(|it| (it == 1) == (instruction == JmpTrue(target)));
                next = Next::jump(
                    (is_taken != Some(false)).then_some(target as usize),
                    is_taken != Some(true),
                );
            }
            Call(target, arguments) => {
                take(&mut path.stack, arguments as usize)?;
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
