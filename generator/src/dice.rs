//! Random choices that come out the same on every machine, since none depends on the size of `usize`.

pub struct Dice(fastrand::Rng);

impl Dice {
    /// For the program with this number. Neighbouring seeds give unrelated series.
    pub fn new(seed: u64, number: u64) -> Dice {
        let start = fastrand::Rng::with_seed(seed).u64(..);
        Dice(fastrand::Rng::with_seed(fastrand::Rng::with_seed(start ^ number).u64(..)))
    }

    /// Both ends included.
    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        self.0.u32(least..=most)
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.0.u32(..100) < chance
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        if options.is_empty() {
            return None;
        }
        Some(options[self.0.u32(..options.len() as u32) as usize].clone())
    }

    /// From a list that is known not to be empty.
    pub fn one_of<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.0.u32(..N as u32) as usize]
    }

    /// Each option as often as its weight says. `None` if all weights are 0.
    pub fn weighted<T: Copy>(&mut self, options: &[(u32, T)]) -> Option<T> {
        let total: u32 = options.iter().map(|(weight, _)| weight).sum();
        let mut rest = self.0.u32(..total.max(1));
        for &(weight, option) in options {
            if rest < weight {
                return Some(option);
            }
            rest -= weight;
        }
        None
    }
}
