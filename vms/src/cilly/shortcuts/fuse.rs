//! Fusing the instructions of one stretch into three-address operations.
//!
//! ```text
//! LoadVar 0 0; LoadConst 10; BinOpMul                 top[0] = top[0] * 10 + top[1]
//! LoadVar 0 1; BinOpAdd; StoreVar 0 0         =>
//! ```
//!
//! This is instruction selection by maximal munch. Each operation takes up to two loads, an operator,
//! and the store or test that uses the result. A peephole then folds a multiplication into the
//! operation after it.
//!
//! It is safe because only neighbours are fused, and nothing moves past a store. All that is lost is
//! the writing of stack slots that the same operation would pop again.

use std::collections::HashMap;

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction::{self, *};

use super::operation::{Area, Operand, Operation, Operator, is_store, variable};
use crate::cilly::window::WINDOW;

/// Collects the constants of all the stretches that it fuses.
#[derive(Default)]
pub(super) struct Fuser {
    /// The offset of each value in the window of constants.
    constants: HashMap<i32, u16>,
}

/// The loads and the operator at the start of some code.
struct Munch {
    operator: Operator,
    inputs: [Operand; 2],
    /// How many of the inputs come from the stack. The result takes their place.
    pops: u16,
    /// In instructions.
    length: usize,
}

impl Fuser {
    /// Jumps aside, which end a stretch.
    pub fn can_fuse(&mut self, instruction: Instruction) -> bool {
        instruction == Pop
            || operator(instruction).is_some()
            || variable(instruction).is_some()
            || self.loaded(instruction).is_some()
    }

    /// `height` is how many values from before the stretch it pops.
    pub fn fuse(&mut self, code: &[Instruction], mut height: u16) -> Vec<Operation> {
        let mut operations = Vec::new();
        let mut done = 0;
        while done < code.len() {
            let rest = &code[done..];
            if let Jmp(_) = rest[0] {
                // The path has followed it already.
                done += 1;
                continue;
            }
            let Munch { operator, inputs, pops, mut length } = self.munch(rest, height);
            let mut output = on_stack(height, pops);
            match rest.get(length) {
                Some(&store) if is_store(store) => {
                    output = variable(store).unwrap_or(output);
                    length += 1;
                }
                Some(Pop | JmpFalse(_) | JmpTrue(_)) => length += 1,
                _ => {}
            }
            let steps_before = done as u16;
            push(
                &mut operations,
                Operation { operator, inputs, factor: None, output, steps_before },
            );
            for instruction in &rest[..length] {
                let spec = instruction.spec();
                height = height + u16::from(spec.pushes) - u16::from(spec.pops);
            }
            done += length;
        }
        operations
    }

    /// Tries the longest pattern first.
    fn munch(&mut self, code: &[Instruction], height: u16) -> Munch {
        let mut load_at = |index| self.loaded(*code.get(index)?);
        let operator_at = |index| operator(*code.get(index)?);
        let (top, second) = (on_stack(height, 1), on_stack(height, 2));
        match (load_at(0), load_at(1)) {
            (Some(a), Some(b)) if let Some(operator) = operator_at(2) => {
                Munch { operator, inputs: [a, b], pops: 0, length: 3 }
            }
            (Some(b), _) if let Some(operator) = operator_at(1) => {
                Munch { operator, inputs: [top, b], pops: 1, length: 2 }
            }
            (Some(a), _) => Munch { operator: Operator::Copy, inputs: [a; 2], pops: 0, length: 1 },
            _ if let Some(operator) = operator_at(0) => {
                Munch { operator, inputs: [second, top], pops: 2, length: 1 }
            }
            // A store, a pop or a test of a value that is on the stack already.
            _ => Munch { operator: Operator::Copy, inputs: [top; 2], pops: 1, length: 0 },
        }
    }

    /// What an instruction pushes, if it is a load that a window reaches.
    fn loaded(&mut self, instruction: Instruction) -> Option<Operand> {
        let value = match instruction {
            LoadConst(value) => value,
            LoadTrue => 1,
            LoadFalse | LoadNull => 0,
            LoadGlobal(_) | LoadVar(..) => return variable(instruction),
            _ => return None,
        };
        let offset = match self.constants.get(&value) {
            Some(&known) => known,
            None => self.constants.len().try_into().ok()?,
        };
        self.constants.insert(value, offset);
        Some(Operand { area: Area::Constants, offset })
    }

    /// The window for [`Area::Constants`].
    pub fn into_constants(self) -> Vec<i32> {
        let mut window = vec![0; WINDOW];
        for (value, offset) in self.constants {
            window[usize::from(offset)] = value;
        }
        window
    }
}

/// The slot that lies `depth` below the first free one.
fn on_stack(height: u16, depth: u16) -> Operand {
    Operand { area: Area::Stack, offset: height.wrapping_sub(depth) }
}

/// Adds an operation. It takes in the multiplication before it, if that made its first input.
fn push(operations: &mut Vec<Operation>, mut next: Operation) {
    if let Some(&Operation { operator: Operator::Mul, inputs, factor: None, output, steps_before }) =
        operations.last()
        && output.area == Area::Stack
    {
        // Addition commutes, so its second input will do as well.
        if next.operator == Operator::Add && next.inputs[1] == output {
            next.inputs.reverse();
        }
        if next.inputs[0] == output && next.operator != Operator::Copy {
            next.inputs[0] = inputs[0];
            next.factor = Some(inputs[1]);
            next.steps_before = steps_before;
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
