//! The virtual machines. They judge students' bytecode, so they know nothing of our compiler.
//!
//! Each VM is a folder with the same files, and is exported as one static, such as [`NAVM`].
//! Its interpreter defines it. The cargo feature `native`, which is on by default, adds an engine
//! that compiles bytecode; without it, nothing here depends on an operating system.
//!
//! ```
//! use toolkit_vms::{CILLY, Config};
//!
//! let (mut input, mut output) = (&b"21"[..], Vec::new());
//! let outcome = CILLY.run(b"15 1 2 102 13", &Config::default(), &mut input, &mut output, None);
//! assert_eq!(outcome.unwrap().result, Ok(0));
//! assert_eq!(output, b"42");
//! ```

#![deny(missing_docs)]

mod cilly;
mod mandrill;
mod mandrill_2026;
mod navm;
mod stvc;

mod bit_set;
mod check;
mod config;
mod driver;
mod ending;
mod fault;
mod io;
mod limits;
mod machine;
mod machines;
mod memory;
#[cfg(feature = "native")]
mod native;
mod stepping;
mod stop;
mod vm;
mod warning;
mod work_budget;

pub use cilly::quirks::CillyQuirks;
pub use config::{Config, Engine, Quirks};
pub use driver::Outcome;
pub use fault::{BacktraceFrame, CallStack, Fault};
pub use io::{Input, Io, Output};
pub use limits::Limits;
pub use machine::{Executable, Machine, Place, Value, Variable};
pub use machines::{CILLY, MANDRILL, MANDRILL_2026, NAVM, STVC};
pub use mandrill::quirks::{JumpOrder, MandrillQuirks};
pub use stop::{Cause, FaultKind, Stop};
pub use vm::Vm;
pub use warning::Warning;
