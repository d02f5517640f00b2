//! The three-address operations that a shortcut is made of, and what each of them does.
//!
//! ```text
//! LoadVar 0 2; LoadConst 1; BinOpAdd; StoreVar 0 2    =>    top[2] = top[2] + constants[0]
//! ```
//!
//! This is the instruction set of a register machine. Every operand is an offset into one of five
//! windows, and no 16-bit offset can miss a window, so the only thing that can fail is a division.
//! That is reported before the operation has written anything.

use toolkit_formats::cilly::Instruction;

use crate::cilly::window::Window;

/// Where an operand is. The order is that of the windows in the argument of [`perform`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Area {
    Stack,
    Constants,
    Globals,
    TopScope,
    SecondScope,
}

/// On the stack, the offset counts from the lowest value that the shortcut pops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operand {
    pub area: Area,
    pub offset: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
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

/// `output = (inputs[0] * factor) operator inputs[1]`.
pub(super) struct Operation {
    pub operator: Operator,
    pub inputs: [Operand; 2],
    /// What the first input is multiplied by beforehand.
    pub factor: Option<Operand>,
    pub output: Operand,
    /// How many of the shortcut's instructions come before this operation's.
    pub steps_before: u16,
}

/// Gives the last result, or else how many instructions were done before a division that faults.
#[inline(always)]
pub(super) fn perform(operations: &[Operation], windows: &[&Window; 5]) -> Result<i32, usize> {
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
pub(super) fn compute(operator: Operator, a: impl Fn() -> i32, b: impl Fn() -> i32) -> Option<i32> {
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
pub(super) fn variable(instruction: Instruction) -> Option<Operand> {
    use Instruction::*;
    let (area, slot) = match instruction {
        LoadGlobal(slot) | StoreGlobal(slot) => (Area::Globals, slot),
        LoadVar(0, slot) | StoreVar(0, slot) => (Area::TopScope, slot),
        LoadVar(1, slot) | StoreVar(1, slot) => (Area::SecondScope, slot),
        _ => return None,
    };
    Some(Operand { area, offset: slot.try_into().ok()? })
}

pub(super) fn is_store(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::StoreGlobal(_) | Instruction::StoreVar(..))
}
