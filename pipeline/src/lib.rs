//! Joins the other crates: from a source and a profile to bytecode, and from there to a result.
//!
//! [`LANGUAGES`] and [`TARGETS`] are the registry. A [`Profile`] picks a target and sets it up,
//! [`compile`] makes a [`Program`], and [`Program::run`] gives a [`Run`].
//!
//! Nothing here touches a file, the terminal, a process or the clock. What a profile needs from
//! the outside world comes through a [`Host`].
//!
//! ```
//! use toolkit_pipeline::{Language, Profile, compile, decode};
//!
//! let c0 = Language::by_name("c0")?;
//! let source = decode("six.c0", b"fn main() -> void { putint(2 * 3); }")?;
//! let program = compile(c0, &source, &Profile::built_in(c0.default_profile)?)?;
//! let mut output = Vec::new();
//! program.run(&mut std::io::empty(), &mut output, None)?;
//! assert_eq!(output, b"6");
//! # Ok::<(), toolkit_pipeline::Error>(())
//! ```

#![deny(missing_docs)]

mod check;
mod compile;
mod content;
pub mod debug;
mod error;
mod excuse;
mod languages;
mod origin;
mod profile;
mod program;
mod run;
mod targets;

pub use check::Finding;
pub use compile::{compile, decode, front_end_stage, ir_after, pass_names};
pub use content::{Content, Input};
pub use error::{Error, ErrorKind, Messages, Result, Style};
pub use excuse::{Transcript, excuse};
pub use languages::{LANGUAGES, Language};
pub use origin::Origin;
pub use profile::{Host, OutsideVm, Profile, SETTING_KEYS};
pub use program::{Listing, Program};
pub use run::{Fault, Outcome, Run};
pub use targets::{BuiltIn, TARGETS, Target};
pub use toolkit_frontends::{Lexeme, LexemeKind, STACK_BYTES, VerdictWords};
