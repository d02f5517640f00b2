//! Divides the code into shortcuts, and joins their instructions into operations.

use std::collections::HashMap;
use std::ops::Range;

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction::{self, *};

use super::footprint::Footprint;
use super::operation::{Area, Operand, Operation, Operator, is_store, variable};
use crate::cilly::quirks::CillyQuirks;
use crate::cilly::survey::targets_of;
use crate::cilly::window::WINDOW;

/// In instructions. It keeps every height of the stack within a window.
const LONGEST: usize = 1024;
/// A test is copied to every jump that leads to it.
const LONGEST_TEST: usize = 32;

/// The shortcuts of a whole program.
pub(super) struct Table {
    /// The shortcut that starts at each instruction, if one does.
    pub starts: Vec<Option<Box<Shortcut>>>,
    /// The window for [`Area::Constants`].
    pub constants: Vec<i32>,
}
pub fn all(code: &[Instruction], quirks: CillyQuirks) -> Table {
    let is_target = targets_of(code, |_| true);
    let mut joiner = Joiner { code, is_target, quirks, constants: HashMap::new() };
    let mut starts = Vec::with_capacity(code.len());
    while starts.len() < code.len() {
        let mut path = joiner.stretch(starts.len(), LONGEST);
        let own = path.stretches[0].clone();
        if let [.., Jmp(_)] = code[own.clone()] {
            let Path { stretches: [test, _], next, if_zero } =
                joiner.stretch(path.next, LONGEST_TEST);
            if if_zero.is_some() {
                path = Path { stretches: [own.clone(), test], next, if_zero };
            }
        }
        // One instruction alone is quicker in the interpreter, unless it jumps on to a shortcut.
        let is_worth_it = own.len() > 1 || code[own.clone()].iter().any(|it| it.target().is_some());
        starts.push(is_worth_it.then(|| {
            let steps: Vec<Instruction> = path.indices().map(|index| code[index]).collect();
            let footprint = Footprint::of(steps.iter().copied());
            let operations = joiner.join(&steps, footprint.pops as u16);
            Box::new(Shortcut { operations, footprint, path })
        }));
        starts.resize_with(own.end.max(starts.len()), || None);
    }
    let mut constants = vec![0; WINDOW];
    joiner.constants.into_iter().for_each(|(value, offset)| constants[usize::from(offset)] = value);
    Table { starts, constants }
}

struct Joiner<'a> {
    code: &'a [Instruction],
    is_target: Vec<bool>,
    quirks: CillyQuirks,
    /// The offset of each value.
    constants: HashMap<i32, u16>,
}

