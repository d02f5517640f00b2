//! Globals, frames and the heap.
//!
//! On this VM a frame is a block of the heap, so any `daload` could read a local. Programs hardly
//! ever do, and the lifter speculates that this one does not: a local becomes a variable, and a
//! frame only moves the end of the heap on.
//!
//! ```text
//! dstore 8; jal f         =>      length = length + 2; guard length <= limit; call f
//! daload                  =>      word = (address - 65536) / 4; guard marked(word); load word
//! ```
//!
//! It is safe because `malloc` and `gets` mark each word that they hand out, and an access to any
//! other word hands the run over. So no instruction can see that a frame's words were not written.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill_2026::{HEAP_START, Instruction, WORD_BYTES};

use super::elements::Element;
use super::host::MARKS_PER_ELEMENT;
use super::state::{HEAP_LENGTH, Lifter, MAX_LOCALS, local};
use crate::native::builder::VariableName;
use crate::native::code::{Access, Failure, IntCC, Operator, Region, Value};
use crate::stop::Stop;

const WORD: Access = Access { region: Region::Memory, bytes: WORD_BYTES as u8, is_signed: false };
const MARKS: Access = Access { region: Region::Marks, bytes: 8, is_signed: false };

impl Lifter<'_> {
    /// A global that no instruction writes has no cell.
    pub(super) fn load_global(&mut self, global: i32) -> Result<Value, Stop> {
        match self.cell(global) {
            Ok(cell) => Ok(self.builder.load_cell(cell)),
            Err(_) if global >= 0 => Ok(Value::Constant(0)),
            Err(stop) => Err(stop),
        }
    }

    pub(super) fn cell(&self, global: i32) -> Result<u32, Stop> {
        if (global as usize) < self.loaded.globals {
            Ok(global as u32)
        } else {
            Err(Stop::HandOver)
        }
    }

    /// Only a word within the call's own frame is a variable.
    pub(super) fn local(&self, number: i32) -> Result<VariableName, Stop> {
        let locals = self.function.callee.frame_words.min(MAX_LOCALS);
        if (number as usize) < locals { Ok(local(number as usize)) } else { Err(Stop::HandOver) }
    }

    pub(super) fn load_word(&mut self, address: Value) -> Value {
        let word = self.array_word(address);
        self.builder.load(WORD, word, Failure::HAND_OVER, Value::Constant(0))
    }

    pub(super) fn store_word(&mut self, address: Value, value: Value) {
        let word = self.array_word(address);
        self.builder.store(WORD, word, value, Failure::HAND_OVER, Value::Constant(0));
    }

    /// The number of the word at an address, which must be marked.
    fn array_word(&mut self, address: Value) -> Value {
        let Element { array, index } = self.elements.at(address);
        let offset = self.with_constant(Operator::Sub, array, HEAP_START);
        let first = self.with_constant(Operator::ShiftRight, offset, WORD_BYTES.ilog2().into());
        let word = self.builder.compute(Operator::Add, &[first, index]);
        let shift = MARKS_PER_ELEMENT.ilog2().into();
        let element = self.with_constant(Operator::ShiftRightUnsigned, word, shift);
        let marks = self.builder.load(MARKS, element, Failure::HAND_OVER, Value::Constant(0));
        let shifted = self.builder.compute(Operator::ShiftRightUnsigned, &[marks, word]);
        let is_marked = self.with_constant(Operator::And, shifted, 1);
        self.builder.guard(is_marked, Failure::HAND_OVER, &[]);
        word
    }

    /// `malloc` or `gets`. The new block starts where the heap ended.
    pub(super) fn allocate(&mut self, instruction: Instruction, operand: Value) -> Value {
        let old_length = self.builder.read(HEAP_LENGTH);
        let opcode = instruction.spec().opcode;
        if let Some(length) = self.builder.call_host(opcode, &[operand, old_length], 1) {
            self.builder.write(HEAP_LENGTH, length);
        }
        let offset = self.with_constant(Operator::Mul, old_length, WORD_BYTES);
        self.with_constant(Operator::Add, offset, HEAP_START)
    }

    /// Gives the length of the heap with one more frame.
    pub(super) fn allocate_frame(&mut self, words: usize) -> Value {
        let old_length = self.builder.read(HEAP_LENGTH);
        let length = self.with_constant(Operator::Add, old_length, words as i64);
        let limit = Value::Constant(self.loaded.heap.words as i64);
        let fits = self.builder.compare(IntCC::UnsignedLessThanOrEqual, length, limit);
        self.builder.guard(fits, Failure::Stop(self.loaded.heap.exceeded()), &[]);
        length
    }

    fn with_constant(&mut self, operator: Operator, value: Value, constant: i64) -> Value {
        self.builder.compute(operator, &[value, Value::Constant(constant)])
    }
}
