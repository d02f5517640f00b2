//! Random programs for every language, and shrinking them: what Csmith and C-Reduce do for C.
//!
//! | Modules | Job |
//! |---|---|
//! | `feature`, `dialect` | What a program can use, and what of that each language has |
//! | `tree`, `print` | One typed tree for all the languages, and its text |
//! | `survey`, `referee` | Which features a tree uses, and what it does when it runs |
//! | `build`, `repair` | A random tree, and taking out of it what no student can be blamed for |
//! | `rules`, `sample`, `generator` | Breaking one rule; a program with its expected result; a series of those |
//! | `shrink`, `blame`, `hunt` | From a program that a compiler gets wrong to the shortest one, and its cause |
//!
//! Expected results come from the referee, which shares no lexer, parser or lowering with our
//! compiler. So each of the two is a check on the other.
//!
//! ```
//! use toolkit_generator::Generator;
//!
//! let generator = Generator::new("c0", 7, &[])?;
//! assert!(generator.valid(0).is_some_and(|sample| sample.source.contains("main")));
//! # Ok::<(), String>(())
//! ```

#![deny(missing_docs)]

mod blame;
mod build;
mod dialect;
mod dice;
mod feature;
mod generator;
mod hunt;
mod print;
mod referee;
mod repair;
mod rules;
mod sample;
mod shrink;
mod survey;
mod tree;

pub use generator::Generator;
pub use hunt::{DEFAULT_PROGRAMS, Finding, Judge, Quarry};
pub use rules::{Rule, Stage};
pub use sample::Sample;
