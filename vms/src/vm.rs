//! The record by which a VM is registered, and the entry point for running a file on it.

use std::io::Write;

use toolkit_formats::{Format, LoadError};

use crate::config::Config;
use crate::driver::{self, Outcome};
use crate::io::{Input, Io, Output};
use crate::machine::Executable;

/// Decodes a bytecode file, and prepares it to run under a configuration.
type Loader = fn(&[u8], &Config) -> Result<Box<dyn Executable>, LoadError>;

/// One virtual machine, for callers that need not know which one it is.
#[derive(Debug)]
pub struct Vm {
    /// What it runs. The VM goes by the same name.
    pub format: &'static Format,
    /// Prepares a file without starting it, so that it can be checked or stepped through.
    pub load: Loader,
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
