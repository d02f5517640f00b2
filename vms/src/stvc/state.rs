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
pub(super) struct Scopes {
    pub open: Vec<OpenScope>,
    /// What to put back as the scopes are popped.
    pub trail: Vec<SavedSlot>,
    pub catches: Vec<CatchHandler>,
    pub tries: Vec<TryHandler>,
    /// How many marks have been made.
    pub made: u64,
}

pub(super) struct OpenScope {
    pub mark: Mark,
    /// The length that the trail had when the scope was pushed.
    pub trail_length: usize,
}

/// The old content of a slot that an inner scope has taken over.
pub(super) struct SavedSlot {
    pub slot: usize,
    pub value: Value,
}

/// From `pushcatch`.
pub(super) struct CatchHandler {
    pub mark: Mark,
    pub target: usize,
}

/// From `try`.
pub(super) struct TryHandler {
    pub mark: Mark,
    /// The code that it guards. Its target comes just after.
    pub guarded: Range<usize>,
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
    /// The position in the linked code of the instruction that runs next.
    pub next: usize,
    /// What `getexception` reads.
    pub exception: Value,
    /// The ints of a sequence that was thrown and not caught.
    pub thrown: Vec<i64>,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Interpreter<'a> {
        let (program, mut heap) = (&loaded.program, Heap::new(loaded.limits.memory_bytes));
        let mut stack = Vec::new();
        for constant in program.constants.entries() {
            stack.push(match constant {
                Constant::Null => Value::NULL,
                Constant::Int(number) => Value::int(*number),
                Constant::Float(bits) => View::Float(f32::from_bits(*bits)).into(),
                Constant::Double(bits) => View::Double(f64::from_bits(*bits)).into(),
                Constant::String(bytes) => heap.add_string(&bytes[..]),
                Constant::Identifier(_) => Value::ABSENT,
            });
        }
        for (declaration, number) in program.declarations.iter().zip(0..) {
            stack[declaration.name.0 as usize] = Value::from(match declaration.kind {
                DeclarationKind::Function { .. } => View::Function(number),
                DeclarationKind::Class { .. } => View::Class(number),
            });
        }
        let (base, entry) = (stack.len(), &loaded.linked.bodies[program.declarations.len()]);
        stack.extend(&entry.slots);
        Interpreter {
            loaded,
            base,
            top: stack.len(),
            stack,
            frames: Vec::new(),
            scopes: Scopes::default(),
            heap,
            next: entry.start,
            exception: Value::NULL,
            thrown: Vec::new(),
        }
    }

    /// Makes space on the heap, by collecting garbage if need be. Every value in use must be in a
    /// variable or a frame by now.
    pub fn reserve(&mut self, bytes: u64) -> Result<(), Stop> {
        let held = self.frames.iter().map(|frame| frame.held);
        let hidden = self.scopes.trail.iter().map(|saved| saved.value);
        let variables = self.stack[..self.top].iter().copied();
        let roots = variables.chain(held).chain(hidden).chain([self.exception]);
        self.heap.reserve(bytes, roots)
    }
}
