//! Most of an interpreter's time goes on choosing and checking the next instruction. So each
//! straight stretch of loads, arithmetic and stores becomes a shortcut at load: it is checked once,
//! as a whole, and `LoadVar; LoadConst; BinOpAdd; StoreVar` in it is one three-address operation.
//!
//! A shortcut does exactly what its instructions would, or nothing: wherever one of them could
//! fault, the interpreter runs them one by one instead.

mod footprint;
mod join;

use std::cell::Cell;
use std::ops::Range;

use toolkit_formats::cilly::Instruction;

use super::scopes::View;
use crate::Quirks;
use crate::memory::Stack;
use footprint::Footprint;

/// Slots that any 16-bit offset lies within, so that an access needs no test of its own.
pub(super) type Window = [Cell<i32>; WINDOW];
pub(super) const WINDOW: usize = 1 << 16;

/// Where an operand is. The order is that of the windows in [`Shortcuts::take`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Area {
    Stack,
    Constants,
    Globals,
    TopScope,
    SecondScope,
}

/// On the stack, the offset counts from the lowest value that the shortcut pops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Operand {
    area: Area,
    offset: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Gt,
    Ge,
    Lt,
    Le,
    Eq,
    Ne,
    Or,
    And,
    Copy,
}

struct Operation {
    operator: Operator,
    inputs: [Operand; 2],
    /// What the first input is multiplied by beforehand.
    factor: Option<Operand>,
    output: Operand,
    /// How many of the shortcut's instructions come before this operation's.
    steps_before: u16,
}

struct Shortcut {
    operations: Vec<Operation>,
    footprint: Footprint,
    path: Path,
}

/// A stretch of code; and if that ends by jumping to a short test, as a loop does, the test too.
struct Path {
    stretches: [Range<usize>; 2],
    next: usize,
    /// After a conditional jump: the instruction that is due instead if the last result was 0.
    if_zero: Option<usize>,
}

impl Path {
    fn indices(&self) -> impl Iterator<Item = usize> {
        self.stretches.clone().into_iter().flatten()
    }

    #[inline(always)]
    fn after(&self, last_result: i32) -> usize {
        if let (Some(instead), 0) = (self.if_zero, last_result) {
            // The hint keeps this a branch. As a conditional move, it would make the processor
            // wait for the result before it starts on the next shortcut.
            std::hint::cold_path();
            return instead;
        }
        self.next
    }
}

pub(super) struct Shortcuts<'a> {
    code: &'a [Instruction],
    /// The shortcut that starts at each instruction, if one does.
    starts: Vec<Option<Box<Shortcut>>>,
    constants: Vec<i32>,
}

impl<'a> Shortcuts<'a> {
    pub fn new(code: &'a [Instruction], quirks: Quirks) -> Shortcuts<'a> {
        join::all(code, quirks)
    }

    #[inline(always)]
    pub fn starts_at(&self, index: usize) -> bool {
        matches!(self.starts.get(index), Some(Some(_)))
    }

    /// Takes shortcuts from the instruction `next` for as long as it can, and gives the one that
    /// is then due. The stack may grow to `most_slots`.
    #[inline(always)]
    pub fn take(
        &mut self,
        mut next: usize,
        stack: &mut Stack<'_, i32>,
        most_slots: usize,
        mut scopes: View<'_>,
        budget: &mut u64,
    ) -> usize {
        stack.reserve(WINDOW);
        let slots = cells(stack.slots);
        let Some(constants) = cells(&mut self.constants).first_chunk() else { return next };
        let mut windows = [constants, constants, scopes.globals, scopes.top, scopes.second];
        while let Some(Some(shortcut)) = self.starts.get(next) {
            let whole = &shortcut.footprint;
            let Some(base) = stack.height.checked_sub(whole.pops) else { break };
            let Some(operands) = slots.get(base..).and_then(<[_]>::first_chunk) else { break };
            if whole.steps > *budget
                || base + whole.peak > most_slots
                || !scopes.admit(&whole.scopes)
            {
                break;
            }
            windows[Area::Stack as usize] = operands;
            let mut finish = |done: &Footprint| {
                *budget -= done.steps;
                stack.height = stack.height - done.pops + done.leaves;
                scopes.grow_top(done.scopes.stored_in_top);
                *budget
            };
            // What was checked holds for every turn of a loop that leaves the stack as it was.
            let again = (whole.pops == whole.leaves).then_some(next);
            loop {
                match perform(&shortcut.operations, &windows) {
                    Ok(last_result) => next = shortcut.path.after(last_result),
                    Err(steps) => {
                        let mut indices = shortcut.path.indices();
                        let done =
                            Footprint::of(indices.by_ref().take(steps).map(|it| self.code[it]));
                        finish(&done);
                        return indices.next().unwrap_or(next);
                    }
                }
                if finish(whole) < whole.steps || Some(next) != again {
                    break;
                }
            }
        }
        next
    }
}

pub(super) fn cells(slots: &mut [i32]) -> &[Cell<i32>] {
    Cell::from_mut(slots).as_slice_of_cells()
}

/// Gives the last result, or else how many instructions were done before a division that faults.
#[inline(always)]
fn perform(operations: &[Operation], windows: &[&Window; 5]) -> Result<i32, usize> {
    let cell = |Operand { area, offset }| &windows[area as usize][usize::from(offset)];
    let mut result = 0;
    for operation in operations {
        let [a, b] = [0, 1].map(|side| move || cell(operation.inputs[side]).get());
        let computed = match operation.factor {
            Some(factor) => compute(operation.operator, || a().wrapping_mul(cell(factor).get()), b),
            None => compute(operation.operator, a, b),
        };
        result = computed.ok_or(operation.steps_before)?;
        cell(operation.output).set(result);
    }
    Ok(result)
}

/// Loading the operands in each arm measures faster than loading them once for all.
#[inline(always)]
fn compute(operator: Operator, a: impl Fn() -> i32, b: impl Fn() -> i32) -> Option<i32> {
    Some(match operator {
        Operator::Add => a().wrapping_add(b()),
        Operator::Sub => a().wrapping_sub(b()),
        Operator::Mul => a().wrapping_mul(b()),
        Operator::Div => a().checked_div(b())?,
        Operator::Gt => (a() > b()).into(),
        Operator::Ge => (a() >= b()).into(),
        Operator::Lt => (a() < b()).into(),
        Operator::Le => (a() <= b()).into(),
        Operator::Eq => (a() == b()).into(),
        Operator::Ne => (a() != b()).into(),
        Operator::Or => (a() | b() != 0).into(),
        Operator::And => ((a() != 0) & (b() != 0)).into(),
        Operator::Copy => a(),
    })
}

/// The variable that an instruction loads or stores, if a window reaches it.
fn variable(instruction: Instruction) -> Option<Operand> {
    use Instruction::*;
    let (area, slot) = match instruction {
        LoadGlobal(slot) | StoreGlobal(slot) => (Area::Globals, slot),
        LoadVar(0, slot) | StoreVar(0, slot) => (Area::TopScope, slot),
        LoadVar(1, slot) | StoreVar(1, slot) => (Area::SecondScope, slot),
        _ => return None,
    };
    Some(Operand { area, offset: slot.try_into().ok()? })
}

fn is_store(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::StoreGlobal(_) | Instruction::StoreVar(..))
}
