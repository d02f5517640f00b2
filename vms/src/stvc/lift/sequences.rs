//! A sequence of numbers is a run of elements in the engine's memory, known by its start and its
//! length. It holds no other sequence, so it needs no collector: one that cannot outlive its call is
//! freed on return, and the others stay until memory runs out, which hands over.

use toolkit_formats::stvc::{Instruction, Operand, UnaryOp};

use super::host::{NULL_AMONG_INTS, Request, UNIT_BYTES};
use super::places::Place;
use super::state::{Lifter, Typed, ZERO};
use super::types::{Number, Type};
use crate::native::code::{Access, Failure, FloatCC, IntCC, Operator, Region, Value};

fn access(element: Number) -> Access {
    let bytes = if element == Number::Double { 8 } else { 4 };
    Access { region: Region::Memory, bytes, is_signed: element == Number::Int }
}

impl Lifter<'_, '_> {
    /// Whether a sequence that is made in this variable ends with the call.
    fn is_for_frame(&self, variable: Operand) -> bool {
        let is_global = matches!(self.place(variable), Place::Global(_));
        !(is_global || self.is_entry() || self.program.inferred.sequences_escape)
    }

    /// At the start of a function.
    pub fn begin_frame(&mut self) {
        let linked = &self.program.loaded.linked;
        let start = linked.bodies[self.body].start;
        for (instruction, position) in
            linked.code[start..].iter().map_while(Option::as_ref).zip(start..)
        {
            if let Instruction::Array { to, .. }
            | Instruction::Unary { to, op: UnaryOp::Array, .. }
            | Instruction::List { to, .. } = *instruction
                && !self.program.loaded.throws_list_at(position)
                && self.is_for_frame(to)
            {
                self.frame_mark = Some(self.ask_host(Request::BeginFrame, &[]));
                return;
            }
        }
    }

    pub fn end_frame(&mut self) {
        if let Some(mark) = self.frame_mark {
            self.ask_host(Request::EndFrame, &[mark]);
        }
    }

    /// A sequence of nulls, for the variable `to`.
    pub fn allocate(&mut self, ty: Type, length: Value, to: Operand) -> Typed {
        let element = if let Type::Sequence(element) = ty { element } else { Number::Int };
        let is_for_frame = self.is_for_frame(to);
        let mut unit = self.ask_host(Request::Allocate { element, is_for_frame }, &[length]);
        // The first sequences of the entry code so get constants for their starts.
        if let (Some(free), Value::Constant(length)) = (&mut self.free, length)
            && let Some(foreseen) = free.take(length, is_for_frame)
        {
            unit = Value::Constant(foreseen);
        } else {
            self.free = None;
        }
        let per_unit = Value::Constant(UNIT_BYTES as i64 / i64::from(access(element).bytes));
        Typed { ty, word: self.builder.compute(Operator::Mul, &[unit, per_unit]), length }
    }

    pub fn list(&mut self, ty: Type, elements: &[Typed], to: Operand) -> Typed {
        let sequence = self.allocate(ty, Value::Constant(elements.len() as i64), to);
        for (&element, index) in elements.iter().zip(0..) {
            self.set_element(sequence, Value::Constant(index), element);
        }
        sequence
    }

    /// The index in memory. Only the interpreter words an index that is out of range.
    fn locate(&mut self, sequence: Typed, index: Value) -> Value {
        let is_inside = self.builder.compare(IntCC::UnsignedLessThan, index, sequence.length);
        self.builder.guard(is_inside, Failure::HAND_OVER, &[]);
        self.builder.compute(Operator::Add, &[sequence.word, index])
    }

    pub fn element(&mut self, sequence: Typed, index: Value, element: Number) -> Value {
        let index = self.locate(sequence, index);
        let value = self.builder.load(access(element), index, Failure::HAND_OVER, ZERO);
        let is_not_null = match element {
            Number::Int => self.builder.compare(
                IntCC::NotEqual,
                value,
                Value::Constant(NULL_AMONG_INTS.into()),
            ),
            real => self.compare_reals(real, FloatCC::Ordered, value, value),
        };
        self.builder.guard(is_not_null, Failure::HAND_OVER, &[]);
        value
    }

    pub fn set_element(&mut self, sequence: Typed, index: Value, value: Typed) {
        let Type::Number(element) = value.ty else { unreachable!("only numbers are stored") };
        let index = self.locate(sequence, index);
        self.builder.store(access(element), index, value.word, Failure::HAND_OVER, ZERO);
    }
}
