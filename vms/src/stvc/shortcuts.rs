//! The fast loop. A shortcut does the common case of an instruction straight on its slots. In any
//! other case it changes nothing and leaves the instruction to the interpreter.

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

#[derive(Clone, Copy)]
pub struct Three {
    pub to: Slot,
    pub left: Slot,
    pub right: Slot,
}

/// A comparison is often followed by an `if` on its result, and then both are done at once.
#[derive(Clone, Copy)]
pub struct Branch {
    pub compare: Three,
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
    Add(Three),
    Sub(Three),
    Mul(Three),
    BitAnd(Three),
    Binary(BinaryOp, Three),
    IfLess(Branch),
    IfLessEqual(Branch),
    IfEqual(Branch),
    IfNotEqual(Branch),
    GetElement(Three),
    /// `left[right] = to`.
    SetElement(Three),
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
        let three = |to, left, right| Three { to: slot(to), left: slot(left), right: slot(right) };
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
                let (plain, swapped) = (three(to, left, right), three(to, right, left));
                match (op, branch.map(|target| target as u32)) {
                    (BinaryOp::Less, Some(target)) => {
                        Shortcut::IfLess(Branch { compare: plain, target })
                    }
                    (BinaryOp::Greater, Some(target)) => {
                        Shortcut::IfLess(Branch { compare: swapped, target })
                    }
                    (BinaryOp::LessEqual, Some(target)) => {
                        Shortcut::IfLessEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::GreaterEqual, Some(target)) => {
                        Shortcut::IfLessEqual(Branch { compare: swapped, target })
                    }
                    (BinaryOp::Equal, Some(target)) => {
                        Shortcut::IfEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::NotEqual, Some(target)) => {
                        Shortcut::IfNotEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::Add, _) => Shortcut::Add(plain),
                    (BinaryOp::Sub, _) => Shortcut::Sub(plain),
                    (BinaryOp::Mul, _) => Shortcut::Mul(plain),
                    (BinaryOp::BitAnd, _) => Shortcut::BitAnd(plain),
                    (BinaryOp::Index, _) => Shortcut::GetElement(plain),
                    _ => Shortcut::Binary(op, plain),
                }
            }
            Instruction::GetElement { to, sequence, index } => {
                Shortcut::GetElement(three(to, sequence, index))
            }
            Instruction::SetElement { sequence, index, value } => {
                Shortcut::SetElement(three(value, sequence, index))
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
