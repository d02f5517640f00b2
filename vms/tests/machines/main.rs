//! The stack VMs, driven through the crate's own interface.

#[cfg(feature = "native")]
mod agreement;
mod corpus;
#[cfg(feature = "native")]
mod dialects;
mod fuzz;
#[cfg(feature = "native")]
mod generator;
mod input;
mod labels;
mod stvc;
#[cfg(feature = "native")]
mod stvc_agreement;
mod warnings;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;
use toolkit_vms::{Config, Engine, Outcome, Vm};

fn run(
    vm: &Vm,
    bytes: &[u8],
    config: &Config,
    engine: Engine,
    mut input: &[u8],
) -> (Outcome, Vec<u8>) {
    let (config, mut output) = (Config { engine, ..config.clone() }, Vec::new());
    let outcome = vm.run(bytes, &config, &mut input, &mut output, None).expect("the program loads");
    (outcome, output)
}

/// Runs a randomised test some number of times, or for `TOOLKIT_FUZZ_SECONDS`, and gives the count.
/// Round N starts its random numbers from `TOOLKIT_FUZZ_SEED` + N, printed if the round fails.
fn repeat(quick_rounds: u64, mut round: impl FnMut(&mut Rng)) -> u64 {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let deadline =
        setting("TOOLKIT_FUZZ_SECONDS").map(|it| Instant::now() + Duration::from_secs(it));
    let (first_seed, mut rounds) = (setting("TOOLKIT_FUZZ_SEED").unwrap_or(0), 0);
    while deadline.map_or(rounds < quick_rounds, |deadline| Instant::now() < deadline) {
        let seed = first_seed.wrapping_add(rounds);
        let result = catch_unwind(AssertUnwindSafe(|| round(&mut Rng::with_seed(seed))));
        assert!(result.is_ok(), "failed with TOOLKIT_FUZZ_SEED={seed}");
        rounds += 1;
    }
    rounds
}
