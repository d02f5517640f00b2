//! Finding the functions. cilly bytecode declares neither functions nor globals, so they are
//! recovered from the code, as a disassembler would by recursive traversal.
//!
//! A function starts wherever a `Call` leads, and has as many results as its first `Ret` leaves on
//! the stack. These are guesses, which the lifter tests at each `Ret`: a wrong one costs speed, and
//! never changes what a program does.

use std::collections::{HashMap, HashSet};

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use crate::memory::to_index;
use crate::work_budget::WorkBudget;

/// The most results that a lifted function leaves.
const MAX_RESULTS: u64 = 8;

pub(super) struct Survey {
    /// For each instruction, whether a jump names it.
    pub targets: Vec<bool>,
    /// The start of the program, and then everything that is called.
    pub functions: Vec<Function>,
    /// The index in `functions` of what each call calls.
    pub numbers: HashMap<Callee, usize>,
    /// How many globals there are at least, before each instruction of the program's straight
    /// beginning. The last entry holds from there on.
    global_counts: Vec<u64>,
}

/// The operands of a `Call`. The same code with another count of arguments is another function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Callee {
    pub target: u64,
    pub arguments: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub start: usize,
    pub arguments: u64,
    /// The height of the stack at the first `Ret` found; `None` if there is none.
    pub results: Option<u64>,
}

impl Survey {
    /// `None` if it takes too much work.
    pub fn new(code: &[Instruction]) -> Option<Survey> {
        let mut survey = Survey {
            targets: targets_of(code, |it| !matches!(it, Instruction::Call(..))),
            functions: vec![Function { start: 0, arguments: 0, results: None }],
            numbers: HashMap::new(),
            global_counts: global_counts(code),
        };
        let mut search = Search {
            survey: &mut survey,
            work_budget: WorkBudget::for_size(code.len()),
            seen: HashSet::new(),
            worklist: vec![Path { function: 0, index: 0, height: 0 }],
            suspended: vec![Vec::new()],
        };
        while let Some(path) = search.worklist.pop() {
            search.follow(code, path)?;
        }
        Some(survey)
    }

    /// How many values a call leaves; `None` if it is not known to return.
    pub fn results(&self, target: u64, arguments: u64) -> Option<u64> {
        self.functions[*self.numbers.get(&Callee { target, arguments })?].results
    }

    /// How many globals are sure to exist when this instruction runs.
    pub fn globals_before(&self, index: usize) -> u64 {
        self.global_counts[index.min(self.global_counts.len() - 1)]
    }
}

fn global_counts(code: &[Instruction]) -> Vec<u64> {
    let mut count = 0;
    let mut counts = vec![count];
    for instruction in code.iter().take_while(|instruction| instruction.target().is_none()) {
        if let Instruction::StoreGlobal(slot) = instruction {
            count = slot.saturating_add(1).max(count);
        }
        counts.push(count);
    }
    counts
}

/// A point in a function, and the height of the function's own stack there.
#[derive(Clone, Copy)]
struct Path {
    function: usize,
    index: usize,
    height: u64,
}

/// Follows every path with its stack height. A path waits at a call until the callee is known to
/// return, which a recursive function shows by its base case.
struct Search<'a> {
    survey: &'a mut Survey,
    work_budget: WorkBudget,
    /// The jump targets that have been visited, as pairs of function and index.
    seen: HashSet<(usize, usize)>,
    worklist: Vec<Path>,
    /// For each function, the paths that go on when it is found to return.
    suspended: Vec<Vec<Path>>,
}

impl Search<'_> {
    /// Follows one path until it ends, waits, or meets one that was followed before.
    fn follow(&mut self, code: &[Instruction], mut path: Path) -> Option<()> {
        use Instruction::*;
        while let Some(&instruction) = code.get(path.index) {
            self.work_budget.spend(1)?;
            let spec = instruction.spec();
            let pops =
                if let Call(_, arguments) = instruction { arguments } else { spec.pops.into() };
            if pops > path.height {
                break;
            }
            if self.survey.targets[path.index] && !self.seen.insert((path.function, path.index)) {
                break;
            }
            path.index += 1;
            path.height = path.height - pops + u64::from(spec.pushes);
            match instruction {
                Jmp(target) => path.index = to_index(target),
                JmpTrue(target) | JmpFalse(target) => {
                    self.worklist.push(Path { index: to_index(target), ..path });
                }
                Call(target, arguments) => {
                    let callee = self.number_of(Callee { target, arguments });
                    let Some(results) = self.survey.functions[callee].results else {
                        self.suspended[callee].push(path);
                        break;
                    };
                    path.height += results;
                }
                Ret if path.function > 0 && path.height <= MAX_RESULTS => {
                    self.resume_callers(path);
                    break;
                }
                Ret | LoadPC | Exit => break,
                _ => {}
            }
        }
        Some(())
    }

    /// A function that is new is queued to be followed.
    fn number_of(&mut self, callee: Callee) -> usize {
        *self.survey.numbers.entry(callee).or_insert_with(|| {
            let (number, start) = (self.survey.functions.len(), to_index(callee.target));
            self.survey.functions.push(Function {
                start,
                arguments: callee.arguments,
                results: None,
            });
            self.suspended.push(Vec::new());
            self.worklist.push(Path { function: number, index: start, height: 0 });
            number
        })
    }

    fn resume_callers(&mut self, at_ret: Path) {
        let results = *self.survey.functions[at_ret.function].results.get_or_insert(at_ret.height);
        for caller in self.suspended[at_ret.function].drain(..) {
            self.worklist.push(Path { height: caller.height + results, ..caller });
        }
    }
}

/// For each instruction, whether one of those that are `wanted` leads to it.
pub(super) fn targets_of(code: &[Instruction], wanted: impl Fn(&Instruction) -> bool) -> Vec<bool> {
    let mut is_target = vec![false; code.len()];
    for instruction in code {
        if wanted(instruction)
            && let Some(target) = instruction.target()
            && target < code.len() as u64
        {
            is_target[target as usize] = true;
        }
    }
    is_target
}
