//! Finds the functions of a program, which its text does not mark, and where its jumps go. This
//! is a guess: it decides what is checked and what runs natively, never what a program means.
//!
//! It is control-flow recovery by recursive traversal. Each path is followed from the first
//! instruction with the constants on its stack, since those give the targets of a conditional jump
//! and the size of a frame. A path waits at a call until some path of the callee has returned,
//! which shows how many results it leaves.

use std::collections::{HashMap, HashSet};

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill_2026::Instruction;

use super::faults::destination;
use super::heap::words_for;
use crate::work_budget::WorkBudget;

/// The arguments are sought in this many instructions at the start of a function.
const PROLOGUE_LENGTH: usize = 256;

/// A `ret` that leaves more values than this is not followed.
const MAX_RESULTS: usize = 8;

/// What a `jal` calls. The same code with a frame of another size counts as another function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Callee {
    /// The index of its first instruction.
    pub start: usize,
    pub frame_words: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub callee: Callee,
    /// How many values it takes from its caller's stack.
    pub arguments: usize,
    /// How many it leaves in their place; `None` if it was not seen to return.
    pub results: Option<usize>,
}

pub(super) struct Survey {
    /// The first is the code outside any call.
    pub functions: Vec<Function>,
    /// The position of each of the others.
    numbers: HashMap<Callee, usize>,
    targets: HashSet<usize>,
}

/// A place that is yet to be looked at.
struct Path {
    function: usize,
    index: usize,
    /// The function's part of the stack; `None` for a value that is no constant.
    stack: Vec<Option<i64>>,
}

struct Surveyor<'a> {
    code: &'a [Instruction],
    survey: Survey,
    ready: Vec<Path>,
    /// For each function, the paths that go on once it is seen to return.
    waiting: HashMap<usize, Vec<Path>>,
    /// Each function, with each instruction that it has been followed to.
    seen: HashSet<(usize, usize)>,
    work_budget: WorkBudget,
}

impl Survey {
    /// `None` if that takes too much work.
    pub fn new(code: &[Instruction]) -> Option<Survey> {
        let callee = Callee { start: 0, frame_words: 0 };
        let functions = vec![Function { callee, arguments: 0, results: None }];
        let mut surveyor = Surveyor {
            code,
            survey: Survey { functions, numbers: HashMap::new(), targets: HashSet::new() },
            ready: vec![Path { function: 0, index: 0, stack: Vec::new() }],
            waiting: HashMap::new(),
            seen: HashSet::new(),
            work_budget: WorkBudget::for_size(code.len()),
        };
        while let Some(path) = surveyor.ready.pop() {
            surveyor.step(path)?;
        }
        Some(surveyor.survey)
    }

    pub fn is_target(&self, index: usize) -> bool {
        self.targets.contains(&index)
    }

    /// The number of the function at instruction `start`, when it is given a frame of this size.
    pub fn find(&self, start: usize, frame_bytes: i64) -> Option<usize> {
        self.numbers.get(&Callee { start, frame_words: words_for(frame_bytes) }).copied()
    }
}

/// How far below its start the stack goes in the straight code that a function begins with.
pub(super) fn count_arguments(function: &[Instruction]) -> usize {
    let (mut arguments, mut own) = (0, 0usize);
    for &instruction in function.iter().take(PROLOGUE_LENGTH) {
        let spec = instruction.spec();
        let pops = if instruction == Instruction::BRANCH { 3 } else { spec.pops.into() };
        arguments += usize::saturating_sub(pops, own);
        own = own.saturating_sub(pops) + usize::from(spec.pushes);
        if let Instruction::Jump(_) | Instruction::Jal(_) | Instruction::Ret | Instruction::BRANCH =
            instruction
        {
            break;
        }
    }
    arguments
}

impl Surveyor<'_> {
    /// Takes a path over one instruction, or drops it. `None` once the budget is used up.
    fn step(&mut self, mut path: Path) -> Option<()> {
        self.work_budget.spend(1)?;
        let Some(&instruction) = self.code.get(path.index) else { return Some(()) };
        if !self.seen.insert((path.function, path.index)) {
            return Some(());
        }
        path.index += 1;
        match instruction {
            Instruction::DStore(value) => {
                path.stack.push(Some(value));
                self.ready.push(path);
            }
            Instruction::Jump(address) => self.jump(&path, address)?,
            Instruction::BRANCH => {
                let Some(first) = path.stack.len().checked_sub(3) else { return Some(()) };
                let operands = path.stack.split_off(first);
                for &address in operands[..2].iter().flatten() {
                    self.jump(&path, address)?;
                }
            }
            Instruction::Jal(address) => self.call(path, address),
            Instruction::Ret => self.leave(&path),
            _ => {
                let spec = instruction.spec();
                self.go_on(path, spec.pops.into(), spec.pushes.into());
            }
        }
        Some(())
    }

    /// Replaces the top values by unknown ones. A path with too few ends.
    fn go_on(&mut self, mut path: Path, pops: usize, pushes: usize) {
        if let Some(kept) = path.stack.len().checked_sub(pops) {
            path.stack.truncate(kept);
            path.stack.resize(kept + pushes, None);
            self.ready.push(path);
        }
    }

    fn jump(&mut self, from: &Path, address: i64) -> Option<()> {
        self.work_budget.spend(from.stack.len())?;
        if let Ok(index) = destination(address, self.code.len()) {
            self.survey.targets.insert(index);
            self.ready.push(Path { function: from.function, index, stack: from.stack.clone() });
        }
        Some(())
    }

    fn call(&mut self, mut path: Path, address: i64) {
        let (Some(Some(bytes)), Ok(start)) =
            (path.stack.pop(), destination(address, self.code.len()))
        else {
            return;
        };
        let number = match self.survey.find(start, bytes) {
            Some(number) => number,
            None => self.add_function(Callee { start, frame_words: words_for(bytes) }),
        };
        let Function { arguments, results, .. } = self.survey.functions[number];
        match results {
            Some(results) => self.go_on(path, arguments, results),
            None => self.waiting.entry(number).or_default().push(path),
        }
    }

    fn add_function(&mut self, callee: Callee) -> usize {
        let number = self.survey.functions.len();
        let arguments = count_arguments(&self.code[callee.start..]);
        self.survey.functions.push(Function { callee, arguments, results: None });
        self.survey.numbers.insert(callee, number);
        let stack = vec![None; arguments];
        self.ready.push(Path { function: number, index: callee.start, stack });
        number
    }

    /// The first `ret` that is found decides the count of results.
    fn leave(&mut self, path: &Path) {
        let function = &mut self.survey.functions[path.function];
        if path.function == 0 || function.results.is_some() || path.stack.len() > MAX_RESULTS {
            return;
        }
        function.results = Some(path.stack.len());
        let arguments = function.arguments;
        for caller in self.waiting.remove(&path.function).unwrap_or_default() {
            self.go_on(caller, arguments, path.stack.len());
        }
    }
}
