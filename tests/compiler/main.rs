//! Property tests of the compiler. Each runs briefly, from a fixed seed, unless told otherwise:
//!
//! - `TOOLKIT_FUZZ_SECONDS` is how long to go on, and `TOOLKIT_FUZZ_SEED` where to start;
//! - `TOOLKIT_OPERANDS` is how many operands each software operation gets.

mod differential;
mod fuzz;
mod generate;
mod legalising;
mod navm_stack;
mod numerics;
mod passes;

use std::time::{Duration, Instant};

use toolkit_backends::{Capabilities, Capability};

const TARGETS: [&str; 7] =
    ["navm", "navm-ext", "mandrill", "mandrill-ext", "cilly", "cilly-ext", "stvc"];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// Calls `trial` with one seed after another: `quick` of them, or as many as the time allows.
fn for_each_seed(name: &str, quick: u64, mut trial: impl FnMut(u64) + Send) {
    let (first, started) = (setting("TOOLKIT_FUZZ_SEED").unwrap_or(0), Instant::now());
    let time = setting("TOOLKIT_FUZZ_SECONDS").map(Duration::from_secs);
    let seeds = (first..)
        .take_while(|seed| time.map_or(seed - first < quick, |time| started.elapsed() < time));
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .name(name.to_owned())
            .stack_size(toolkit_frontends::STACK_BYTES);
        let count = thread.spawn_scoped(scope, || seeds.map(&mut trial).count()).unwrap().join();
        println!("{name}: {} trials", count.expect("every trial passes"));
    });
}

/// The capabilities of a built-in profile, for tests that drive the passes themselves.
fn capabilities(target: &str) -> Capabilities {
    let path = format!("{}/configs/{target}.toml", env!("CARGO_MANIFEST_DIR"));
    let profile: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    let small =
        || Capabilities { array_cells: 1 << 20, array_stack: 1 << 10, ..Capabilities::default() };
    let mut machine =
        profile.get("extends").map_or_else(small, |parent| capabilities(parent.as_str().unwrap()));
    let own = Capability::all().filter(|(name, _)| profile["capabilities"].get(name).is_some());
    own.for_each(|(_, capability)| machine.set(capability, true));
    machine
}
