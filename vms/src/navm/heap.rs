//! The blocks below the stack: the globals, and what `alloc` gives, at the course VM's addresses.

use toolkit_formats::navm::Global;

use crate::memory::{host_is_full, to_index, zeroed};
use crate::stop::{FaultKind, Stop};

const BLOCK_ALIGNMENT: u64 = 64;
const HINTED_BYTES: u64 = 1 << 20;
const EMPTY_HEAP_START: u64 = 1 << 32;

pub(super) struct Heap {
    /// In order of address. The last one is live.
    blocks: Vec<Block>,
    /// For each 8 bytes of the first globals, the block that is likely to start there.
    hints: Vec<u32>,
    freed_blocks: usize,
    used_bytes: u64,
    limit_bytes: u64,
}

struct Block {
    start: u64,
    /// Empty once freed; a live block never is.
    bytes: Vec<u8>,
}

/// Each global starts its own length after the one before, so a long one can be partly hidden by
/// a short one that follows. That is a fault of the course's VM, and programs can see it.
pub(super) fn global_addresses(globals: &[Global]) -> Vec<u64> {
    let mut addresses = Vec::with_capacity(globals.len());
    let mut address = 0;
    for global in globals {
        address = (address + global.bytes.len() as u64 + 1).next_multiple_of(8);
        addresses.push(address);
    }
    addresses
}

impl Heap {
    pub fn new(globals: &[Global], addresses: &[u64], limit_bytes: u64) -> Heap {
        let block = |(global, &start): (&Global, _)| Block { start, bytes: global.bytes.clone() };
        let blocks: Vec<Block> = globals.iter().zip(addresses).map(block).collect();
        let used_bytes = blocks.iter().map(|block| cost(block.bytes.len() as u64)).sum();
        let mut hints = Vec::new();
        for (&address, index) in addresses.iter().zip(0..).take_while(|it| *it.0 < HINTED_BYTES) {
            hints.resize(address as usize / 8 + 1, index);
        }
        Heap { blocks, hints, freed_blocks: 0, used_bytes, limit_bytes }
    }

    /// The address that a new block of this size would get.
    pub fn place(&self, size: u64) -> Result<u64, Stop> {
        if size == 0 {
            return Err(FaultKind::BadAllocation.stop("`alloc` was asked for 0 bytes"));
        }
        if self.used_bytes.saturating_add(cost(size)) > self.limit_bytes {
            return Err(Stop::memory_limit(
                format_args!("a block of {size} bytes"),
                self.limit_bytes,
            ));
        }
        let end = self.blocks.last().map(|highest| highest.start + highest.bytes.len() as u64);
        Ok(end.map_or(EMPTY_HEAP_START, |end| (end + 1).next_multiple_of(BLOCK_ALIGNMENT)))
    }

    pub fn allocate(&mut self, size: u64) -> Result<u64, Stop> {
        let start = self.place(size)?;
        self.blocks.push(Block { start, bytes: zeroed(to_index(size)).ok_or_else(host_is_full)? });
        self.used_bytes += cost(size);
        Ok(start)
    }

    pub fn free(&mut self, address: u64) -> Result<(), Stop> {
        let index = match self.owner(address) {
            Some(index) if self.blocks[index].start == address => index,
            _ => {
                let message =
                    format_args!("`free` was given {address:#x}, where no live block starts");
                return Err(FaultKind::BadAllocation.stop(message));
            }
        };
        self.used_bytes -= cost(std::mem::take(&mut self.blocks[index].bytes).len() as u64);
        // Removing the entry now would make freeing many blocks quadratic.
        self.freed_blocks += 1;
        while self.blocks.pop_if(|block| block.bytes.is_empty()).is_some() {
            self.freed_blocks -= 1;
        }
        if self.freed_blocks > self.blocks.len() / 2 {
            self.blocks.retain(|block| !block.bytes.is_empty());
            self.freed_blocks = 0;
        }
        Ok(())
    }

    #[inline]
    pub fn load<const WIDTH: usize>(&self, address: u64) -> Result<u64, Stop> {
        let (block, offset) = self.locate::<WIDTH>(address)?;
        let mut bytes = [0; 8];
        bytes[..WIDTH].copy_from_slice(&self.blocks[block].bytes[offset..offset + WIDTH]);
        Ok(u64::from_le_bytes(bytes))
    }

    #[inline]
    pub fn store<const WIDTH: usize>(&mut self, address: u64, value: u64) -> Result<(), Stop> {
        let (block, offset) = self.locate::<WIDTH>(address)?;
        let bytes = &mut self.blocks[block].bytes[offset..offset + WIDTH];
        bytes.copy_from_slice(&value.to_le_bytes()[..WIDTH]);
        Ok(())
    }

    /// The block and the offset in it of an access that is aligned and lies wholly inside it.
    #[inline(always)]
    fn locate<const WIDTH: usize>(&self, address: u64) -> Result<(usize, usize), Stop> {
        if let Some(index) = self.owner(address)
            && address.is_multiple_of(WIDTH as u64)
            && let offset = to_index(address - self.blocks[index].start)
            && offset.saturating_add(WIDTH) <= self.blocks[index].bytes.len()
        {
            return Ok((index, offset));
        }
        Err(bad_access(address, WIDTH))
    }

    /// The live block with the greatest start that is not above the address.
    #[inline(always)]
    fn owner(&self, address: u64) -> Option<usize> {
        if self.blocks.last()?.start <= address {
            return Some(self.blocks.len() - 1);
        }
        if let Some(&hint) = self.hints.get(to_index(address / 8))
            && self
                .blocks
                .get(hint as usize)
                .is_some_and(|it| it.start == address && !it.bytes.is_empty())
        {
            return Some(hint as usize);
        }
        let below = self.blocks.partition_point(|block| block.start <= address);
        self.blocks[..below].iter().rposition(|block| !block.bytes.is_empty())
    }
}

/// Counting the bookkeeping keeps a flood of tiny blocks within the limit too.
fn cost(size: u64) -> u64 {
    size.saturating_add(BLOCK_ALIGNMENT)
}

#[cold]
pub(super) fn bad_access(address: u64, width: usize) -> Stop {
    let is_aligned = address.is_multiple_of(width as u64);
    let cause = if is_aligned { "is outside every live block" } else { "is not aligned" };
    FaultKind::BadAddress.stop(format_args!("the {width}-byte access at {address:#x} {cause}"))
}
