//! Sets of small numbers, which are the facts of the bit-vector data-flow analyses.

/// One bit for each number. Unlike `cranelift_entity::EntitySet`, it has the union and the
/// intersection that are needed where two paths meet.
#[derive(Clone, Default)]
pub(crate) struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    /// An empty set that need not grow to hold the numbers below `end`.
    pub fn with_capacity(end: usize) -> BitSet {
        BitSet { words: vec![0; end.div_ceil(64)] }
    }

    /// Roughly the work of copying the set.
    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    pub fn contains(&self, number: usize) -> bool {
        self.words.get(number / 64).is_some_and(|word| word & bit(number) != 0)
    }

    pub fn insert(&mut self, number: usize) {
        self.grow_to(number / 64 + 1);
        self.words[number / 64] |= bit(number);
    }

    #[cfg(feature = "native")]
    pub fn remove(&mut self, number: usize) {
        if let Some(word) = self.words.get_mut(number / 64) {
            *word &= !bit(number);
        }
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn union_with(&mut self, other: &BitSet) -> bool {
        self.grow_to(other.words.len());
        let mut has_changed = false;
        for (ours, theirs) in self.words.iter_mut().zip(&other.words) {
            has_changed |= theirs & !*ours != 0;
            *ours |= theirs;
        }
        has_changed
    }

    /// Keeps only the members that `other` has too, and says whether any was dropped.
    #[cfg(feature = "native")]
    pub fn intersect_with(&mut self, other: &BitSet) -> bool {
        let mut has_changed = false;
        for (index, ours) in self.words.iter_mut().enumerate() {
            let theirs = other.words.get(index).copied().unwrap_or(0);
            has_changed |= *ours & !theirs != 0;
            *ours &= theirs;
        }
        has_changed
    }

    fn grow_to(&mut self, words: usize) {
        if self.words.len() < words {
            self.words.resize(words, 0);
        }
    }
}

fn bit(number: usize) -> u64 {
    1 << (number % 64)
}
