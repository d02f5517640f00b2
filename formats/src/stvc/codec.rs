//! Reading and writing `.stvc` files: the constants, the declarations, and then the entry code.

use toolkit_source::count;

use super::constant::{Constant, Constants, NameKind, Operand};
use super::instruction::{Instruction, Kind, Spec};
use super::program::{DeclarationKind, Member, Program};
use super::structure::{Builder, Flaw};
use crate::causes::decode_explaining;
use crate::load_error::LoadError;
use crate::reader::Reader;

pub(super) const MAGIC: &[u8] = b"\xab\xdb";
/// Constant 0 as it is stored, and where. Stamon's other formats have it further on.
const FIRST_CONSTANT: &[u8] = b"\xff\0\0\0\x08__init__";
const SYNTAX_TREE_OFFSETS: [usize; 3] = [8, 9, 18];

const NULL: u8 = 0x01;
const INT: u8 = 0x02;
const FLOAT: u8 = 0x03;
const DOUBLE: u8 = 0x04;
const STRING: u8 = 0x05;
const IDENTIFIER: u8 = 0xff;

const FUNCTION: u8 = 0x17;
const CLASS: u8 = 0x18;
const END: u8 = 0x19;
const FIELD: u8 = 0x00;
const METHOD: u8 = 0xff;

/// Each constant and statement is a byte that says what it is, and then big-endian 32-bit words.
pub fn encode(program: &Program) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend((program.constants.entries().len() as u32).to_be_bytes());
    for constant in program.constants.entries() {
        match constant {
            Constant::Null => put(&mut bytes, NULL, &[]),
            Constant::Int(value) => put(&mut bytes, INT, &[value.cast_unsigned()]),
            Constant::Float(bits) => put(&mut bytes, FLOAT, &[*bits]),
            Constant::Double(bits) => put(&mut bytes, DOUBLE, &[(bits >> 32) as u32, *bits as u32]),
            Constant::String(text) => put_text(&mut bytes, STRING, text),
            Constant::Identifier(name) => put_text(&mut bytes, IDENTIFIER, name.as_bytes()),
        }
    }
    for declaration in &program.declarations {
        match &declaration.kind {
            DeclarationKind::Function { parameters } => {
                put(&mut bytes, FUNCTION, &[declaration.name.0, parameters.len() as u32]);
                bytes.extend(parameters.iter().flat_map(|parameter| parameter.0.to_be_bytes()));
            }
            DeclarationKind::Class { members } => {
                put(&mut bytes, CLASS, &[declaration.name.0]);
                for member in members {
                    put(
                        &mut bytes,
                        if member.is_method { METHOD } else { FIELD },
                        &[member.name.0],
                    );
                }
            }
        }
        put_code(&mut bytes, &declaration.code);
        bytes.push(END);
    }
    put_code(&mut bytes, &program.entry);
    bytes
}

fn put(bytes: &mut Vec<u8>, tag: u8, words: &[u32]) {
    bytes.push(tag);
    bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
}

fn put_text(bytes: &mut Vec<u8>, tag: u8, text: &[u8]) {
    put(bytes, tag, &[text.len() as u32]);
    bytes.extend(text);
}

fn put_code(bytes: &mut Vec<u8>, code: &[Instruction]) {
    for (opcode, mut words) in code.iter().map(Instruction::to_words) {
        if let Some([fixed @ .., (_, Kind::Values)]) = Spec::of(opcode).map(|spec| spec.fields) {
            words.insert(fixed.len(), (words.len() - fixed.len()) as u32);
        }
        put(bytes, opcode, &words);
    }
}

/// Equal constants become one, so an operand may differ from its index in the file.
pub fn decode(bytes: &[u8]) -> Result<Program, LoadError> {
    decode_explaining(bytes, MAGIC, |file| {
        let reader = Reader::open(file, MAGIC)?;
        let decoder = Decoder { file, reader, operands: Vec::new(), builder: Builder::new() };
        decoder.program().map_err(|error| {
            let starts_table =
                |&at: &usize| file.get(at..).is_some_and(|it| it.starts_with(FIRST_CONSTANT));
            if !SYNTAX_TREE_OFFSETS.iter().any(starts_table) {
                return error;
            }
            LoadError::new("this is a Stamon syntax-tree (AST-IR) file, not STVC-TAC")
                .with_help("the two share a magic number; run this one with `stamon`".to_owned())
        })
    })
}

struct Decoder<'a> {
    file: &'a [u8],
    reader: Reader<'a>,
    /// What each index in the file stands for.
    operands: Vec<Operand>,
    builder: Builder<usize>,
}

