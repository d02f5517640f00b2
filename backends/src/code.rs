//! A growing list of instructions, for any machine.
//!
//! A jump can be emitted before its target is known. It names a [`Label`], and [`Code::finish`]
//! fills in the position: *backpatching*. The machine's peephole rules are tried on the end of the
//! list after each instruction, so no later pass has to move code and correct the labels.

use toolkit_formats::CodeAddress;
use toolkit_ir::opt::Level;
use toolkit_ir::{BlockId, Trap};
use toolkit_source::{Diagnostic, Span};

use crate::backend::Options;
use crate::debug::DebugInfo;

/// A name for a position in the code, which may not be known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

/// A better end for the code.
pub struct Rewrite<I> {
    remove: usize,
    insert: Vec<I>,
}

impl<I> Rewrite<I> {
    /// Puts `insert` in the place of the last `remove` instructions.
    pub fn last<const N: usize>(remove: usize, insert: [I; N]) -> Option<Rewrite<I>> {
        Some(Rewrite { remove, insert: insert.into() })
    }
}

/// Looks at the end of a run of instructions that control can enter only at its start.
pub type Peephole<I> = fn(&[I]) -> Option<Rewrite<I>>;

/// An instruction that names a label.
struct Reference {
    position: usize,
    label: Label,
}

/// The instructions from `start` on were written for this place in the source.
struct Line {
    start: usize,
    span: Span,
}

pub struct Code<I> {
    instructions: Vec<I>,
    /// The position of each label.
    labels: Vec<usize>,
    references: Vec<Reference>,
    /// A peephole rule may not reach back past a label or a reference.
    barrier: usize,
    peephole: Option<Peephole<I>>,
    lines: Vec<Line>,
    traps: Vec<(usize, Trap)>,
    /// The labels from this one on are those of the current function's blocks.
    first_block: usize,
    unsupported: Option<Diagnostic>,
}

impl<I> Code<I> {
    pub fn new(options: &Options, peephole: Peephole<I>) -> Code<I> {
        Code {
            instructions: Vec::new(),
            labels: Vec::new(),
            references: Vec::new(),
            barrier: 0,
            peephole: if options.level == Level::O0 { None } else { Some(peephole) },
            lines: vec![Line { start: 0, span: Span::NONE }],
            traps: Vec::new(),
            first_block: 0,
            unsupported: None,
        }
    }

    /// Where the next instruction will stand.
    pub fn position(&self) -> usize {
        self.instructions.len()
    }

    /// Says what the following instructions are written for.
    pub fn at(&mut self, span: Span) {
        let start = self.position();
        // Earlier statements may have been left with no instructions.
        while self.lines.last().is_some_and(|line| line.start >= start) {
            self.lines.pop();
        }
        if self.lines.last().is_none_or(|line| line.span != span) {
            self.lines.push(Line { start, span });
        }
    }

    pub fn emit(&mut self, instruction: I) {
        self.instructions.push(instruction);
        let Some(peephole) = self.peephole else { return };
        while let Some(Rewrite { remove, insert }) = peephole(&self.instructions[self.barrier..]) {
            self.instructions.truncate(self.instructions.len() - remove);
            self.instructions.extend(insert);
        }
    }

    pub fn emit_all(&mut self, instructions: impl IntoIterator<Item = I>) {
        for instruction in instructions {
            self.emit(instruction);
        }
    }

    /// Emits an instruction whose operand `finish` will fill in.
    pub fn emit_to(&mut self, instruction: I, label: Label) {
        self.emit(instruction);
        self.barrier = self.position();
        self.references.push(Reference { position: self.barrier - 1, label });
    }

    /// Emits the instruction that makes the machine fault for `trap`.
    pub fn emit_trap(&mut self, instruction: I, trap: Trap) {
        self.traps.push((self.position(), trap));
        self.instructions.push(instruction);
        self.barrier = self.position();
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    /// Makes the label stand for the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.barrier = self.position();
        self.labels[label.0] = self.barrier;
    }

    /// Makes a label for each block of the function that is selected next.
    pub fn start_function(&mut self, block_count: usize) {
        self.first_block = self.labels.len();
        self.labels.resize(self.first_block + block_count, 0);
    }

    /// The label of a block of the current function.
    pub fn block(&self, block: BlockId) -> Label {
        Label(self.first_block + block.index())
    }

    /// Makes `finish` fail. Only a profile that claims too much gets here.
    pub fn unsupported(&mut self, what: &str) {
        let span = self.lines.last().map_or(Span::NONE, |line| line.span);
        let message = format!(
            "the profile's capabilities leave `{what}` to a backend that has no instruction for it"
        );
        self.unsupported.get_or_insert(Diagnostic::error(span, message));
    }

    /// `patch` gets each instruction that names a label, its own position and the label's.
    pub fn finish(
        mut self,
        function: usize,
        debug: &mut DebugInfo,
        patch: impl Fn(&mut I, usize, usize),
    ) -> Result<Vec<I>, Diagnostic> {
        if let Some(error) = self.unsupported {
            return Err(error);
        }
        for Reference { position, label } in self.references {
            patch(&mut self.instructions[position], position, self.labels[label.0]);
        }
        for Line { start, span } in self.lines {
            debug.lines.push((CodeAddress::new(function, start), span));
        }
        for (position, trap) in self.traps {
            debug.traps.push((CodeAddress::new(function, position), trap));
        }
        self.instructions.shrink_to_fit();
        Ok(self.instructions)
    }
}
