//! Where one function keeps its locals.
//!
//! The machine never frees a frame, so each word of one costs memory at every call. A function that
//! cannot be active twice may keep its locals in globals instead, which is *static allocation*. The
//! library's routines do, since one line of source may call dozens of them. So does the entry
//! function, which is not called and has no frame.

use toolkit_formats::mandrill_2026::{Instruction, WORD_BYTES};
use toolkit_ir::{Function, LocalId};

use crate::debug::Slot;

/// A word after the locals. The machine cannot copy, swap or drop a value without storing it.
#[derive(Clone, Copy)]
pub enum Scratch {
    /// Is read back at once, if at all.
    Brief,
    /// Holds an address while the value to store there is computed.
    Address,
}

pub struct Frame {
    /// The global that stands for word 0; `None` if the words are on the heap.
    first_global: Option<u32>,
    locals: u32,
    /// The locals, and the scratch words that have been asked for so far.
    words: u32,
}

impl Frame {
    pub fn on_heap(function: &Function) -> Frame {
        let locals = function.locals.len() as u32;
        Frame { first_global: None, locals, words: locals }
    }

    pub fn in_globals(function: &Function, first_global: u32) -> Frame {
        Frame { first_global: Some(first_global), ..Frame::on_heap(function) }
    }

    pub fn slot(&self, local: LocalId) -> Slot {
        match self.first_global {
            Some(first) => Slot::Global(first + local.0),
            None => Slot::Local(local.0),
        }
    }

    pub fn load(&self, local: LocalId) -> Instruction {
        match self.first_global {
            Some(first) => Instruction::DLoad((first + local.0) as i32),
            None => Instruction::DLLoad(local.0 as i32),
        }
    }

    pub fn write(&self, local: LocalId) -> Instruction {
        match self.first_global {
            Some(first) => Instruction::DWrite((first + local.0) as i32),
            None => Instruction::DLWrite(local.0 as i32),
        }
    }

    /// Makes room for a scratch word, and names it as one more local.
    pub fn scratch(&mut self, scratch: Scratch) -> LocalId {
        let word = match scratch {
            Scratch::Brief => self.locals,
            Scratch::Address => self.locals + 1,
        };
        self.words = self.words.max(word + 1);
        LocalId(word)
    }

    /// What a caller must pass to `jal`.
    pub fn heap_bytes(&self) -> i64 {
        if self.first_global.is_some() { 0 } else { i64::from(self.words) * WORD_BYTES }
    }

    /// How many globals it takes.
    pub fn globals(&self) -> u32 {
        if self.first_global.is_some() { self.words } else { 0 }
    }
}
