//! The generator against our own compiler, and against compilers with planted slips.
//!
//! `TOOLKIT_PROGRAMS` is how many programs of each language our own compiler takes, and `TOOLKIT_SHRUNK` how
//! many more it takes at each step of shrinking them.

mod own_compiler;
mod planted;
mod series;
mod slips;

use toolkit_generator::Generator;

fn generator(language: &str, seed: u64) -> Generator {
    Generator::new(language, seed, &[]).unwrap()
}
