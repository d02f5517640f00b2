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
        let mut bounds = vec![0; count + 1];
        numbered.iter().for_each(|&(list, _)| bounds[list as usize] += 1);
        (1..=count).for_each(|list| bounds[list] += bounds[list - 1]);
        let mut items = vec![T::default(); numbered.len()];
        for &(list, item) in numbered.iter().rev() {
            bounds[list as usize] -= 1;
            items[bounds[list as usize] as usize] = item;
        }
        Lists { bounds, items }
    }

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
