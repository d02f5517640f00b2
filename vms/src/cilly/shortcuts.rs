//! Most of an interpreter's time goes on choosing the next instruction, so runs such as
//! `LoadVar; LoadConst; BinOpAdd; StoreVar` are joined at load into one three-address operation.
//!
//! A shortcut does exactly what its instructions would, or nothing: whenever one of them could
//! fault or grow something, the interpreter runs them one by one instead.

use std::cell::Cell;
use std::collections::HashMap;

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use super::survey::Survey;
use crate::Quirks;

const MAX_LEVEL: u16 = 1 << 15;

/// Where an operand is. The order is that of [`Shortcuts::run`]'s windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Area {
    Stack,
    Constants,
    Globals,
    TopScope,
    SecondScope,
}

#[derive(Clone, Copy, Debug)]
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
    /// The instruction has no shortcut.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Jump {
    Never,
    IfFalse,
    IfTrue,
    Always,
}

#[derive(Clone, Copy, Debug)]
struct Shortcut {
    operator: Operator,
    inputs: [Operand; 2],
    output: Operand,
    steps: u8,
    jump: Jump,
    /// The shortcut that it jumps to.
    target: u32,
    /// The index of its first instruction.
    origin: u32,
    /// How many values the statement has on the stack before it. Stack operands count from the
    /// first of them. This is only a guess from reading the code in order, but any guess is safe.
    level: u16,
}

pub(super) struct Shortcuts {
    /// In the order of the code, with one more for its end.
    shortcuts: Vec<Shortcut>,
    /// The shortcut that starts at each instruction, if one does.
    starts: Vec<Option<u32>>,
    constants: Vec<Cell<i32>>,
    constant_offsets: HashMap<i32, u16>,
}

impl Shortcuts {
    pub fn new(code: &[Instruction], quirks: Quirks) -> Shortcuts {
        let (shortcuts, starts) = (Vec::new(), vec![None; code.len() + 1]);
        let mut table = Shortcuts {
            shortcuts,
            starts,
            constants: Vec::new(),
            constant_offsets: HashMap::new(),
        };
        let Some(survey) = Survey::new(code) else { return table };
        let (mut index, mut level, mut levels_after) = (0, 0, Vec::new());
        while index <= code.len() {
            // Nothing jumps into the middle of a shortcut.
            let run = (index + 1..code.len()).take(4).take_while(|&it| !survey.targets[it]).count();
            let run = &code[index..code.len().min(index + 1 + run)];
            let nothing = Operand { area: Area::Stack, offset: 0 };
            let none = Shortcut {
                operator: Operator::None,
                inputs: [nothing; 2],
                output: nothing,
                steps: 1,
                jump: Jump::Never,
                target: 0,
                origin: index as u32,
                level,
            };
            let shortcut = table.join(run, none, quirks).unwrap_or(none);
            level = run
                .iter()
                .take(shortcut.steps.into())
                .fold(level, |level, it| level_after(level, it, &survey));
            levels_after.push(level);
            table.starts[index] = Some(table.shortcuts.len() as u32);
            table.shortcuts.push(shortcut);
            index += usize::from(shortcut.steps);
        }
        for (at, level) in levels_after.into_iter().enumerate() {
            let target = table.starts[code.len().min(table.shortcuts[at].target as usize)]
                .unwrap_or_default();
            table.shortcuts[at].target = target;
            if table.shortcuts[at].jump != Jump::Never
                && table.shortcuts[target as usize].level != level
            {
                table.shortcuts[at].operator = Operator::None;
            }
        }
        for none in table.shortcuts.iter().filter(|it| it.operator == Operator::None) {
            table.starts[none.origin as usize] = None;
        }
        table
    }

    /// The longest shortcut at the start of the code: loads, an operator, a store, and a jump.
    fn join(&mut self, code: &[Instruction], none: Shortcut, quirks: Quirks) -> Option<Shortcut> {
        use Instruction::*;
        let level = Some(none.level).filter(|&level| level < MAX_LEVEL)?;
        let below = |count| Some(Operand { area: Area::Stack, offset: level.checked_sub(count)? });
        let mut loaded = |index| self.loaded(*code.get(index)?);
        let operator_at = |index| operator(*code.get(index)?);
        let (operator, inputs, output, mut steps) = match (loaded(0), loaded(1)) {
            (Some(a), Some(b)) if let Some(operator) = operator_at(2) => {
                (operator, [a, b], below(0)?, 3)
            }
            (Some(b), _) if let Some(operator) = operator_at(1) => {
                (operator, [below(1)?, b], below(1)?, 2)
            }
            (Some(a), _) => (Operator::Copy, [a; 2], below(0)?, 1),
            _ if let Some(operator) = operator_at(0) => {
                (operator, [below(2)?, below(1)?], below(2)?, 1)
            }
            _ if let [Jmp(_), ..] = code => (Operator::Copy, [below(0)?; 2], below(0)?, 0),
            _ => (Operator::Copy, [below(1)?; 2], below(1)?, 0),
        };
        let stored = match code.get(steps) {
            Some(&StoreGlobal(slot)) => variable(None, slot),
            Some(&StoreVar(depth, slot)) => variable(Some(depth), slot),
            _ => None,
        };
        steps += usize::from(stored.is_some());
        let can_test = stored.is_none() && !quirks.only_one_is_true;
        let (jump, target) = match code.get(steps) {
            Some(&Jmp(target)) => (Jump::Always, target),
            Some(&JmpFalse(target)) if can_test => (Jump::IfFalse, target),
            Some(&JmpTrue(target)) if can_test => (Jump::IfTrue, target),
            _ => (Jump::Never, 0),
        };
        let (steps, target) =
            (steps as u8 + u8::from(jump != Jump::Never), target.min(u32::MAX.into()) as u32);
        (steps > 0).then_some(Shortcut {
            operator,
            inputs,
            output: stored.unwrap_or(output),
            steps,
            jump,
            target,
            ..none
        })
    }

