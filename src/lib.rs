//! Compilers, virtual machines and a grader for four compiler courses.
//!
//! Load a [`Profile`], [`compile`] a source for it, and run the [`Program`]:
//!
//! ```
//! use toolkit::{Profile, compile};
//!
//! let navm = Profile::load("navm")?;
//! let program = compile("c0", "fn main() -> void { putint(getint() * 2); }", &navm)?;
//! let mut output = Vec::new();
//! let run = program.run(&mut &b"21"[..], &mut output)?;
//! assert_eq!((run.status(), &output[..]), (0, &b"42"[..]));
//! # Ok::<(), toolkit::Error>(())
//! ```
//!
//! Run anybody's bytecode, under a step budget:
//!
//! ```
//! use toolkit::{Profile, Program};
//!
//! let cilly = Profile::from_toml("extends = 'cilly'\nlimits.steps = 1000")?;
//! let endless_loop = Program::from_bytecode("10 0", &cilly);
//! let run = endless_loop.run(&mut std::io::empty(), &mut Vec::new())?;
//! assert_eq!((run.outcome(), run.steps()), ("step_limit", 1000));
//! # Ok::<(), toolkit::Error>(())
//! ```
//!
//! An [`Error`] displays as the command prints it:
//!
//! ```
//! let error = toolkit::compile("cilly", "fn main() { print(x); }", &toolkit::Profile::load("cilly")?);
//! assert!(error.is_err_and(|error| error.to_string().contains("unknown variable `x`")));
//! # Ok::<(), toolkit::Error>(())
//! ```

#![deny(missing_docs)]

#[doc(hidden)]
pub mod commands;
mod error;
mod facade;
mod host;

pub use error::Error;
pub use facade::{Profile, Program, Run, compile};
