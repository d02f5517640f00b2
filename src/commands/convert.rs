//! `disasm` and `asm`.

use std::path::PathBuf;

use toolkit_pipeline::Content;

use super::input::read_input;
use super::output::Destination;
use crate::error::{Error, Result};
use crate::host::load_profile;

/// Print a bytecode file as assembly text
#[derive(clap::Args)]
#[command(after_help = "Example:\n  toolkit disasm student.o0 -o student.o0asm")]
pub struct Disassemble {
    /// The bytecode; standard input if absent or `-`
    file: Option<PathBuf>,
    /// The file's target, if neither its content nor its extension tells
    #[arg(long, value_name = "T")]
    target: Option<String>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Disassemble {
    pub fn execute(self) -> Result<u8> {
        let profile = self.target.as_deref().map(load_profile).transpose()?;
        let input = read_input(self.file.as_deref())?;
        let Ok(content @ Content::Bytecode(_)) = input.content(None, profile.as_ref()) else {
            let advice = "name its format with `--target`, or for a source use `--emit asm`";
            return Err(Error::usage(format!(
                "{} is not recognised as bytecode; {advice}",
                input.name
            )));
        };
        let text = input.into_program(content, profile, Ok)?.assembly()?;
        Destination { input: self.file.as_deref(), output: self.output.as_deref() }.text(&text)
    }
}

/// Turn assembly text into a bytecode file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  toolkit asm --target navm student.o0asm -o fixed.o0")]
pub struct Assemble {
    /// The assembly text; standard input if absent or `-`
    file: Option<PathBuf>,
    /// The target [default: by the file's extension]
    #[arg(long, value_name = "T")]
    target: Option<String>,
    /// Where to write [default: STEM.EXT]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Assemble {
    pub fn execute(self) -> Result<u8> {
        let profile = self.target.as_deref().map(load_profile).transpose()?;
        let input = read_input(self.file.as_deref())?;
        let target = match (profile, Content::by_extension(&input.extension)) {
            (Some(profile), _) => profile.target(),
            (None, Some(Content::Assembly(target))) => Some(target),
            (None, _) => None,
        };
        let Some(target) = target else {
            return Err(Error::usage(format!(
                "cannot tell which bytecode {} is for; name it with `--target`",
                input.name
            )));
        };
        Destination { input: self.file.as_deref(), output: self.output.as_deref() }
            .bytecode(target.format(), &input.assemble(target)?)
    }
}
