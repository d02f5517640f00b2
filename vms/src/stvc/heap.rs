//! Strings, sequences, objects and bound methods, with a mark-and-sweep collector.

use std::ops::{Index, IndexMut};

use super::value::{Handle, Value, View};
use crate::stop::Stop;

/// What an item costs beyond its content: its entry in the arena, and the allocator's own header.
const ITEM_BYTES: u64 = 40;
const LEAST_GROWTH_BYTES: u64 = 1 << 20;

pub struct Heap {
    pub strings: Arena<u8>,
    /// All that holds other values.
    pub records: Arena<Value>,
    /// The size in bytes beyond which the next collection starts.
    collect_at: u64,
    limit: u64,
}

/// Items of one type, each named by its index. The indices of dead ones are used again.
pub struct Arena<T> {
    items: Vec<Box<[T]>>,
    free: Vec<Handle>,
    bytes: u64,
}

impl Heap {
    pub fn new(limit: u64) -> Heap {
        Heap {
            strings: Arena::new(),
            records: Arena::new(),
            collect_at: LEAST_GROWTH_BYTES.min(limit),
            limit,
        }
    }

    pub fn add_string(&mut self, bytes: impl Into<Box<[u8]>>) -> Value {
        View::String(self.strings.add(bytes.into())).into()
    }

    pub fn add_sequence(&mut self, elements: impl Into<Box<[Value]>>) -> Value {
        View::Sequence(self.records.add(elements.into())).into()
    }

    /// Comes before each addition. Whatever `roots` do not lead to may be gone afterwards.
    #[inline]
    pub fn reserve(&mut self, bytes: u64, roots: impl Iterator<Item = Value>) -> Result<(), Stop> {
        if self.strings.bytes + self.records.bytes + bytes <= self.collect_at {
            return Ok(());
        }
        let work = self.collect(roots);
        let needed = self.strings.bytes + self.records.bytes + bytes;
        if needed > self.limit {
            return Err(Stop::memory_limit("the heap", self.limit));
        }
        // Growth in step with the work keeps the collector's share of the time constant. Garbage
        // may pass the limit a little, or a heap that is nearly full would collect without end.
        let growth = needed.max(work).max(LEAST_GROWTH_BYTES);
        self.collect_at =
            needed.saturating_add(growth).min(self.limit.saturating_add(self.limit / 8));
        Ok(())
    }

    /// Marks all that the roots lead to, and sweeps the rest. Gives the size of the tables that it
    /// went through.
    #[cold]
    fn collect(&mut self, roots: impl Iterator<Item = Value>) -> u64 {
        let mut live_strings = vec![false; self.strings.items.len()];
        let mut live_records = vec![false; self.records.items.len()];
        let mut mark = |value: Value, unvisited: &mut Vec<Handle>| match value.view() {
            View::String(handle) => live_strings[handle as usize] = true,
            View::Sequence(handle) | View::Object(handle) | View::Method(handle)
                if !live_records[handle as usize] =>
            {
                live_records[handle as usize] = true;
                unvisited.push(handle);
            }
            _ => {}
        };
        let mut unvisited = Vec::new();
        let mut root_count = 0;
        for root in roots {
            mark(root, &mut unvisited);
            root_count += 1;
        }
        while let Some(handle) = unvisited.pop() {
            for &value in &self.records[handle] {
                mark(value, &mut unvisited);
            }
        }
        self.strings.sweep(&live_strings);
        self.records.sweep(&live_records);
        ((root_count + live_strings.len() + live_records.len()) * size_of::<Value>()) as u64
    }
}

/// What `length` bytes or values cost as one item.
pub fn cost<T>(length: usize) -> u64 {
    ITEM_BYTES + length as u64 * size_of::<T>() as u64
}

impl<T> Arena<T> {
    fn new() -> Arena<T> {
        Arena { items: Vec::new(), free: Vec::new(), bytes: 0 }
    }

    pub fn add(&mut self, item: Box<[T]>) -> Handle {
        self.bytes += cost::<T>(item.len());
        let handle = self.free.pop().unwrap_or_else(|| {
            self.items.push(Box::default());
            self.items.len() as Handle - 1
        });
        self.items[handle as usize] = item;
        handle
    }

    fn sweep(&mut self, is_live: &[bool]) {
        self.free.clear();
        self.bytes = 0;
        for (handle, item) in self.items.iter_mut().enumerate().rev() {
            if is_live[handle] {
                self.bytes += cost::<T>(item.len());
            } else {
                *item = Box::default();
                self.free.push(handle as Handle);
            }
        }
    }
}

impl<T> Index<Handle> for Arena<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, handle: Handle) -> &[T] {
        &self.items[handle as usize]
    }
}

impl<T> IndexMut<Handle> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, handle: Handle) -> &mut [T] {
        &mut self.items[handle as usize]
    }
}
