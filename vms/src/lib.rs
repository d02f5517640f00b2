//! The virtual machines. They judge students' bytecode, so they know nothing of our compiler.
//!
//! Each VM is a folder with the same files, and one line in [`VMS`].
//!
//! ```
//! use toolkit_vms::Config;
//!
//! let cilly = toolkit_vms::by_name("cilly").unwrap();
//! let (mut input, mut output) = (&b"21"[..], Vec::new());
//! let outcome = cilly.run(b"15 1 2 102 13", &Config::default(), &mut input, &mut output, None);
//! assert_eq!(outcome.unwrap().result, Ok(0));
//! assert_eq!(output, b"42");
//! ```

mod cilly;
mod mandrill;
mod navm;
mod stvc;

mod check;
mod config;
mod driver;
mod fault;
mod io;
mod machine;
mod memory;
mod native;
mod stepping;

use std::io::{Read, Write};

pub use check::Warning;
pub use config::{Config, Engine, JumpOrder, Limits, Quirks};
pub use driver::Outcome;
pub use fault::{CallStack, Cause, Fault, FaultKind, Frame, Stop};
pub use io::Io;
pub use machine::{Executable, Machine, Place, Value, Variable};
use toolkit_formats::{Format, LoadError};

pub static VMS: &[&Vm] = &[&navm::VM, &mandrill::VM, &cilly::VM, &stvc::VM];

/// A program's standard input. Native code runs on a thread of its own, hence `Send`.
pub type Input<'a> = &'a mut (dyn Read + Send);

/// A program's standard output. It is written in large pieces, so it needs no buffer.
pub type Output<'a> = &'a mut (dyn Write + Send);

type Loaded = Result<Box<dyn Executable>, LoadError>;

#[derive(Debug)]
pub struct Vm {
    /// What it runs. The VM goes by the same name.
    pub format: &'static Format,
    pub load: fn(&[u8], &Config) -> Loaded,
}

impl Vm {
    /// Runs a file to its end. With `trace`, the interpreter writes a line there for each step.
    pub fn run(
        &self,
        bytes: &[u8],
        config: &Config,
        input: Input<'_>,
        output: Output<'_>,
        trace: Option<&mut dyn Write>,
    ) -> Result<Outcome, LoadError> {
        let executable = (self.load)(bytes, config)?;
        Ok(driver::run(&*executable, config, &mut Io::new(input, output, &config.limits), trace))
    }
}

pub fn by_name(name: &str) -> Option<&'static Vm> {
    VMS.iter().copied().find(|vm| vm.format.name == name)
}
pub use cilly::VM as CILLY;
pub use mandrill::VM as MANDRILL;
pub use navm::VM as NAVM;
pub use stvc::VM as STVC;
