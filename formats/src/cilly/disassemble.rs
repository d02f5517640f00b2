//! From a program to `.cbyasm` text.

use super::instruction::Instruction;
use super::program::Program;
use crate::assembly::Listing;
use crate::format::Comments;
use crate::table::{OperandKind, spell};

/// Writes text that assembles to the same program, with a label at each target.
pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let mut listing = Listing::new(program.code.len(), comments);
    let target = |_, jump: Instruction| jump.target()?.try_into().ok();
    listing.labelled(0, &program.code, target, |instruction, label| {
        spell(instruction, |kind, _| match kind {
            OperandKind::Target => label.clone(),
            _ => None,
        })
    });
    listing.finish()
}
