//! Choosing a shortcut for each instruction, once, at load. A shortcut is the instruction's common
//! case, with its names resolved to the slots that they most likely mean.
//!
//! ```text
//! .1 = BINARY i less n            IfLess { to: frame[2], left: frame[0], right: globals[5],
//! if .1 => 4                =>             target: 17 }
//! ```
//!
//! This is specialisation of instructions, often called quickening, with one superinstruction for a
//! comparison and its branch.
//!
//! It is safe because `fast_loop` tests each guess before it changes anything, and leaves any other
//! case to the interpreter. The `if` keeps a shortcut of its own, for code that jumps to it. A jump
//! that may leave the code that a `try` guards lands where there is no shortcut.

use std::ops::Range;

use toolkit_formats::stvc::{BinaryOp, Instruction, Operand, UnaryOp};

use super::link::{Body, Linked};

pub struct Shortcuts {
    /// One for each position in the linked code.
    pub code: Vec<Shortcut>,
    /// Those of all calls.
    pub arguments: Vec<Slot>,
}

/// Where a name most likely is: in the frame, or else at the bottom of the stack.
#[derive(Clone, Copy)]
pub struct Slot {
    pub index: u32,
    /// All ones for the frame, so that no branch is needed.
    pub base_mask: u32,
}

/// `to = left op right`.
#[derive(Clone, Copy)]
pub struct Operands {
    pub to: Slot,
    pub left: Slot,
    pub right: Slot,
}

/// A comparison is often followed by an `if` on its result, and then both are done at once.
#[derive(Clone, Copy)]
pub struct Branch {
    pub compare: Operands,
    pub target: u32,
}

pub enum Shortcut {
    None,
    Skip,
    Copy {
        to: Slot,
        value: Slot,
    },
    Define {
        name: Slot,
    },
    Unary {
        to: Slot,
        op: UnaryOp,
        value: Slot,
    },
    Add(Operands),
    Sub(Operands),
    Mul(Operands),
    BitAnd(Operands),
    Binary(BinaryOp, Operands),
    IfLess(Branch),
    IfLessEqual(Branch),
    IfEqual(Branch),
    IfNotEqual(Branch),
    GetElement(Operands),
    /// `left[right] = to`.
    SetElement(Operands),
    Goto {
        target: u32,
    },
    If {
        condition: Slot,
        target: u32,
    },
    Call {
        to: Slot,
        function: Slot,
        arguments: Range<u32>,
    },
    Return {
        value: Slot,
    },
}

impl Shortcuts {
    pub fn choose(linked: &Linked) -> Shortcuts {
        let mut shortcuts = Shortcuts { code: Vec::new(), arguments: Vec::new() };
        for body in &linked.bodies {
            let code = linked.code[body.start..].iter().map_while(Option::as_ref).zip(body.start..);
            for (instruction, position) in code.clone() {
                let shortcut = shortcuts.for_instruction(linked, body, instruction, position);
                shortcuts.code.push(shortcut);
            }
            shortcuts.code.push(Shortcut::None);
            // Guarded code is left by a jump or at its end, and the interpreter has to see that.
            if code.clone().any(|(instruction, _)| matches!(instruction, Instruction::Try { .. })) {
                for target in
                    code.filter_map(|(instruction, position)| instruction.target(position))
                {
                    shortcuts.code[target as usize] = Shortcut::None;
                }
            }
        }
        shortcuts
    }

    fn for_instruction(
        &mut self,
        linked: &Linked,
        body: &Body,
        instruction: &Instruction,
        position: usize,
    ) -> Shortcut {
        let slot = |operand: Operand| match linked.binding(operand) {
            binding if binding.prefers_global => Slot { index: binding.constant.0, base_mask: 0 },
            binding => Slot { index: binding.local.unwrap_or_default(), base_mask: u32::MAX },
        };
        let operands =
            |to, left, right| Operands { to: slot(to), left: slot(left), right: slot(right) };
        let target = instruction.target(position).unwrap_or_default() as u32;
        match *instruction {
            Instruction::Free { .. } => Shortcut::Skip,
            Instruction::Assign { to, value } => {
                Shortcut::Copy { to: slot(to), value: slot(value) }
            }
            Instruction::Def { name } if !body.has_scopes => Shortcut::Define { name: slot(name) },
            Instruction::Unary { to, op, value } => {
                Shortcut::Unary { to: slot(to), op, value: slot(value) }
            }
            Instruction::Binary { to, op, left, right } => {
                let branch = match &linked.code[position + 1] {
                    Some(next @ Instruction::If { condition, .. })
                        if *condition == to && !body.has_handlers =>
                    {
                        next.target(position + 1)
                    }
                    _ => None,
                };
                let plain = operands(to, left, right);
                let fused = branch.and_then(|target| compare_and_branch(op, plain, target as u32));
                fused.unwrap_or(match op {
                    BinaryOp::Add => Shortcut::Add(plain),
                    BinaryOp::Sub => Shortcut::Sub(plain),
                    BinaryOp::Mul => Shortcut::Mul(plain),
                    BinaryOp::BitAnd => Shortcut::BitAnd(plain),
                    BinaryOp::Index => Shortcut::GetElement(plain),
                    _ => Shortcut::Binary(op, plain),
                })
            }
            Instruction::GetElement { to, sequence, index } => {
                Shortcut::GetElement(operands(to, sequence, index))
            }
            Instruction::SetElement { sequence, index, value } => {
                Shortcut::SetElement(operands(value, sequence, index))
            }
            Instruction::Goto { .. } => Shortcut::Goto { target },
            Instruction::If { condition, .. } => {
                Shortcut::If { condition: slot(condition), target }
            }
            Instruction::Call { to, function, ref arguments } => {
                let first = self.arguments.len() as u32;
                self.arguments.extend(arguments.iter().map(|&argument| slot(argument)));
                Shortcut::Call {
                    to: slot(to),
                    function: slot(function),
                    arguments: first..self.arguments.len() as u32,
                }
            }
            Instruction::Return { value } if !(body.has_scopes || body.has_handlers) => {
                Shortcut::Return { value: slot(value) }
            }
            _ => Shortcut::None,
        }
    }
}

/// `None` unless the operator is a comparison. `a > b` is done as `b < a`.
fn compare_and_branch(op: BinaryOp, operands: Operands, target: u32) -> Option<Shortcut> {
    let plain = Branch { compare: operands, target };
    let swapped = Branch {
        compare: Operands { left: operands.right, right: operands.left, ..operands },
        target,
    };
    Some(match op {
        BinaryOp::Less => Shortcut::IfLess(plain),
        BinaryOp::Greater => Shortcut::IfLess(swapped),
        BinaryOp::LessEqual => Shortcut::IfLessEqual(plain),
        BinaryOp::GreaterEqual => Shortcut::IfLessEqual(swapped),
        BinaryOp::Equal => Shortcut::IfEqual(plain),
        BinaryOp::NotEqual => Shortcut::IfNotEqual(plain),
        _ => return None,
    })
}
