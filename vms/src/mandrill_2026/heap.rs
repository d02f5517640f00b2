//! The heap: 32-bit words that are handed out in order, for arrays and frames alike, and never
//! freed. No access is a fault: outside the words handed out, a load gives 0 and a store is lost.

use toolkit_formats::mandrill_2026::{HEAP_START, WORD_BYTES};

use crate::memory::host_is_full;
use crate::stop::Stop;

/// The heap as the instructions see it. Each engine stores it in its own way.
pub(super) trait Heap {
    /// Adds zeroed words at the end, and gives the address of the first.
    fn allocate(&mut self, words: usize) -> Result<i64, Stop>;

    fn load(&self, address: i64) -> Result<u32, Stop>;

    fn store(&mut self, address: i64, value: u32) -> Result<(), Stop>;
}

/// How many words `malloc` or `jal` takes for a size in bytes. The simulator rounds up in 32 bits,
/// so its three largest sizes wrap round and take none.
#[inline]
pub(super) fn words_for(bytes: i64) -> usize {
    let rounded = (bytes as i32).max(1).wrapping_add(WORD_BYTES as i32 - 1);
    rounded.max(0) as usize / WORD_BYTES as usize
}

/// The word that an address means. It is found as the index of an instruction is.
#[inline]
pub(super) fn word_at(address: i64) -> usize {
    (address.wrapping_sub(HEAP_START) / WORD_BYTES) as u32 as usize
}

#[inline]
pub(super) fn address_of(word: usize) -> i64 {
    HEAP_START + word as i64 * WORD_BYTES
}

/// How far the heap may grow.
#[derive(Clone, Copy)]
pub(super) struct HeapLimit {
    pub words: usize,
}

impl HeapLimit {
    /// The number of a word has 31 bits, whatever the memory limit.
    pub fn new(memory_bytes: u64) -> HeapLimit {
        HeapLimit { words: (memory_bytes / WORD_BYTES as u64).min(1 << 31) as usize }
    }

    /// The length of the heap after it has grown.
    #[inline]
    pub fn grow(self, length: usize, words: usize) -> Result<usize, Stop> {
        if words <= self.words - length { Ok(length + words) } else { Err(self.exceeded()) }
    }

    #[cold]
    pub fn exceeded(self) -> Stop {
        let what = "the heap, which keeps every array and the frame of every call,";
        Stop::memory_limit(what, self.words as u64 * WORD_BYTES as u64)
    }
}

/// The interpreter's heap.
pub(super) struct Words {
    /// Reaches as far as the last word that was written, or a little further. The rest are 0.
    written: Vec<u32>,
    /// How many have been handed out.
    length: usize,
    limit: HeapLimit,
}

impl Words {
    pub fn new(limit: HeapLimit) -> Words {
        Words { written: Vec::new(), length: 0, limit }
    }

    /// `None` outside the words that have been handed out.
    #[inline]
    pub fn get(&self, address: i64) -> Option<u32> {
        let word = word_at(address);
        if word < self.length { Some(self.written.get(word).copied().unwrap_or(0)) } else { None }
    }

    #[cold]
    fn reach(&mut self, word: usize) -> Result<(), Stop> {
        const SPARE_WORDS: usize = 1 << 14;
        let added = word + SPARE_WORDS - self.written.len();
        self.written.try_reserve(added).map_err(|_| host_is_full())?;
        self.written.resize(word + SPARE_WORDS, 0);
        Ok(())
    }
}

impl Heap for Words {
    #[inline]
    fn allocate(&mut self, words: usize) -> Result<i64, Stop> {
        let address = address_of(self.length);
        self.length = self.limit.grow(self.length, words)?;
        Ok(address)
    }

    #[inline]
    fn load(&self, address: i64) -> Result<u32, Stop> {
        Ok(self.get(address).unwrap_or(0))
    }

    #[inline]
    fn store(&mut self, address: i64, value: u32) -> Result<(), Stop> {
        let word = word_at(address);
        if word < self.length {
            if word >= self.written.len() {
                self.reach(word)?;
            }
            self.written[word] = value;
        }
        Ok(())
    }
}
