//! Counts, for each pair of submissions, the features that both have and few others do.
//!
//! Sorting brings the holders of each feature together. Only a rare feature's holders are paired, and
//! they are few, so the time grows with the class and not with its square.

use std::collections::HashMap;

/// Two places in the list of submissions, the lower first.
pub type Pair = [usize; 2];

/// However large the class, what more students than this have is common.
const MOST_HOLDERS: usize = 10;

/// Who shares what.
pub struct Sharing<Feature> {
    /// For each submission, how many features it has.
    all: Vec<usize>,
    /// And how many of those are rare.
    rare: Vec<usize>,
    shared: HashMap<Pair, usize>,
    /// Sorted.
    rare_and_shared: Vec<Feature>,
}

impl<Feature: Copy + Ord> Sharing<Feature> {
    /// Takes each submission's features, in any order and with repeats.
    pub fn count(features: Vec<Vec<Feature>>) -> Sharing<Feature> {
        let size = features.len();
        // Two are never a crowd, and more than a quarter of the class is.
        let most_holders = (size / 4).clamp(2, MOST_HOLDERS);
        let mut held = Vec::new();
        for (holder, own) in features.into_iter().enumerate() {
            held.extend(own.into_iter().map(|feature| (feature, holder)));
        }
        held.sort_unstable();
        held.dedup();

        let mut sharing = Sharing {
            all: vec![0; size],
            rare: vec![0; size],
            shared: HashMap::new(),
            rare_and_shared: Vec::new(),
        };
        for holders in held.chunk_by(|(a, _), (b, _)| a == b) {
            let is_rare = holders.len() <= most_holders;
            for (place, &(_, holder)) in holders.iter().enumerate() {
                sharing.all[holder] += 1;
                if is_rare {
                    sharing.rare[holder] += 1;
                    for &(_, later) in &holders[place + 1..] {
                        *sharing.shared.entry([holder, later]).or_default() += 1;
                    }
                }
            }
            if is_rare && holders.len() > 1 {
                sharing.rare_and_shared.push(holders[0].0);
            }
        }
        sharing
    }

    /// Those that share any rare feature.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.shared.keys().copied()
    }

    /// How many rare features both have.
    pub fn shared(&self, pair: Pair) -> usize {
        self.shared.get(&pair).copied().unwrap_or(0)
    }

    /// That number as a part of each one's rare features.
    pub fn part_of_rare(&self, pair: Pair) -> [f64; 2] {
        pair.map(|at| self.shared(pair) as f64 / self.rare[at].max(1) as f64)
    }

    /// That number as a part of all the features of the one that has more.
    pub fn part_of_all(&self, pair: Pair) -> f64 {
        self.shared(pair) as f64 / self.all[pair[0]].max(self.all[pair[1]]).max(1) as f64
    }

    pub fn is_rare_and_shared(&self, feature: &Feature) -> bool {
        self.rare_and_shared.binary_search(feature).is_ok()
    }
}
