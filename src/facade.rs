//! The library's interface. It wraps the pipeline's types, so that those are free to change.

use std::io::{Read, Write};

use toolkit_pipeline::{self as pipeline, Language, Style};

use crate::error::Error;
use crate::host::{self, ThisMachine};

/// A target: its backend and VM, what they can do, and the limits of a run.
#[derive(Clone, Debug)]
pub struct Profile(pipeline::Profile);

/// Something to run, with the profile to run it under.
#[derive(Clone, Debug)]
pub struct Program(pipeline::Program);

/// How a run ended.
#[derive(Clone, Debug)]
pub struct Run(pipeline::Run);

/// Compiles source text, in any encoding that the command reads. `language` is as for `--lang`.
pub fn compile(
    language: &str,
    source: impl AsRef<[u8]>,
    profile: &Profile,
) -> Result<Program, Error> {
    let source = pipeline::decode("<source>", source.as_ref())?;
    let language = Language::by_name(language)?;
    host::on_deep_stack(|| pipeline::compile(language, &source, &profile.0)).map(Program)
}

impl Profile {
    /// Takes the name of a built-in profile, or the path of a file, as `--target` does.
    pub fn load(name_or_path: &str) -> Result<Profile, Error> {
        host::load_profile(name_or_path).map(Profile)
    }

    /// Reads the text of a profile. A path in `extends` is relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Profile, Error> {
        Ok(Profile(pipeline::Profile::from_toml(text, &ThisMachine)?))
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.0.name
    }
}

impl Program {
    /// The bytes are checked when the program is run or disassembled.
    pub fn from_bytecode(bytes: impl Into<Vec<u8>>, profile: &Profile) -> Program {
        Program(pipeline::Program::from_bytecode("<bytecode>", bytes.into(), profile.0.clone()))
    }

    /// The contents of the bytecode file; `None` on the `ir` target.
    pub fn bytecode(&self) -> Option<&[u8]> {
        self.0.bytes()
    }

    /// The compiler's warnings as the command prints them; empty if there were none.
    pub fn warnings(&self) -> String {
        self.0.warnings(Style::Plain)
    }

    /// Assembly text, with the source lines as comments if we compiled the program.
    pub fn assembly(&self) -> Result<String, Error> {
        Ok(self.0.assembly()?)
    }

    /// Runs the program to its end. A fault is a result, and only bytecode that does not load, or
    /// an outside VM that does not start, is an error.
    pub fn run(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
    ) -> Result<Run, Error> {
        host::run(&self.0, input, output).map(Run)
    }
}

impl Run {
    /// The program's own exit status, or the profile's `fault_status` after a fault.
    pub fn status(&self) -> u8 {
        self.0.status
    }

    /// Instructions executed; 0 on an outside VM.
    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    /// `exited`, `fault`, `step_limit`, `memory_limit` or `output_limit`.
    pub fn outcome(&self) -> &'static str {
        self.0.outcome().name()
    }

    /// The cause of a fault and the call stack, as the command prints them.
    pub fn fault(&self) -> Option<&str> {
        self.0.fault.as_ref().map(|fault| fault.report.as_str())
    }
}
