//! The heap: one row of cells that only grows. A reference is the number of a cell.

use crate::types::Value;

/// The number of the first cell. Null is 0, so an index below this from null is outside the heap.
const FIRST_CELL: i32 = 16_384;

/// Keeps the number of every cell inside an `i32`.
const MOST_CELLS: usize = 1 << 30;

#[derive(Default)]
pub struct Heap {
    cells: Vec<i32>,
}

impl Heap {
    /// How much of the memory limit it takes.
    pub fn bytes(&self) -> u64 {
        self.cells.len() as u64 * size_of::<i32>() as u64
    }

    /// Adds `length` zeros, and refers to the first. Gives `None` if they need more than `room`
    /// bytes.
    pub fn new_array(&mut self, length: usize, room: u64) -> Option<Value> {
        let first = self.cells.len();
        if length as u64 > room / size_of::<i32>() as u64 || first + length > MOST_CELLS {
            return None;
        }
        self.cells.try_reserve(length).ok()?;
        self.cells.resize(first + length, 0);
        Some(Value(first as i64 + i64::from(FIRST_CELL)))
    }

    pub fn load(&self, array: Value, index: i32) -> i32 {
        self.position(array, index).map_or(0, |position| self.cells[position])
    }

    pub fn store(&mut self, array: Value, index: i32, value: i32) {
        if let Some(position) = self.position(array, index) {
            self.cells[position] = value;
        }
    }

    /// The elements before the first 0, or before the end of the heap.
    pub fn string(&self, array: Value) -> &[i32] {
        let Some(start) = self.position(array, 0) else { return &[] };
        let rest = &self.cells[start..];
        &rest[..rest.iter().position(|&code| code == 0).unwrap_or(rest.len())]
    }

    /// `None` outside the heap.
    fn position(&self, array: Value, index: i32) -> Option<usize> {
        let position = (array.0 as i32).wrapping_add(index).wrapping_sub(FIRST_CELL);
        usize::try_from(position).ok().filter(|&position| position < self.cells.len())
    }
}
