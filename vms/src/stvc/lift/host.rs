//! The part of the STVC-TAC VM that native code calls: ports, the making of sequences, and the
//! wording of what is thrown.

use toolkit_formats::stvc::{BinaryOp, Operand};

use super::types::{Number, bytes_of};
use crate::io::Io;
use crate::native::host::{Host, Regions};
use crate::stop::Stop;
use crate::stvc::heap::cost;
use crate::stvc::operators::{as_double, on_promoted};
use crate::stvc::raise::Raise;
use crate::stvc::state::Interpreter;
use crate::stvc::value::{Value, View};

/// Stands for null among ints. A program that stores this very number is merely handed over when it
/// loads it again. Among floats and doubles, any NaN stands for null in the same way.
pub(super) const NULL_AMONG_INTS: i32 = 0xa53c_96e7_u32.cast_signed();

/// No `str` of a number is longer, and no longer word of input is taken.
pub(super) const LONGEST_TEXT: usize = 320;

/// Memory is handed out in the interpreter's own measure: so many bytes for each element.
pub(super) const UNIT_BYTES: u64 = size_of::<Value>() as u64;

/// What native code may ask for. Its opcode is its place in [`StvcHost::requests`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Request {
    PrintString(Operand),
    PrintNumber(Number),
    PutChar,
    GetChar,
    ReadWord,
    Exit,
    /// Whether the text of a double starts with a minus.
    HasMinus,
    Remainder(Number),
    /// Takes a length, and gives the first unit of a sequence of nulls.
    Allocate {
        element: Number,
        is_for_frame: bool,
    },
    /// Gives what `EndFrame` takes, to free all that was allocated for frames in between.
    BeginFrame,
    EndFrame,
    /// Throws a list of these, or else the first. Each `None` is one of the operands, as an int.
    Throw {
        items: Vec<Option<Operand>>,
        is_list: bool,
    },
}

/// The units of memory that are free. Sequences that end with their frame are taken from the
/// start, like a stack. The others are taken from the end, and never freed.
#[derive(Clone, Copy)]
pub(super) struct FreeSpace {
    pub start: i64,
    pub end: i64,
}

impl FreeSpace {
    /// `None` for a negative length too.
    pub fn take(&mut self, length: i64, is_for_frame: bool) -> Option<i64> {
        let units = (cost::<Value>(usize::try_from(length).ok()?) / UNIT_BYTES) as i64;
        if units > self.end - self.start {
            None
        } else if is_for_frame {
            self.start += units;
            Some(self.start - units)
        } else {
            self.end -= units;
            Some(self.end)
        }
    }
}

pub(super) struct StvcHost<'a> {
    pub requests: Vec<Request>,
    pub free: FreeSpace,
    /// It runs nothing, but has the literals, and words a fault.
    pub machine: Interpreter<'a>,
}

impl Host for StvcHost<'_> {
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        [a, b]: [i64; 2],
        regions: Regions<'_>,
    ) -> Result<i64, Stop> {
        match self.requests[opcode as usize] {
            Request::PrintString(text) => {
                io.write(bytes_of(text, &self.machine.loaded.program.constants))?
            }
            Request::PrintNumber(Number::Int) => io.write_integer(a)?,
            Request::PrintNumber(number) => match as_double(value_of(number, a)) {
                Some(real) if !real.is_nan() => io.write_fixed(real)?,
                _ => io.write(b"nan")?,
            },
            Request::PutChar => io.write(&[a as u8])?,
            Request::GetChar => return io.read_byte_or_end(),
            Request::ReadWord => return read_word(io),
            Request::Exit => return Err(Stop::Exit(a as u8)),
            Request::HasMinus => return Ok((a < 0 && !f64::from_bits(a as u64).is_nan()).into()),
            Request::Remainder(number) => {
                let result = on_promoted(BinaryOp::Mod, value_of(number, a), value_of(number, b));
                return match result.map(Value::view) {
                    Some(View::Float(real)) => Ok(real.to_bits().into()),
                    Some(View::Double(real)) => Ok(real.to_bits().cast_signed()),
                    _ => Err(Stop::HandOver),
                };
            }
            Request::Allocate { element, is_for_frame } => {
                let first = self.free.take(a, is_for_frame).ok_or(Stop::HandOver)?;
                fill_with_nulls(regions.memory, first as usize, a as usize, element)?;
                return Ok(first);
            }
            Request::BeginFrame => return Ok(self.free.start),
            Request::EndFrame => self.free.start = a,
            Request::Throw { ref items, is_list } => {
                let mut ints = [a, b].into_iter().map(|int| Value::int(int as i32));
                let mut values = Vec::new();
                for item in items {
                    values.extend(
                        item.map(|it| self.machine.stack[it.0 as usize]).or_else(|| ints.next()),
                    );
                }
                let thrown =
                    if is_list { self.machine.heap.add_sequence(values) } else { values[0] };
                self.machine.raise(Raise::Thrown(thrown))?;
            }
        }
        Ok(0)
    }
}

fn value_of(number: Number, bits: i64) -> Value {
    Value::from(match number {
        Number::Int => View::Int(bits as i32),
        Number::Float => View::Float(f32::from_bits(bits as u32)),
        Number::Double => View::Double(f64::from_bits(bits as u64)),
    })
}

fn read_word(io: &mut Io<'_>) -> Result<i64, Stop> {
    let number = match crate::stvc::host::word(io) {
        Ok(word) if word.len() <= LONGEST_TEXT => crate::stvc::host::decimal(&word).ok(),
        Err(Raise::Stop(stop)) => return Err(stop),
        _ => None,
    };
    number.map(i64::from).ok_or(Stop::HandOver)
}

/// `memory` is in halves of a unit. An int or a float takes only one of those.
fn fill_with_nulls(
    memory: &mut [u32],
    unit: usize,
    length: usize,
    element: Number,
) -> Result<(), Stop> {
    let (halves, pattern) = match element {
        Number::Int => (length, NULL_AMONG_INTS.cast_unsigned()),
        Number::Float => (length, u32::MAX),
        Number::Double => (2 * length, u32::MAX),
    };
    memory.get_mut(2 * unit..2 * unit + halves).ok_or(Stop::HandOver)?.fill(pattern);
    Ok(())
}
