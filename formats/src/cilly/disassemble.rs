use super::{Instruction, Program};
use crate::assembly::Listing;
use crate::table::spell;
use crate::{Comments, OperandKind};

pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let mut listing = Listing::new(program.code.len(), comments);
    let target = |_, jump: Instruction| jump.target()?.try_into().ok();
    listing.labelled(0, &program.code, target, |instruction, label| {
        spell(instruction, |kind, _| label.clone().filter(|_| kind == OperandKind::Target))
    });
    listing.finish()
}
