//! Property tests of the compiler. Each runs briefly, from a fixed seed, unless told otherwise:
//!
//! - `TOOLKIT_FUZZ_SECONDS` is how long to go on, and `TOOLKIT_FUZZ_SEED` where to start;
//! - `TOOLKIT_OPERANDS` is how many operands each software operation gets.

mod differential;
mod engines;
mod fuzz;
mod gcc;
mod grammars;
mod ir_input;
mod ir_round_trip;
mod legalising;
mod loop_shapes;
mod navm_stack;
mod numerics;
#[path = "../support/outside.rs"]
mod outside;
mod passes;
mod random;

use std::time::{Duration, Instant};

use toolkit_backends::Capabilities;
use toolkit_pipeline::{BuiltIn, Profile};

const TARGETS: [&str; 8] =
    ["navm", "navm-ext", "mandrill", "mandrill-ext", "mandrill-2026", "cilly", "cilly-ext", "stvc"];

/// Only these may refuse a program, or warn of a difference.
const STOCK_TARGETS: [&str; 4] = ["navm", "mandrill", "mandrill-2026", "cilly"];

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
            .stack_size(toolkit_pipeline::STACK_BYTES);
        let count = thread.spawn_scoped(scope, || seeds.map(&mut trial).count()).unwrap().join();
        println!("{name}: {} trials", count.expect("every trial passes"));
    });
}

/// The capabilities of a built-in profile, for tests that drive the passes themselves.
fn capabilities(target: &str) -> Capabilities {
    let profile = Profile::built_in(BuiltIn::by_name(target).unwrap()).unwrap();
    // Small arrays keep the tests quick, and the size of a stack is not their subject.
    Capabilities {
        array_cells: 1 << 22,
        array_stack: 1 << 10,
        stack_slots: None,
        ..profile.capabilities
    }
}
