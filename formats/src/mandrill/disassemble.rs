//! From a program to `.mbcasm` text.

use super::assemble::VARIABLES_DIRECTIVE;
use super::instruction::{Instruction, Operator};
use super::program::{HALT, INSTRUCTION_BYTES, Program};
use crate::assembly::Listing;
use crate::code_address::CodeAddress;
use crate::format::Comments;
use crate::table::InstructionSet;

/// The course's simulator reads this text as it stands, so every line is a comment or
/// `name operand` with a number. The margin gives each instruction's index and `@address`.
pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let mut listing = Listing::new(program.code.len(), comments);
    listing.line(format_args!("{VARIABLES_DIRECTIVE} {}", program.variables));
    for (index, &instruction) in program.code.iter().enumerate() {
        let (text, meaning) = match instruction {
            Instruction::Eval(code) => {
                (instruction.to_string(), Operator::from_code(code).map(Operator::name))
            }
            Instruction::Jump(HALT) => (instruction.to_string(), Some("halt")),
            _ if instruction.spec().operands.is_empty() => (format!("{instruction} 0"), None),
            _ => (instruction.to_string(), None),
        };
        let address = index * INSTRUCTION_BYTES as usize;
        let note = format!("{index} @{address} {}", meaning.unwrap_or_default());
        listing.instruction(CodeAddress::new(0, index), &text, note.trim_end());
    }
    listing.finish()
}
