//! Names a case that has been running for long, so that a silent run is not taken for a hung one.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::commands::output::say;

const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(250);

/// The cases that are running and have not been named yet, with their starting times.
#[derive(Default)]
pub struct SlowCases(Mutex<BTreeMap<String, Instant>>);

impl SlowCases {
    /// Keeps watch for as long as `work` takes.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        let (finished, is_finished) = mpsc::channel::<()>();
        thread::scope(|scope| {
            // If no thread can be had, the cases still run.
            _ = thread::Builder::new().spawn_scoped(scope, move || {
                while is_finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    self.name_the_slow();
                }
            });
            let _hangs_up_when_dropped = finished;
            work()
        })
    }

    /// Does the work of one case under its title.
    pub fn time<T>(&self, title: String, work: impl FnOnce() -> T) -> T {
        self.running().insert(title.clone(), Instant::now());
        let result = work();
        self.running().remove(&title);
        result
    }

    fn name_the_slow(&self) {
        let is_slow = |_: &String, started: &mut Instant| started.elapsed() > PATIENCE;
        for (title, _) in self.running().extract_if(.., is_slow) {
            say(&format!("still running after {} seconds: {title}\n", PATIENCE.as_secs()));
        }
    }

    fn running(&self) -> std::sync::MutexGuard<'_, BTreeMap<String, Instant>> {
        self.0.lock().expect("nothing panics while it holds the lock")
    }
}
