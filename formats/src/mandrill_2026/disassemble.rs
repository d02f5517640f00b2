//! From a program to a listing, which the course's simulator still reads.

use super::codec::with_operand;
use super::program::{INSTRUCTION_BYTES, Program};
use crate::assembly::Listing;
use crate::code_address::CodeAddress;
use crate::format::Comments;

/// The margin gives each instruction's index and `@address`, and names its operator.
pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let mut listing = Listing::new(program.code.len(), comments);
    for (index, &instruction) in program.code.iter().enumerate() {
        let mut note = format!("{index} @{}", index as i64 * INSTRUCTION_BYTES);
        if let Some(name) = instruction.operand_name() {
            note = format!("{note} {name}");
        }
        listing.instruction(CodeAddress::new(0, index), &with_operand(instruction), note);
    }
    listing.finish()
}
