//! Many short lists in one allocation: the compressed sparse row form of a graph.

use std::ops::Index;

/// A list for each of some numbered things, in one allocation. A vector each would scatter a
/// large function's analysis over the heap.
pub struct Lists<T> {
    /// Where each list starts, and then where the last one ends.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Puts each item in the list with its number, keeping their order.
    pub fn new(count: usize, numbered: &[(u32, T)]) -> Lists<T> {
        // A counting sort: find where each list ends, and then fill it from there backwards.
        let mut bounds = vec![0; count + 1];
        for &(list, _) in numbered {
            bounds[list as usize] += 1;
        }
        for list in 1..=count {
            bounds[list] += bounds[list - 1];
        }
        let mut items = vec![T::default(); numbered.len()];
        for &(list, item) in numbered.iter().rev() {
            bounds[list as usize] -= 1;
            items[bounds[list as usize] as usize] = item;
        }
        Lists { bounds, items }
    }

    /// How many lists there are, the empty ones included.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, list: usize) -> &[T] {
        &self.items[self.bounds[list] as usize..self.bounds[list + 1] as usize]
    }
}
