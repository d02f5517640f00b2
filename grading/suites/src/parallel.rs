//! Independent jobs on several threads, with results in order.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// How many threads to use, and how large a stack each needs.
#[derive(Clone, Copy, Debug)]
pub struct Workers {
    /// At least one is used.
    pub count: usize,
    /// For each thread.
    pub stack_bytes: usize,
}

impl Default for Workers {
    /// One for each core.
    fn default() -> Workers {
        let count = thread::available_parallelism().map_or(1, NonZero::get);
        Workers { count, stack_bytes: 8 << 20 }
    }
}

impl Workers {
    /// Calls `work` on every item, and `done` on the calling thread as soon as an item and all
    /// before it are finished. A panic in `work` is passed on once the other items are through.
    pub fn for_each<'a, T: Sync, R: Send>(
        self,
        items: &'a [T],
        work: impl Fn(&'a T) -> R + Sync,
        mut done: impl FnMut(&'a T, R),
    ) -> std::io::Result<()> {
        let (claimed, work) = (&AtomicUsize::new(0), &work);
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..self.count.max(1).min(items.len()) {
                let sender = sender.clone();
                thread::Builder::new().stack_size(self.stack_bytes).spawn_scoped(
                    scope,
                    move || {
                        loop {
                            let index = claimed.fetch_add(1, Ordering::Relaxed);
                            let Some(item) = items.get(index) else { break };
                            if sender.send((index, work(item))).is_err() {
                                break;
                            }
                        }
                    },
                )?;
            }
            drop(sender);
            let (mut early, mut next) = (BTreeMap::new(), 0);
            for (index, result) in receiver {
                early.insert(index, result);
                while let Some(result) = early.remove(&next) {
                    done(&items[next], result);
                    next += 1;
                }
            }
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_come_in_order_though_early_items_are_slow() {
        let mut seen = Vec::new();
        let work = |&millis: &u64| thread::sleep(Duration::from_millis(millis));
        let workers = Workers { count: 3, ..Workers::default() };
        workers.for_each(&[30, 10, 0, 1], work, |&item, ()| seen.push(item)).unwrap();
        assert_eq!(seen, [30, 10, 0, 1]);
    }
}