    fn loaded(&mut self, instruction: Instruction) -> Option<Operand> {
        match instruction {
            Instruction::LoadConst(value) => {
                let next = self.constants.len().try_into().ok()?;
                let offset = *self.constant_offsets.entry(value).or_insert(next);
                self.constants.extend((offset == next).then(|| Cell::new(value)));
                Some(Operand { area: Area::Constants, offset })
            }
            Instruction::LoadGlobal(slot) => variable(None, slot),
            Instruction::LoadVar(depth, slot) => variable(Some(depth), slot),
            _ => None,
        }
    }

    /// The shortcut that starts at an instruction.
    #[inline(always)]
    pub fn at(&self, index: usize) -> Option<usize> {
        Some((*self.starts.get(index)?)? as usize)
    }

    /// Takes shortcuts from the `first` for as long as it can, and gives the instruction that is
    /// then due. `slots` are those that the stack may use, and `scopes` are the globals, the top
    /// scope and the one below it.
    #[inline(always)]
    pub fn run(
        &self,
        first: usize,
        slots: &mut [i32],
        height: &mut usize,
        scopes: [&[Cell<i32>]; 3],
        budget: &mut u64,
    ) -> usize {
        let mut rest = &self.shortcuts[first..];
        let base = height.wrapping_sub(rest[0].level.into());
        let Some(stack) = slots.get_mut(base..).filter(|stack| stack.len() > rest[0].level.into())
        else {
            return rest[0].origin as usize;
        };
        let windows = [
            Cell::from_mut(stack).as_slice_of_cells(),
            &self.constants,
            scopes[0],
            scopes[1],
            scopes[2],
        ];
        let cell = |Operand { area, offset }| windows[area as usize].get(usize::from(offset));
        loop {
            let shortcut = &rest[0];
            let Some(left) = budget.checked_sub(shortcut.steps.into()) else { break };
            let Some(a) = cell(shortcut.inputs[0]) else { break };
            let Some(b) = cell(shortcut.inputs[1]) else { break };
            let Some(output) = cell(shortcut.output) else { break };
            let Some(result) = compute(shortcut.operator, a.get(), b.get()) else { break };
            output.set(result);
            *budget = left;
            rest = &rest[1..];
            if shortcut.jump != Jump::Never
                && shortcut.jump as u8 & (1 + u8::from(result != 0)) != 0
            {
                rest = &self.shortcuts[shortcut.target as usize..];
            }
        }
        *height = base + usize::from(rest[0].level);
        rest[0].origin as usize
    }
}

/// What an instruction is guessed to leave.
fn level_after(level: u16, instruction: &Instruction, survey: &Survey) -> u16 {
    let (pops, pushes) = match *instruction {
        Instruction::Call(target, arguments) => (
            arguments.min(level.into()) as u16,
            survey.results(target, arguments).unwrap_or(0) as u16,
        ),
        Instruction::Ret => (level, 0),
        _ => (instruction.spec().pops.into(), instruction.spec().pushes.into()),
    };
    level.saturating_sub(pops).saturating_add(pushes)
}

/// A slot of the scope at a depth, or of the globals.
fn variable(depth: Option<u64>, slot: u64) -> Option<Operand> {
    let area = match depth {
        None => Area::Globals,
        Some(0) => Area::TopScope,
        Some(1) => Area::SecondScope,
        Some(_) => return None,
    };
    Some(Operand { area, offset: slot.try_into().ok()? })
}

fn operator(instruction: Instruction) -> Option<Operator> {
    use Instruction::*;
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

#[inline(always)]
fn compute(operator: Operator, a: i32, b: i32) -> Option<i32> {
    Some(match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Sub => a.wrapping_sub(b),
        Operator::Mul => a.wrapping_mul(b),
        Operator::Div => a.checked_div(b)?,
        Operator::Gt => (a > b).into(),
        Operator::Ge => (a >= b).into(),
        Operator::Lt => (a < b).into(),
        Operator::Le => (a <= b).into(),
        Operator::Eq => (a == b).into(),
        Operator::Ne => (a != b).into(),
        Operator::Or => (a != 0 || b != 0).into(),
        Operator::And => (a != 0 && b != 0).into(),
        Operator::Copy => a,
        Operator::None => return None,
    })
}
