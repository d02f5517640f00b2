//! Storage that the VMs have in common.

use crate::limits::Limits;
use crate::stop::{FaultKind, Stop};

/// A number of the program's as an index or a length. In a browser those have 32 bits, and `as`
/// would turn a number that is far out of range into a small one.
#[inline(always)]
pub(crate) fn to_index(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

/// Zeroed memory that costs nothing until it is touched; `None` if the host has no memory for it.
pub(crate) fn zeroed<T: Copy + Default>(length: usize) -> Option<Vec<T>> {
    // `vec!` gets its zero pages lazily but aborts when it fails, so ask for the space first.
    Vec::<T>::new().try_reserve_exact(length).ok()?;
    Some(vec![T::default(); length])
}

#[cold]
pub(crate) fn host_is_full() -> Stop {
    FaultKind::MemoryLimit.stop("the host has no more memory to give, though the limit allows more")
}

/// The size of a stack: its own limit, or the memory limit if that comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StackSize {
    pub slots: usize,
    /// The memory limit, if that is what sets the size.
    memory_bytes: Option<u64>,
}

impl StackSize {
    /// No stack is larger than this, which is navm's whole range of stack addresses.
    const MOST_SLOTS: u64 = 1 << 29;

    /// `own_slots` is the VM's own size, if it has one. A profile's limit replaces it.
    pub fn new(limits: &Limits, slot_bytes: u64, own_slots: Option<u64>) -> StackSize {
        let wanted = limits.stack_slots.or(own_slots).unwrap_or(u64::MAX).min(Self::MOST_SLOTS);
        let affordable = limits.memory_bytes / slot_bytes;
        let memory_bytes = if affordable < wanted { Some(limits.memory_bytes) } else { None };
        StackSize { slots: wanted.min(affordable) as usize, memory_bytes }
    }

    /// The fault names whichever limit set the size.
    #[cold]
    pub fn overflow(self) -> Stop {
        let slots = self.slots;
        match self.memory_bytes {
            Some(bytes) => Stop::memory_limit("stack overflow: the stack", bytes),
            None => FaultKind::StackLimit
                .stop(format_args!("stack overflow: the stack limit of {slots} slots is exceeded")),
        }
    }
}

/// The least that a stack grows by.
pub(crate) const SPARE_SLOTS: usize = 1024;

/// An operand stack that grows on demand. Instructions read their operands before they change
/// anything, so that a fault leaves the stack as the instruction found it.
pub(crate) struct Stack<'a, T> {
    /// The values, then spare slots. A `Vec`'s own `push` would keep the height in memory.
    pub slots: &'a mut Vec<T>,
    pub height: usize,
}

impl<T: Copy> Stack<'_, T> {
    #[inline(always)]
    pub fn values(&self) -> &[T] {
        &self.slots[..self.height]
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        match self.slots.get_mut(self.height) {
            Some(slot) => *slot = value,
            None => extend(self.slots, value),
        }
        self.height += 1;
    }

    /// Adds spare slots if there are fewer than this many.
    #[inline(always)]
    pub fn reserve(&mut self, spare: usize)
    where
        T: Default,
    {
        while self.slots.len() < self.height + spare {
            extend(self.slots, T::default());
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result<T, Stop> {
        let [value] = self.top()?;
        self.height -= 1;
        Ok(value)
    }

    /// The top values, the top one last.
    #[inline(always)]
    pub fn top<const N: usize>(&self) -> Result<[T; N], Stop> {
        top_of(self.slots, self.height)
    }

    /// Drops values that have been seen to be there.
    #[inline(always)]
    pub fn discard(&mut self, count: usize) {
        self.height -= count;
    }

    /// Replaces the top `N` values by the result of an operation on them.
    #[inline(always)]
    pub fn apply<const N: usize>(
        &mut self,
        operation: impl FnOnce([T; N]) -> Result<T, Stop>,
    ) -> Result<(), Stop> {
        self.slots[self.height - N] = operation(self.top()?)?;
        self.height -= N - 1;
        Ok(())
    }
}

/// The last `N` of the first `height` slots.
#[inline(always)]
pub(crate) fn top_of<T: Copy, const N: usize>(slots: &[T], height: usize) -> Result<[T; N], Stop> {
    // One at a time: a wide load of slots that were just stored one by one stalls the processor.
    match slots.get(height.wrapping_sub(N)..height) {
        Some(top) => Ok(std::array::from_fn(|index| top[index])),
        None => Err(Stop::stack_underflow()),
    }
}

/// Adds slots, of which the first holds the value.
#[cold]
#[inline(never)]
fn extend<T: Copy>(slots: &mut Vec<T>, value: T) {
    let added = slots.len() / 8 + SPARE_SLOTS;
    slots.reserve_exact(added);
    slots.resize(slots.len() + added, value);
}

/// Up to `most` of the last values.
pub(crate) fn topmost<T: Copy + Into<i64>>(values: &[T], most: usize) -> Vec<i64> {
    values[values.len().saturating_sub(most)..].iter().map(|&value| value.into()).collect()
}

/// The indexed memory of the extended Mandrill and cilly VMs: 32-bit cells, zero until written.
#[derive(Debug)]
pub(crate) struct IndexedMemory {
    pages: Vec<Option<Box<[i32; IndexedMemory::PAGE]>>>,
    limit_bytes: u64,
}

impl IndexedMemory {
    const PAGE: usize = 4096;

    pub fn new(limits: &Limits) -> IndexedMemory {
        IndexedMemory { pages: Vec::new(), limit_bytes: limits.memory_bytes }
    }

    /// How many cells there are. An address is at most 31 bits.
    pub fn count(&self) -> usize {
        (self.limit_bytes / 4).min(1 << 31) as usize
    }

    #[inline]
    pub fn load(&self, address: i64) -> Result<i32, Stop> {
        let index = self.index(address)?;
        let page = self.pages.get(index / IndexedMemory::PAGE).and_then(Option::as_ref);
        Ok(page.map_or(0, |page| page[index % IndexedMemory::PAGE]))
    }

    #[inline]
    pub fn store(&mut self, address: i64, value: i32) -> Result<(), Stop> {
        let index = self.index(address)?;
        if index / IndexedMemory::PAGE >= self.pages.len() {
            self.pages.resize(index / IndexedMemory::PAGE + 1, None);
        }
        let page = self.pages[index / IndexedMemory::PAGE]
            .get_or_insert_with(|| Box::new([0; IndexedMemory::PAGE]));
        page[index % IndexedMemory::PAGE] = value;
        Ok(())
    }

    /// Checks an address.
    #[inline]
    pub fn index(&self, address: i64) -> Result<usize, Stop> {
        match usize::try_from(address) {
            Ok(index) if index < self.count() => Ok(index),
            Ok(_) => {
                Err(Stop::memory_limit(format_args!("memory cell {address}"), self.limit_bytes))
            }
            Err(_) => {
                Err(FaultKind::BadAddress.stop(format_args!("the address {address} is negative")))
            }
        }
    }
}
