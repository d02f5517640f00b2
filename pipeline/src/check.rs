//! Words what a VM can see to be wrong with bytecode without running it.

use toolkit_formats::CodeAddress;
use toolkit_source::{Diagnostic, Severity};
use toolkit_vms::Warning;

use crate::error::Result;
use crate::program::Program;

/// A likely mistake of the compiler that wrote a file.
pub struct Finding {
    /// The instruction at which it shows.
    pub address: CodeAddress,
    /// Bytecode has no lines, so the message itself names the function and the instruction.
    pub diagnostic: Diagnostic,
}

impl Program {
    /// Loads the bytecode, and gives its likely mistakes in the order of the code.
    pub fn check(&self) -> Result<Vec<Finding>> {
        let executable = self.load()?;
        let mut findings = Vec::new();
        for Warning { address, message } in executable.check() {
            let mut place = String::new();
            if let Some(name) = executable.function_name(address.function) {
                place += &format!("in {name}, ");
            }
            place += &format!("at instruction {}", address.index);
            if let Some(text) = executable.instruction(address) {
                place += &format!(" (`{text}`)");
            }
            let mut diagnostic = Diagnostic::unplaced(format!("{place}: {message}"));
            diagnostic.severity = Severity::Warning;
            findings.push(Finding { address, diagnostic });
        }
        Ok(findings)
    }
}
