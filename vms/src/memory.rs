//! Storage that the VMs have in common.

use crate::native::code::{Access, Region};
use crate::{FaultKind, Limits, Stop};

/// Zeroed memory that costs nothing until it is touched; `None` if the host has no room for it.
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

    pub fn new(limits: &Limits, slot_bytes: u64, own_slots: Option<u64>) -> StackSize {
        let wanted = limits.stack_slots.or(own_slots).unwrap_or(u64::MAX).min(Self::MOST_SLOTS);
        let affordable = limits.memory_bytes / slot_bytes;
        let memory_bytes = (affordable < wanted).then_some(limits.memory_bytes);
        StackSize { slots: wanted.min(affordable) as usize, memory_bytes }
    }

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

/// An operand stack that grows on demand. Instructions read their operands before they change
/// anything, so that a fault leaves the stack as the instruction found it.
#[derive(Debug, Default)]
pub(crate) struct Stack<T>(pub Vec<T>);

impl<T: Copy> Stack<T> {
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result<T, Stop> {
        self.0.pop().ok_or_else(Stop::stack_underflow)
    }

    /// The top values, the top one last.
    #[inline(always)]
    pub fn top<const N: usize>(&self) -> Result<[T; N], Stop> {
        self.0.last_chunk().copied().ok_or_else(Stop::stack_underflow)
    }

    #[inline(always)]
    pub fn discard(&mut self, count: usize) {
        self.0.truncate(self.0.len().wrapping_sub(count));
    }

    /// Replaces the top `N` values by the result of an operation on them.
    #[inline(always)]
    pub fn apply<const N: usize>(
        &mut self,
        operation: impl FnOnce([T; N]) -> Result<T, Stop>,
    ) -> Result<(), Stop> {
        let operands = self.0.last_chunk_mut::<N>().ok_or_else(Stop::stack_underflow)?;
        operands[0] = operation(*operands)?;
        self.discard(N - 1);
        Ok(())
    }

    /// Up to `most` values from the top, not reaching below `base`.
    pub fn above(&self, base: usize, most: usize) -> Vec<i64>
    where
        T: Into<i64>,
    {
        let start = self.0.len().saturating_sub(most).max(base);
        self.0.iter().skip(start).map(|&value| value.into()).collect()
    }
}

/// The indexed memory of the extended Mandrill and cilly VMs: 32-bit cells, zero until written.
#[derive(Debug)]
pub(crate) struct Cells {
    pages: Vec<Option<Box<[i32; Cells::PAGE]>>>,
    limit_bytes: u64,
}

impl Cells {
    const PAGE: usize = 4096;

    /// How native code reaches a cell.
    pub const ACCESS: Access = Access { region: Region::Memory, bytes: 4, is_signed: true };

    pub fn new(limits: &Limits) -> Cells {
        Cells { pages: Vec::new(), limit_bytes: limits.memory_bytes }
    }

    /// How many cells there are. An address is at most 31 bits.
    pub fn count(&self) -> usize {
        (self.limit_bytes / 4).min(1 << 31) as usize
    }

    #[inline]
    pub fn load(&self, address: i64) -> Result<i32, Stop> {
        let index = self.index(address)?;
        let page = self.pages.get(index / Cells::PAGE).and_then(Option::as_ref);
        Ok(page.map_or(0, |page| page[index % Cells::PAGE]))
    }

    #[inline]
    pub fn store(&mut self, address: i64, value: i32) -> Result<(), Stop> {
        let index = self.index(address)?;
        if index / Cells::PAGE >= self.pages.len() {
            self.pages.resize(index / Cells::PAGE + 1, None);
        }
        let page =
            self.pages[index / Cells::PAGE].get_or_insert_with(|| Box::new([0; Cells::PAGE]));
        page[index % Cells::PAGE] = value;
        Ok(())
    }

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
