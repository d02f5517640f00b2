//! Reading and writing `.o0` files: a header, the globals, and then the functions.

use super::instruction::Instruction;
use super::program::{Function, Global, Program};
use crate::causes::decode_explaining;
use crate::load_error::LoadError;
use crate::reader::Reader;
use crate::table::InstructionSet;

pub(super) const MAGIC: &[u8] = b"r0;>";
const VERSION: u32 = 1;
const GLOBAL_HEADER_BYTES: usize = 5;
const FUNCTION_HEADER_BYTES: usize = 20;

const EARLY_LAYOUT: &str = "the word after the version is 0, as in the early handout's layout; the \
    real format has no `flags` field there, and its function fields are 4 bytes each";

/// Every field is big-endian. An instruction is one byte of opcode, and then its operand if any.
pub fn encode(program: &Program) -> Vec<u8> {
    fn word(bytes: &mut Vec<u8>, value: u32) {
        bytes.extend(value.to_be_bytes());
    }
    let mut bytes = MAGIC.to_vec();
    word(&mut bytes, VERSION);
    word(&mut bytes, program.globals.len() as u32);
    for global in &program.globals {
        bytes.push(global.is_const.into());
        word(&mut bytes, global.bytes.len() as u32);
        bytes.extend(&global.bytes);
    }
    word(&mut bytes, program.functions.len() as u32);
    for Function { name, return_slots, parameter_slots, local_slots, code } in &program.functions {
        for field in [*name, *return_slots, *parameter_slots, *local_slots, code.len() as u32] {
            word(&mut bytes, field);
        }
        for instruction in code {
            let spec = instruction.spec();
            bytes.push(spec.opcode as u8);
            for (kind, bits) in spec.operands.iter().zip(instruction.operands()) {
                bytes.extend(&bits.to_be_bytes()[8 - kind.bytes()..]);
            }
        }
    }
    bytes
}

/// Bytes after the last function are ignored, as the course's VM ignores them.
pub fn decode(bytes: &[u8]) -> Result<Program, LoadError> {
    decode_explaining(bytes, MAGIC, |bytes| {
        let mut reader = Reader::open(bytes, MAGIC)?;
        reader.version(VERSION)?;
        let is_early = bytes[reader.offset()..].starts_with(&[0; 4]);
        match program(&mut reader) {
            Err(error) if is_early => Err(error.with_help(EARLY_LAYOUT.to_owned())),
            result => result,
        }
    })
}

fn program(reader: &mut Reader<'_>) -> Result<Program, LoadError> {
    let count = reader.count(GLOBAL_HEADER_BYTES, "the count of globals")?;
    let mut globals = Vec::new();
    for index in 0..count {
        globals.push(global(reader).map_err(|error| within("global", index, error))?);
    }
    let start = reader.offset();
    let count = reader.count(FUNCTION_HEADER_BYTES, "the count of functions")?;
    if count == 0 {
        return Err(reader.error_at(start, "the file has no functions"));
    }
    let mut functions = Vec::new();
    for index in 0..count {
        let read = function(reader, globals.len());
        functions.push(read.map_err(|error| within("function", index, error))?);
    }
    Ok(Program { globals, functions })
}

/// Says in which part of the file an error is.
fn within(part: &str, index: usize, error: LoadError) -> LoadError {
    LoadError { message: format!("in {part} {index}, {}", error.message), ..error }
}

fn global(reader: &mut Reader<'_>) -> Result<Global, LoadError> {
    let is_const = reader.u8("the const flag")? != 0;
    let start = reader.offset();
    let length = reader.count(1, "the length")?;
    if length == 0 {
        return Err(reader.error_at(start, "the length is 0, which navm cannot load"));
    }
    Ok(Global { is_const, bytes: reader.bytes(length, "the value")?.to_vec() })
}

fn function(reader: &mut Reader<'_>, globals: usize) -> Result<Function, LoadError> {
    let (start, name) = (reader.offset(), reader.u32("the name")?);
    if name as usize >= globals {
        let globals = toolkit_source::count(globals, "global");
        let message = format!("the name is global {name}, but the file has {globals}");
        return Err(reader.error_at(start, message));
    }
    let return_slots = reader.u32("the count of return slots")?;
    let parameter_slots = reader.u32("the count of parameter slots")?;
    let local_slots = reader.u32("the count of local slots")?;
    let count = reader.count(1, "the count of instructions")?;
    let mut code = Vec::new();
    for index in 0..count {
        code.push(instruction(reader).map_err(|error| within("instruction", index, error))?);
    }
    Ok(Function { name, return_slots, parameter_slots, local_slots, code })
}

fn instruction(reader: &mut Reader<'_>) -> Result<Instruction, LoadError> {
    let (start, opcode) = (reader.offset(), u32::from(reader.u8("the opcode")?));
    let operand = match Instruction::spec_of(opcode).map(|spec| spec.operands) {
        Some([kind]) => reader.number(kind.bytes(), "the operand")?,
        _ => 0,
    };
    Instruction::build(opcode, [operand, 0]).ok_or_else(|| {
        let help = match opcode {
            0x08 | 0x09 => {
                "the early handout's opcodes are wrong: loca is 0a, arga 0b and globa 0c"
            }
            _ => {
                "`push` takes 8 bytes and other operands 4, and a function's count is of \
                  instructions, not bytes; an earlier slip in these shows up here"
            }
        };
        reader
            .error_at(start, format!("the opcode {opcode:#04x} is unknown"))
            .with_help(help.to_owned())
    })
}
