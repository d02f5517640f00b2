//! cilly bytecode declares neither functions nor globals. This finds them from the code.

use std::collections::{HashMap, HashSet};

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use crate::work_budget::WorkBudget;

/// The most results that a lifted function leaves.
const MAX_RESULTS: u64 = 8;

pub(super) struct Survey {
    /// For each instruction, whether a jump names it.
    pub targets: Vec<bool>,
    /// The start of the program, and then everything that is called.
    pub functions: Vec<Function>,
    /// The function that each `Call target arguments` calls.
    pub numbers: HashMap<(u64, u64), usize>,
    /// How many globals there are at least, before each instruction of the program's straight
    /// beginning. The last entry holds from there on.
    global_counts: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub start: usize,
    pub arguments: u64,
    /// The height of the stack at the first `Ret` found; `None` if there is none.
    pub results: Option<u64>,
}

impl Survey {
    pub fn new(code: &[Instruction]) -> Option<Survey> {
        let mut survey = Survey {
            targets: targets_of(code, |it| !matches!(it, Instruction::Call(..))),
            functions: vec![Function { start: 0, arguments: 0, results: None }],
            numbers: HashMap::new(),
            global_counts: vec![0],
        };
        let mut count = 0;
        for instruction in code.iter().take_while(|instruction| instruction.target().is_none()) {
            if let Instruction::StoreGlobal(slot) = instruction {
                count = slot.saturating_add(1).max(count);
            }
            survey.global_counts.push(count);
        }
        survey.follow_calls(code)?;
        Some(survey)
    }

    /// How many values a call leaves; `None` if it is not known to return.
    pub fn results(&self, target: u64, arguments: u64) -> Option<u64> {
        self.functions[*self.numbers.get(&(target, arguments))?].results
    }

    pub fn globals_before(&self, index: usize) -> u64 {
        self.global_counts[index.min(self.global_counts.len() - 1)]
    }

    /// Follows every path with its stack height. A path waits at a call until the callee is known
    /// to return, which a recursive function shows by its base case.
    fn follow_calls(&mut self, code: &[Instruction]) -> Option<()> {
        let mut work_budget = WorkBudget::for_size(code.len());
        let mut seen = HashSet::new();
        let mut suspended: Vec<Vec<(usize, usize, u64)>> = vec![Vec::new()];
        let mut paths = vec![(0, 0, 0)];
        while let Some((function, mut index, mut height)) = paths.pop() {
            while let Some(&instruction) = code.get(index) {
                work_budget.spend(1)?;
                let spec = instruction.spec();
                let pops = if let Instruction::Call(_, arguments) = instruction {
                    arguments
                } else {
                    spec.pops.into()
                };
                if pops > height || (self.targets[index] && !seen.insert((function, index))) {
                    break;
                }
                (index, height) = (index + 1, height - pops + u64::from(spec.pushes));
                match instruction {
                    Instruction::Jmp(target) => index = target as usize,
                    Instruction::JmpTrue(target) | Instruction::JmpFalse(target) => {
                        paths.push((function, target as usize, height));
                    }
                    Instruction::Call(target, arguments) => {
                        let callee =
                            *self.numbers.entry((target, arguments)).or_insert_with(|| {
                                paths.push((self.functions.len(), target as usize, 0));
                                suspended.push(Vec::new());
                                self.functions.push(Function {
                                    start: target as usize,
                                    arguments,
                                    results: None,
                                });
                                self.functions.len() - 1
                            });
                        let Some(results) = self.functions[callee].results else {
                            suspended[callee].push((function, index, height));
                            break;
                        };
                        height += results;
                    }
                    Instruction::Ret if function > 0 && height <= MAX_RESULTS => {
                        let results = *self.functions[function].results.get_or_insert(height);
                        paths.extend(
                            suspended[function]
                                .drain(..)
                                .map(|(it, at, height)| (it, at, height + results)),
                        );
                        break;
                    }
                    Instruction::Ret | Instruction::LoadPC | Instruction::Exit => break,
                    _ => {}
                }
            }
        }
        Some(())
    }
}

/// For each instruction, whether one of those that are `wanted` leads to it.
pub(super) fn targets_of(code: &[Instruction], wanted: impl Fn(&Instruction) -> bool) -> Vec<bool> {
    let mut is_target = vec![false; code.len()];
    for jump in code.iter().filter(|it| wanted(it)) {
        let target = jump.target().and_then(|target| is_target.get_mut(target as usize));
        target.into_iter().for_each(|is_target| *is_target = true);
    }
    is_target
}