impl Joiner<'_> {
    /// As many instructions from `first` as can be joined, with the jump that ends them.
    fn stretch(&mut self, first: usize, longest: usize) -> Path {
        let (code, can_test) = (self.code, !self.quirks.only_one_is_true);
        let path = |end, next, if_zero| Path { stretches: [first..end, 0..0], next, if_zero };
        let mut at = first;
        // Nothing jumps into the middle of a stretch.
        while at < code.len() && at - first < longest && (at == first || !self.is_target[at]) {
            match code[at] {
                Jmp(to) => return path(at + 1, to as usize, None),
                JmpFalse(to) if can_test => return path(at + 1, at + 1, Some(to as usize)),
                JmpTrue(to) if can_test => return path(at + 1, to as usize, Some(at + 1)),
                instruction if self.can_join(instruction) => at += 1,
                _ => break,
            }
        }
        path(at, at, None)
    }

    fn can_join(&mut self, instruction: Instruction) -> bool {
        instruction == Pop
            || operator(instruction).is_some()
            || variable(instruction).or_else(|| self.loaded(instruction)).is_some()
    }

    /// Each operation stands for loads, an operator and a store, as many of these as are there.
    fn join(&mut self, code: &[Instruction], mut height: u16) -> Vec<Operation> {
        let (mut operations, mut done) = (Vec::new(), 0);
        while let rest @ [instruction, ..] = &code[done..] {
            let below = |count| Operand { area: Area::Stack, offset: height.wrapping_sub(count) };
            let mut loaded = |index| self.loaded(*rest.get(index)?);
            let operator_at = |index| operator(*rest.get(index)?);
            let (operator, inputs, output, steps) = match (loaded(0), loaded(1)) {
                (Some(a), Some(b)) if let Some(it) = operator_at(2) => (it, [a, b], below(0), 3),
                (Some(b), _) if let Some(it) = operator_at(1) => (it, [below(1), b], below(1), 2),
                (Some(a), _) => (Operator::Copy, [a; 2], below(0), 1),
                _ if let Some(it) = operator_at(0) => (it, [below(2), below(1)], below(2), 1),
                _ if let Jmp(_) = instruction => {
                    done += 1;
                    continue;
                }
                _ => (Operator::Copy, [below(1); 2], below(1), 0),
            };
            let (output, steps) = match rest.get(steps) {
                Some(&store) if is_store(store) => (variable(store).unwrap_or(output), steps + 1),
                Some(Pop | JmpFalse(_) | JmpTrue(_)) => (output, steps + 1),
                _ => (output, steps),
            };
            let steps_before = done as u16;
            push(
                &mut operations,
                Operation { operator, inputs, factor: None, output, steps_before },
            );
            for spec in rest[..steps].iter().map(|it| it.spec()) {
                height = height + u16::from(spec.pushes) - u16::from(spec.pops);
            }
            done += steps;
        }
        operations
    }

    fn loaded(&mut self, instruction: Instruction) -> Option<Operand> {
        let value = match instruction {
            LoadConst(value) => value,
            LoadTrue => 1,
            LoadFalse | LoadNull => 0,
            _ => return variable(instruction).filter(|_| !is_store(instruction)),
        };
        let offset = match self.constants.get(&value) {
            Some(&known) => known,
            None => self.constants.len().try_into().ok()?,
        };
        self.constants.insert(value, offset);
        Some(Operand { area: Area::Constants, offset })
    }
}

/// An operation takes in the multiplication before it, if that made its first input.
fn push(operations: &mut Vec<Operation>, mut next: Operation) {
    if let Some(&Operation { operator: Operator::Mul, inputs, factor: None, output, steps_before }) =
        operations.last()
        && output.area == Area::Stack
    {
        if next.operator == Operator::Add && next.inputs[1] == output {
            next.inputs.reverse();
        }
        if next.inputs[0] == output && next.operator != Operator::Copy {
            (next.inputs[0], next.factor, next.steps_before) =
                (inputs[0], Some(inputs[1]), steps_before);
            operations.pop();
        }
    }
    operations.push(next);
}

fn operator(instruction: Instruction) -> Option<Operator> {
    Some(match instruction {
        BinOpAdd => Operator::Add,
        BinOpSub => Operator::Sub,
        BinOpMul => Operator::Mul,
        BinOpDiv => Operator::Div,
        BinOpGt => Operator::Gt,
        BinOpGe => Operator::Ge,
        BinOpLt => Operator::Lt,
        BinOpLe => Operator::Le,
        BinOpEq => Operator::Eq,
        BinOpNe => Operator::Ne,
        BinOpOr => Operator::Or,
        BinOpAnd => Operator::And,
        _ => return None,
    })
}

pub(super) struct Shortcut {
    pub operations: Vec<Operation>,
    pub footprint: Footprint,
    pub path: Path,
}

/// A stretch of code; and if that ends by jumping to a short test, as a loop does, the test too.
pub(super) struct Path {
    pub stretches: [Range<usize>; 2],
    pub next: usize,
    /// After a conditional jump: the instruction that is due instead if the last result was 0.
    pub if_zero: Option<usize>,
}

impl Path {
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.stretches.clone().into_iter().flatten()
    }

    #[inline(always)]
    pub fn after(&self, last_result: i32) -> usize {
        if let (Some(instead), 0) = (self.if_zero, last_result) {
            // The hint keeps this a branch. As a conditional move, it would make the processor
            // wait for the result before it starts on the next shortcut.
            std::hint::cold_path();
            return instead;
        }
        self.next
    }
}
