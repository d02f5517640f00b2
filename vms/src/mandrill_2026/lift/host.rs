//! The part of the VM that native code calls, and that code's heap as the VM sees it.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill_2026::Instruction;

use crate::io::Io;
use crate::mandrill_2026::heap::{Heap, HeapLimit, address_of, word_at};
use crate::mandrill_2026::host;
use crate::mandrill_2026::input::Scanner;
use crate::native::host::{Host, Regions};
use crate::stop::Stop;

/// How many words of the heap one element of the marks stands for.
pub(super) const MARKS_PER_ELEMENT: usize = u64::BITS as usize;

pub(super) struct Mandrill2026Host {
    pub scanner: Scanner,
    pub limit: HeapLimit,
}

impl Host for Mandrill2026Host {
    /// The second operand is the length of the heap. An instruction that allocates gives the new
    /// length, since native code can work out the address from the old one.
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        [operand, length]: [i64; 2],
        regions: Regions<'_>,
    ) -> Result<i64, Stop> {
        let instruction = Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)?;
        let mut heap = MarkedHeap { regions, length: length as usize, limit: self.limit };
        let result = host::execute(instruction, operand, &mut self.scanner, &mut heap, io)?;
        match instruction {
            Instruction::Malloc | Instruction::GetS => Ok(heap.length as i64),
            _ => Ok(result),
        }
    }
}

/// The words of arrays are marked. Those of frames are not, and their values are not here.
struct MarkedHeap<'r> {
    regions: Regions<'r>,
    length: usize,
    limit: HeapLimit,
}

impl MarkedHeap<'_> {
    /// `None` outside the heap. A word of a frame hands the run over.
    #[inline]
    fn array_word(&self, address: i64) -> Result<Option<usize>, Stop> {
        let word = word_at(address);
        if word >= self.length {
            return Ok(None);
        }
        let marks = self.regions.marks.get(word / MARKS_PER_ELEMENT).copied().unwrap_or(0);
        if marks >> (word % MARKS_PER_ELEMENT) & 1 == 1 {
            Ok(Some(word))
        } else {
            Err(Stop::HandOver)
        }
    }
}

impl Heap for MarkedHeap<'_> {
    fn allocate(&mut self, words: usize) -> Result<i64, Stop> {
        let start = self.length;
        self.length = self.limit.grow(start, words)?;
        // The host may have given smaller regions than were asked for.
        let marked_words = self.regions.marks.len() * MARKS_PER_ELEMENT;
        if self.length > self.regions.memory.len().min(marked_words) {
            return Err(Stop::HandOver);
        }
        let mut word = start;
        while word < self.length {
            let first_bit = word % MARKS_PER_ELEMENT;
            let bits = (MARKS_PER_ELEMENT - first_bit).min(self.length - word);
            let ones = u64::MAX >> (MARKS_PER_ELEMENT - bits);
            self.regions.marks[word / MARKS_PER_ELEMENT] |= ones << first_bit;
            word += bits;
        }
        Ok(address_of(start))
    }

    #[inline]
    fn load(&self, address: i64) -> Result<u32, Stop> {
        Ok(self.array_word(address)?.map_or(0, |word| self.regions.memory[word]))
    }

    fn store(&mut self, address: i64, value: u32) -> Result<(), Stop> {
        if let Some(word) = self.array_word(address)? {
            self.regions.memory[word] = value;
        }
        Ok(())
    }
}
