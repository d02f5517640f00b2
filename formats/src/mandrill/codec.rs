//! Reading and writing `.mbc` files: a header, and then 8 bytes for each instruction.

use super::instruction::Instruction;
use super::program::{INSTRUCTION_BYTES, Program, VARIABLE_BYTES};
use crate::causes::decode_explaining;
use crate::load_error::LoadError;
use crate::reader::Reader;
use crate::table::InstructionSet;

pub(super) const MAGIC: &[u8] = b"MANDRILLBYTECODE";
const VERSION: u32 = 1;

/// Every field is a big-endian 32-bit word. An instruction with no operand gets a 0.
pub fn encode(program: &Program) -> Vec<u8> {
    let data_size = program.variables.saturating_mul(VARIABLE_BYTES);
    let header = [VERSION, data_size, program.code.len() as u32 * INSTRUCTION_BYTES, 0];
    let code = program.code.iter().flat_map(|&instruction| match instruction {
        Instruction::Raw(opcode, operand) => [opcode, operand],
        _ => [instruction.spec().opcode, instruction.operands()[0] as u32],
    });
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.into_iter().chain(code).flat_map(u32::to_be_bytes));
    bytes
}

/// The padding, bytes beyond the code size and operands that mean nothing are ignored.
pub fn decode(bytes: &[u8]) -> Result<Program, LoadError> {
    decode_explaining(bytes, MAGIC, |bytes| {
        let mut reader = Reader::open(bytes, MAGIC)?;
        reader.version(VERSION)?;
        let variables = reader.u32("the data size")? / VARIABLE_BYTES;
        let (start, size) = (reader.offset(), reader.count(1, "the code size")?);
        if size % INSTRUCTION_BYTES as usize != 0 {
            let message = format!("the code size is {size}, which is not a multiple of 8");
            let help = "the size is in bytes, and an instruction takes 8".to_owned();
            return Err(reader.error_at(start, message).with_help(help));
        }
        reader.u32("the header's padding")?;
        let (code, _) = reader.bytes(size, "the code")?.as_chunks();
        Ok(Program { variables, code: code.iter().map(instruction).collect() })
    })
}

fn instruction(bytes: &[u8; 8]) -> Instruction {
    let word = u64::from_be_bytes(*bytes);
    let (opcode, operand) = ((word >> 32) as u32, word as u32);
    match Instruction::build(opcode, [operand.into(), 0]) {
        None | Some(Instruction::Raw(..)) => Instruction::Raw(opcode, operand),
        Some(instruction) => instruction,
    }
}
