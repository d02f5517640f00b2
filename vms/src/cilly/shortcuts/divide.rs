//! Dividing the code into the stretches that become shortcuts. A stretch is a basic block, cut
//! short at any instruction that cannot be fused.
//!
//! A stretch that ends by jumping to a short test takes in a copy of that test, so that a turn of a
//! `while` loop is one shortcut and not two:
//!
//! ```text
//! test:  i < n; JmpFalse end                    test:  i < n; JmpFalse end
//! body:  i = i + 1; Jmp test          =>        body:  i = i + 1; i < n; JmpTrue body
//! ```
//!
//! This is loop inversion, by tail duplication. It is safe because the shortcut stands for the very
//! instructions that the interpreter would run, in the same order, the `Jmp` included.

use toolkit_formats::cilly::Instruction::{self, Jmp, JmpFalse, JmpTrue};

use super::footprint::Footprint;
use super::fuse::Fuser;
use super::operation::Operation;
use super::path::Path;
use crate::cilly::quirks::CillyQuirks;
use crate::cilly::survey::targets_of;
use crate::memory::to_index;

/// In instructions. It keeps every height of the stack within a window.
const LONGEST: usize = 1024;

/// A test is copied to every jump that leads to it.
const LONGEST_TEST: usize = 32;

/// The shortcuts of a whole program.
pub(super) struct Table {
    /// The shortcut that starts at each instruction, if one does.
    pub starts: Vec<Option<Box<Shortcut>>>,
    /// The window of constants that their operations read.
    pub constants: Vec<i32>,
}

pub(super) struct Shortcut {
    pub operations: Vec<Operation>,
    pub footprint: Footprint,
    pub path: Path,
}

pub(super) fn into_shortcuts(code: &[Instruction], quirks: CillyQuirks) -> Table {
    let mut divider = Divider {
        code,
        is_target: targets_of(code, |_| true),
        can_test: !quirks.only_one_is_true,
        fuser: Fuser::default(),
    };
    let mut starts = Vec::with_capacity(code.len());
    while starts.len() < code.len() {
        let path = divider.path_from(starts.len());
        let end = path.stretch.end;
        starts.push(divider.shortcut(path));
        // No shortcut starts in the middle of a stretch.
        starts.resize_with(end.max(starts.len()), || None);
    }
    Table { starts, constants: divider.fuser.into_constants() }
}

struct Divider<'a> {
    code: &'a [Instruction],
    is_target: Vec<bool>,
    /// Whether a conditional jump compares with 0, which is the only test that a shortcut has.
    can_test: bool,
    fuser: Fuser,
}

impl Divider<'_> {
    /// The stretch that starts here, with the test that it jumps to, if it does.
    fn path_from(&mut self, first: usize) -> Path {
        let path = self.stretch(first, LONGEST);
        if let [.., Jmp(_)] = self.code[path.stretch.clone()] {
            let test = self.stretch(path.next, LONGEST_TEST);
            if test.if_zero.is_some() {
                return Path { stretch: path.stretch, test: test.stretch, ..test };
            }
        }
        path
    }

    /// As many instructions from `first` as can be fused, with the jump that ends them.
    fn stretch(&mut self, first: usize, longest: usize) -> Path {
        let path = |end, next, if_zero| Path { stretch: first..end, test: 0..0, next, if_zero };
        let mut at = first;
        // Nothing jumps into the middle of a stretch.
        while at < self.code.len() && at - first < longest && (at == first || !self.is_target[at]) {
            match self.code[at] {
                Jmp(to) => return path(at + 1, to_index(to), None),
                JmpFalse(to) if self.can_test => return path(at + 1, at + 1, Some(to_index(to))),
                JmpTrue(to) if self.can_test => return path(at + 1, to_index(to), Some(at + 1)),
                instruction if self.fuser.can_fuse(instruction) => at += 1,
                _ => break,
            }
        }
        path(at, at, None)
    }

    /// One instruction alone is quicker in the interpreter, unless it jumps on to a shortcut.
    fn shortcut(&mut self, path: Path) -> Option<Box<Shortcut>> {
        let own = &self.code[path.stretch.clone()];
        if own.len() <= 1 && own.iter().all(|instruction| instruction.target().is_none()) {
            return None;
        }
        let instructions: Vec<Instruction> = path.indices().map(|index| self.code[index]).collect();
        let footprint = Footprint::of(instructions.iter().copied());
        let operations = self.fuser.fuse(&instructions, footprint.pops as u16);
        Some(Box::new(Shortcut { operations, footprint, path }))
    }
}
