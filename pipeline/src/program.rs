//! Something to run: bytecode or IR, with its profile.

use toolkit_formats::CodeAddress;
use toolkit_ir::Module;
use toolkit_vms::Executable;

use crate::error::{Error, Messages, Result, Style};
use crate::origin::Origin;
use crate::profile::Profile;
use crate::targets::Target;

/// Code, with the profile to run it under.
#[derive(Clone, Debug)]
pub struct Program {
    /// What messages call the file.
    pub name: String,
    /// Its limits and engine may be changed before a run.
    pub profile: Profile,
    /// Known if we compiled it.
    pub origin: Option<Origin>,
    pub(crate) code: Code,
}

#[derive(Clone, Debug)]
pub enum Code {
    Bytecode(Vec<u8>),
    /// For the evaluator.
    Ir(Module),
}

/// Assembly text, and where in it each instruction stands.
pub struct Listing {
    /// Without the source lines that [`Program::assembly`] quotes.
    pub text: String,
    /// Each instruction with its line, counted from 1, in order.
    pub instructions: Vec<(CodeAddress, usize)>,
}

impl Listing {
    /// `None` for an address beyond the code.
    pub fn line_of(&self, address: CodeAddress) -> Option<usize> {
        let position = self.instructions.binary_search_by_key(&address, |&(at, _)| at).ok()?;
        Some(self.instructions[position].1)
    }
}

impl Program {
    /// Takes anybody's bytes. They are checked when the program is run or disassembled.
    pub fn from_bytecode(name: &str, bytes: Vec<u8>, profile: Profile) -> Program {
        Program { name: name.to_owned(), profile, origin: None, code: Code::Bytecode(bytes) }
    }

    /// The contents of the bytecode file, and whose format they are in. The evaluator has neither.
    pub fn bytecode(&self) -> Result<(&'static Target, &[u8])> {
        match (self.profile.target(), self.bytes()) {
            (Some(target), Some(bytes)) => Ok((target, bytes)),
            _ => Err(Error::usage(format!("the target `{}` has no bytecode", self.profile.name))),
        }
    }

    /// The contents of the bytecode file alone.
    pub fn bytes(&self) -> Option<&[u8]> {
        match &self.code {
            Code::Bytecode(bytes) => Some(bytes),
            Code::Ir(_) => None,
        }
    }

    /// The compiler's warnings as the command prints them; empty if there were none.
    pub fn warnings(&self, style: Style) -> String {
        let Some(origin) = &self.origin else { return String::new() };
        Messages::About(origin.source.clone(), origin.warnings.clone()).render(style)
    }

    /// Assembly text, with the source lines as comments if we compiled the program.
    pub fn assembly(&self) -> Result<String> {
        let (target, bytes) = self.bytecode()?;
        let mut last_line = None;
        let mut comment = |address: CodeAddress, _| {
            let origin = self.origin.as_ref()?;
            let line = origin.source.line_of(origin.debug.span_at(address)?.start);
            if last_line == Some(line) {
                return None;
            }
            last_line = Some(line);
            Some(format!("{line}: {}", origin.quote(line)))
        };
        (target.format().disassemble)(bytes, Some(&mut comment))
            .map_err(|error| Error::load(&self.name, &error))
    }

    /// Assembly text for a reader who has the source beside it.
    pub fn listing(&self) -> Result<Listing> {
        let (target, bytes) = self.bytecode()?;
        let mut instructions = Vec::new();
        let mut note_line = |address, lines_before: usize| {
            instructions.push((address, lines_before + 1));
            None
        };
        let text = (target.format().disassemble)(bytes, Some(&mut note_line))
            .map_err(|error| Error::load(&self.name, &error))?;
        Ok(Listing { text, instructions })
    }

    /// Decodes the bytecode without starting it, for checking or stepping through.
    pub fn load(&self) -> Result<Box<dyn Executable>> {
        let (target, bytes) = self.bytecode()?;
        (target.vm.load)(bytes, &self.profile.config)
            .map_err(|error| Error::load(&self.name, &error))
    }
}
