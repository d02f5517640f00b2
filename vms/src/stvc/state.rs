//! The state of a run. The other files of this VM each add one group of instructions to it.

use std::ops::Range;

use toolkit_formats::stvc::{Constant, DeclarationKind};

use super::frame::CallerFrame;
use super::heap::Heap;
use super::loaded::Loaded;
use super::value::{Value, View};
use crate::stop::Stop;

/// The scopes and handlers of all frames, but for each frame's bottom scope.
#[derive(Default)]
pub struct Scopes {
    /// Each with the length that the trail had.
    pub open: Vec<(Mark, usize)>,
    pub trail: Vec<(usize, Value)>,
    /// The handlers of `pushcatch`, each with its target.
    pub catches: Vec<(Mark, usize)>,
    /// The handlers of `try`, each with the code that it guards. Its target comes just after.
    pub tries: Vec<(Mark, Range<usize>)>,
    pub made: u64,
}

/// When something was added, and at what depth of calls.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mark {
    pub serial: u64,
    pub frame: usize,
}

pub(super) struct Interpreter<'a> {
    pub loaded: &'a Loaded,
    /// The literals and globals, and then the slots of each frame.
    pub stack: Vec<Value>,
    /// Where the present frame's slots begin and end.
    pub base: usize,
    pub top: usize,
    pub frames: Vec<CallerFrame>,
    pub scopes: Scopes,
    pub heap: Heap,
    pub next: usize,
    pub exception: Value,
    /// The ints of a sequence that was thrown and not caught.
    pub thrown: Vec<i64>,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Interpreter<'a> {
        let (program, mut heap) = (&loaded.program, Heap::new(loaded.limits.memory_bytes));
        let first_content = |constant: &Constant| match constant {
            Constant::Null => Value::NULL,
            Constant::Int(number) => Value::int(*number),
            Constant::Float(bits) => View::Float(f32::from_bits(*bits)).into(),
            Constant::Double(bits) => View::Double(f64::from_bits(*bits)).into(),
            Constant::String(bytes) => heap.add_string(&bytes[..]),
            Constant::Identifier(_) => Value::ABSENT,
        };
        let mut stack: Vec<Value> = program.constants.entries().iter().map(first_content).collect();
        for (declaration, number) in program.declarations.iter().zip(0..) {
            stack[declaration.name.0 as usize] = Value::from(match declaration.kind {
                DeclarationKind::Function { .. } => View::Function(number),
                DeclarationKind::Class { .. } => View::Class(number),
            });
        }
        let (base, entry) = (stack.len(), &loaded.linked.bodies[program.declarations.len()]);
        stack.extend(&entry.slots);
        let (top, next, exception) = (stack.len(), entry.start, Value::NULL);
        let (frames, scopes, thrown) = Default::default();
        Interpreter { loaded, stack, base, top, frames, scopes, heap, next, exception, thrown }
    }

    /// Makes room on the heap. Every value in use must be in a variable or a frame by now.
    pub fn reserve(&mut self, bytes: u64) -> Result<(), Stop> {
        let held = self.frames.iter().map(|frame| frame.held);
        let hidden = self.scopes.trail.iter().map(|&(_, value)| value);
        self.heap.reserve(
            bytes,
            self.stack[..self.top]
                .iter()
                .copied()
                .chain(held)
                .chain(hidden)
                .chain([self.exception]),
        )
    }
}