impl Decoder<'_> {
    fn program(mut self) -> Result<Program, LoadError> {
        let constants = self.reader.count(1, "the count of constants")?;
        let start = self.reader.offset();
        for _ in 0..constants {
            let constant = self.constant()?;
            self.operands.push(self.builder.program.constants.intern(constant));
        }
        if self.operands.first() != Some(&Constants::INIT) {
            return Err(self
                .reader
                .error_at(start, "constant 0 must be the identifier `__init__`"));
        }
        while self.reader.remaining() > 0 && self.builder.flaws.is_empty() {
            self.statement()?;
        }
        let (program, flaws) = self.builder.finish();
        match flaws.into_iter().next() {
            Some(Flaw { place, message }) => Err(self.reader.error_at(place, message)),
            None => Ok(program),
        }
    }

    fn constant(&mut self) -> Result<Constant, LoadError> {
        let (reader, index) = (&mut self.reader, self.operands.len());
        let start = reader.offset();
        Ok(match reader.u8("a constant's tag")? {
            NULL => Constant::Null,
            INT => Constant::Int(reader.u32("an int")?.cast_signed()),
            FLOAT => Constant::Float(reader.u32("a float")?),
            DOUBLE => Constant::Double(reader.number(8, "a double")?),
            STRING => {
                let length = reader.count(1, "the length of a string")?;
                Constant::String(reader.bytes(length, "a string")?.to_vec())
            }
            IDENTIFIER => {
                let length = reader.count(1, "the length of an identifier")?;
                let name = String::from_utf8_lossy(reader.bytes(length, "an identifier")?);
                if NameKind::of(&name).is_none() {
                    let help = "an identifier is `.` or `#` with digits, or a name as in C";
                    let error = reader
                        .error_at(start, format!("constant {index} is a malformed identifier"));
                    return Err(error.with_help(help.to_owned()));
                }
                Constant::Identifier(name.into_owned())
            }
            tag => {
                return Err(reader
                    .error_at(start, format!("constant {index} has the unknown tag {tag:#04x}")));
            }
        })
    }

    fn statement(&mut self) -> Result<(), LoadError> {
        let start = self.reader.offset();
        match self.reader.u8("an opcode")? {
            FUNCTION => {
                let name = self.operand(Kind::Name)?;
                let parameters = self.list(Kind::Name)?;
                self.builder.declare(name, DeclarationKind::Function { parameters }, start);
            }
            CLASS => {
                let (name, mut members) = (self.operand(Kind::Name)?, Vec::new());
                while let Some(&(FIELD | METHOD)) = self.file.get(self.reader.offset()) {
                    let is_method = self.reader.u8("a member's flag")? == METHOD;
                    members.push(Member { name: self.operand(Kind::Name)?, is_method });
                }
                self.builder.declare(name, DeclarationKind::Class { members }, start);
            }
            END => self.builder.end(start),
            opcode => {
                let unknown =
                    || self.reader.error_at(start, format!("the opcode {opcode:#04x} is unknown"));
                let words = self.fields(Spec::of(opcode).ok_or_else(unknown)?)?;
                let instruction =
                    Instruction::from_words(opcode, words).expect("the fields are checked");
                self.builder.push(instruction, start);
            }
        }
        Ok(())
    }

    fn fields(&mut self, spec: &Spec) -> Result<Vec<u32>, LoadError> {
        let mut words = Vec::new();
        for &(_, kind) in spec.fields {
            match kind {
                Kind::Name | Kind::Value => words.push(self.operand(kind)?.0),
                Kind::Values => words.extend(self.list(Kind::Value)?.iter().map(|value| value.0)),
                Kind::Offset => words.push(self.reader.u32("a distance")?),
                Kind::Unary | Kind::Binary => {
                    let (start, number) = (self.reader.offset(), self.reader.u32("an operator")?);
                    let last = kind.mnemonics().len();
                    if !(1..=last).contains(&(number as usize)) {
                        let message =
                            format!("the operator {number} is unknown; they go from 1 to {last}");
                        return Err(self.reader.error_at(start, message));
                    }
                    words.push(number);
                }
            }
        }
        Ok(words)
    }

    fn list(&mut self, kind: Kind) -> Result<Vec<Operand>, LoadError> {
        let mut operands = Vec::new();
        for _ in 0..self.reader.count(4, "the count of operands")? {
            operands.push(self.operand(kind)?);
        }
        Ok(operands)
    }

    fn operand(&mut self, kind: Kind) -> Result<Operand, LoadError> {
        let (start, index) = (self.reader.offset(), self.reader.u32("an operand")?);
        let problem = match self.operands.get(index as usize) {
            None => format!("but the file has {}", count(self.operands.len(), "constant")),
            Some(&found)
                if kind == Kind::Name && self.builder.program.constants.name(found).is_none() =>
            {
                "a literal, but must be an identifier".to_owned()
            }
            Some(&found) => return Ok(found),
        };
        Err(self.reader.error_at(start, format!("this operand is constant {index}, {problem}")))
    }
}
