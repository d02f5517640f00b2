//! What the pipeline leaves to its caller: files, threads and processes.

mod files;
mod outside;
mod stack;

use std::io::{self, Read, Write};
use std::path::Path;

pub use files::read_start;
pub use outside::run_in_place;
pub use stack::on_deep_stack;
use toolkit_pipeline::{Host, Profile, Program, Run};

use crate::error::Result;

/// The computer that we run on.
pub struct ThisMachine;

impl Host for ThisMachine {
    fn read(&self, path: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
        read_start(path, most_bytes)
    }

    fn check_command(&self, command: &str) -> Result<(), String> {
        outside::script(command).map(drop)
    }
}

/// Takes the name of a built-in profile, or the path of a file.
pub fn load_profile(name_or_path: &str) -> Result<Profile> {
    Ok(Profile::load(name_or_path, &ThisMachine)?)
}

/// Runs a program on its profile's outside VM if there is one, and otherwise on ours.
pub fn run(
    program: &Program,
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
) -> Result<Run> {
    match &program.profile.outside {
        Some(vm) if program.bytes().is_some() => {
            outside::run_with_streams(vm, program, input, output)
        }
        _ => Ok(program.run(input, output, None)?),
    }
}
