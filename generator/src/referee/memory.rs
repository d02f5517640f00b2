//! Variables' storage, and a log of who touched it, which shows whether an order of evaluation matters.

use std::collections::HashMap;

use crate::feature::Feature;
use crate::tree::Number;

#[derive(Clone, Copy)]
pub enum Cell {
    Set(Number),
    /// Never assigned. It is zero if the language has this feature.
    Unset(Number, Feature),
}

/// A variable, an array, or a row of one.
#[derive(Clone, Copy)]
pub struct Slice {
    block: usize,
    start: usize,
    pub length: usize,
}

impl Slice {
    /// The part with this index, if each part has `size` cells.
    pub fn part(self, index: i64, size: usize) -> Option<Slice> {
        let offset =
            usize::try_from(index).ok().filter(|&index| index < self.length / size)? * size;
        Some(Slice { start: self.start + offset, length: size, ..self })
    }
}

/// Something whose use by two operands can make their order matter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Resource {
    Block(usize),
    /// Which array a variable of Mandrill names, by the variable's number.
    Binding(usize),
    /// Input and output count as one, since a prompt is both.
    World,
}

#[derive(Clone, Copy)]
struct Access {
    resource: Resource,
    is_write: bool,
}

#[derive(Default)]
pub struct Memory {
    blocks: Vec<Vec<Cell>>,
    log: Vec<Access>,
}

impl Memory {
    pub fn allocate(&mut self, cells: Vec<Cell>) -> Slice {
        let slice = Slice { block: self.blocks.len(), start: 0, length: cells.len() };
        self.blocks.push(cells);
        slice
    }

    /// The slice's first cell.
    pub fn load(&mut self, slice: Slice) -> Cell {
        self.touch(Resource::Block(slice.block), false);
        self.blocks[slice.block][slice.start]
    }

    pub fn store(&mut self, slice: Slice, value: Number) {
        self.touch(Resource::Block(slice.block), true);
        self.blocks[slice.block][slice.start] = Cell::Set(value);
    }

    pub fn touch(&mut self, resource: Resource, is_write: bool) {
        self.log.push(Access { resource, is_write });
    }

    /// A place in the log.
    pub fn now(&self) -> usize {
        self.log.len()
    }

    /// Whether what was done from `first` to `second`, and what was done since, could not swap places.
    pub fn conflicts(&self, first: usize, second: usize) -> bool {
        let (earlier, later) = (&self.log[first..second], &self.log[second..]);
        if earlier.is_empty() || later.is_empty() {
            return false;
        }
        let mut was_written = HashMap::new();
        for access in earlier {
            *was_written.entry(access.resource).or_insert(false) |= access.is_write;
        }
        later.iter().any(|access| {
            was_written.get(&access.resource).is_some_and(|&it| it || access.is_write)
        })
    }
}
