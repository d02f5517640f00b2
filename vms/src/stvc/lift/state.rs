//! The state of lifting a program, and one of its bodies. The other files each add one group of
//! instructions to it.

use std::collections::{HashMap, HashSet};

use toolkit_formats::stvc::Operand;

use super::host::{FreeSpace, Request};
use super::inference::{Inferred, Signature};
use super::places::Place;
use super::types::{Number, Type};
use crate::native::builder::Builder;
use crate::native::code::{IntCC, RoutineId, StackChecks, TemporaryId, Value};
use crate::stvc::loaded::Loaded;

pub(super) const ZERO: Value = Value::Constant(0);

pub(super) struct Program<'a> {
    pub loaded: &'a Loaded,
    pub inferred: &'a Inferred,
    /// For each position, how many jumps lead there.
    pub jumps: &'a [u32],
    pub checks: StackChecks,
    /// 32 if the program has only ints.
    pub word_bits: u32,
    /// The body of each routine, in the order in which calls were met, and the reverse of that.
    pub bodies: Vec<usize>,
    pub routines: HashMap<usize, RoutineId>,
    /// By a global's name.
    pub cells: HashMap<(usize, Part), u32>,
    /// With their opcodes.
    pub requests: HashMap<Request, u32>,
    /// The globals that may hold a string that was made at run time.
    pub globals_with_text: HashSet<usize>,
}

pub(super) struct Lifter<'p, 'a> {
    pub program: &'p mut Program<'a>,
    /// Types are known beforehand, so a block has only one shape.
    pub builder: Builder<()>,
    pub body: usize,
    /// What is known of the locals since the start of the block.
    pub known: HashMap<u32, Typed>,
    /// The comparison of ints behind a temporary.
    pub comparisons: HashMap<TemporaryId, (IntCC, Value, Value)>,
    /// The int behind each sum of one and the least int.
    pub biased: HashMap<Value, Value>,
    /// What the host has free here, for as long as that is known before the run.
    pub free: Option<FreeSpace>,
    /// What to end the frame with, in a function that has sequences of its own.
    pub frame_mark: Option<Value>,
    pub locals_with_text: HashSet<u32>,
    pub has_calls: bool,
}

/// A value of the VM, in as many words as its type needs.
#[derive(Clone, Copy)]
pub(super) struct Typed {
    pub ty: Type,
    /// A number, or the index in memory of a sequence's first element.
    pub word: Value,
    /// Of a sequence.
    pub length: Value,
}

/// One of the words that a variable takes. Each type has its own, so that a register never has to
/// change its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Int,
    Float,
    Double,
    Start,
    Length,
    /// For a global, whether it has its usual type. A local with no other part is set if this is.
    State,
}

impl Part {
    pub const COUNT: u64 = 6;

    pub fn all_of(ty: Type) -> &'static [Part] {
        match ty {
            Type::Number(number) | Type::Text(number) => match number {
                Number::Int => &[Part::Int],
                Number::Float => &[Part::Float],
                Number::Double => &[Part::Double],
            },
            Type::Word => &[Part::Int],
            Type::Sequence(_) | Type::Unfilled(_) => &[Part::Start, Part::Length],
            Type::Unset | Type::Null | Type::String(_) | Type::Function(_) | Type::Mixed => &[],
        }
    }
}

impl Typed {
    pub fn new(ty: Type, word: Value) -> Typed {
        Typed { ty, word, length: ZERO }
    }

    /// Takes as many words as the type has.
    pub fn from_words(ty: Type, words: &mut impl Iterator<Item = Value>) -> Typed {
        let mut own = words.take(Part::all_of(ty).len());
        Typed { ty, word: own.next().unwrap_or(ZERO), length: own.next().unwrap_or(ZERO) }
    }

    /// Its words, for a place whose type is `ty`. That is its own type, or a wider one.
    pub fn words_as(self, ty: Type) -> impl Iterator<Item = Value> {
        [self.word, self.length].into_iter().take(Part::all_of(ty).len())
    }
}

impl Lifter<'_, '_> {
    pub fn is_entry(&self) -> bool {
        self.body == self.program.loaded.entry_body()
    }

    pub fn place(&self, operand: Operand) -> Place {
        self.program.loaded.place(self.body, operand)
    }

    pub fn opcode(&mut self, request: Request) -> u32 {
        let next = self.program.requests.len() as u32;
        *self.program.requests.entry(request).or_insert(next)
    }

    pub fn ask_host(&mut self, request: Request, operands: &[Value]) -> Value {
        let opcode = self.opcode(request);
        self.builder.call_host(opcode, operands, 1).unwrap_or(ZERO)
    }
}

impl Signature {
    pub fn parameter_words(&self) -> usize {
        self.parameters.iter().map(|&parameter| Part::all_of(parameter).len()).sum()
    }

    pub fn result_words(&self) -> usize {
        Part::all_of(self.result).len()
    }
}
