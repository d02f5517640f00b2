//! Runs a program on our VM or on the evaluator, and words what went wrong.

mod backtrace;
mod ending;
mod evaluate;
mod explain;

use std::io::{Read, Write};

pub use ending::{Fault, Outcome, Run};

use crate::error::{Error, Result};
use crate::program::{Code, Program};

impl Program {
    /// Runs the program to its end. A fault is a result; only bytecode that does not load is an
    /// error. With `trace`, a VM writes a line there for each step.
    ///
    /// To start the profile's outside VM instead is the host's work.
    pub fn run(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
        trace: Option<&mut dyn Write>,
    ) -> Result<Run> {
        if let Code::Ir(module) = &self.code {
            return Ok(evaluate::evaluate(self, module, input, output));
        }
        let (target, bytes) = self.bytecode()?;
        let outcome = target
            .vm
            .run(bytes, &self.profile.config, input, output, trace)
            .map_err(|error| Error::load(&self.name, &error))?;
        let result = outcome.result.map_err(|fault| self.explain(&fault));
        Ok(Run::new(result, &self.profile, outcome.steps, outcome.engine.name()))
    }

    /// Words a VM's fault in the terms of the source, as far as we know it.
    pub fn explain(&self, fault: &toolkit_vms::Fault) -> Fault {
        explain::explain(fault, self.origin.as_ref())
    }
}
