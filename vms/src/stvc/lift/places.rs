//! What an operand means, in a run that has opened no scope.

use toolkit_formats::stvc::{Constant, Instruction, Operand};

use super::types::{Number, Type};
use crate::stvc::loaded::Loaded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// With the bits of a number.
    Literal(Type, i64),
    /// A slot of the frame.
    Local(u32),
    /// A slot of the frame once `def` has run, and until then a global.
    HidingLocal(u32),
    /// By the number of its name among the constants.
    Global(usize),
}

impl Loaded {
    /// The number of the entry code among the bodies.
    pub(super) fn entry_body(&self) -> usize {
        self.program.declarations.len()
    }

    /// `operand` is one of the linked code of `body`.
    pub(super) fn place(&self, body: usize, operand: Operand) -> Place {
        let binding = self.linked.binding(operand);
        let name = binding.constant.0 as usize;
        let number = |number, bits| Place::Literal(Type::Number(number), bits);
        match (&self.program.constants.entries()[name], binding.local) {
            (Constant::Null, _) => Place::Literal(Type::Null, 0),
            (Constant::String(_), _) => Place::Literal(Type::String(binding.constant), 0),
            (&Constant::Int(value), _) => number(Number::Int, value.into()),
            (&Constant::Float(bits), _) => number(Number::Float, bits.into()),
            (&Constant::Double(bits), _) => number(Number::Double, bits.cast_signed()),
            (Constant::Identifier(_), Some(slot)) if binding.is_temporary => Place::Local(slot),
            (Constant::Identifier(_), Some(slot))
                if !binding.prefers_global && body != self.entry_body() =>
            {
                let is_parameter = (slot as usize) < self.linked.bodies[body].arity;
                if is_parameter || !self.linked.globals.contains(&binding.constant) {
                    Place::Local(slot)
                } else {
                    Place::HidingLocal(slot)
                }
            }
            (Constant::Identifier(_), _) => Place::Global(name),
        }
    }

    /// Where the instruction at `position` jumps to, if it is a jump.
    pub(super) fn jump_target(&self, position: usize) -> Option<usize> {
        match self.linked.code[position] {
            Some(Instruction::Goto { offset } | Instruction::If { offset, .. }) => {
                Some((position + 1).wrapping_add_signed(offset as isize))
            }
            _ => None,
        }
    }

    /// For each position, how many jumps lead there.
    pub(super) fn count_jumps(&self) -> Vec<u32> {
        let mut jumps = vec![0; self.linked.code.len()];
        for target in (0..jumps.len()).filter_map(|position| self.jump_target(position)) {
            jumps[target] += 1;
        }
        jumps
    }

    /// Whether a list is made at `position` only to be thrown, as compiled code reports a fault.
    pub(super) fn throws_list_at(&self, position: usize) -> bool {
        match &self.linked.code[position..] {
            [Some(Instruction::List { to, .. }), Some(Instruction::Throw { value }), ..] => {
                to == value
            }
            _ => false,
        }
    }
}

/// The variable that an instruction may write.
pub(super) fn target_of(instruction: &Instruction) -> Option<Operand> {
    match *instruction {
        Instruction::Def { name } => Some(name),
        Instruction::Sfn { argument, .. } => Some(argument),
        _ => instruction.destination(),
    }
}
