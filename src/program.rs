use std::sync::Arc;

use toolkit_backends::DebugInfo;
use toolkit_backends::legalise::Difference;
use toolkit_formats::CodeAddress;
use toolkit_ir::Module;
use toolkit_source::{Diagnostics, Source, printable};
use toolkit_vms::Executable;

use crate::error::{Error, Messages, Result, Style};
use crate::profile::{Machine, Profile};

/// How much of a source line a listing or a call stack quotes.
const QUOTED_BYTES: usize = 120;

/// Something to run, with the profile to run it under.
#[derive(Clone, Debug)]
pub struct Program {
    /// What messages call the file.
    pub(crate) name: String,
    pub(crate) profile: Profile,
    pub(crate) code: Code,
    /// Known if we compiled it.
    pub(crate) origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub enum Code {
    Bytecode(Vec<u8>),
    Ir(Module),
}

#[derive(Clone, Debug)]
pub struct Origin {
    pub source: Arc<Source>,
    pub debug: DebugInfo,
    pub warnings: Diagnostics,
    /// The warnings that say where the target departs from the language.
    pub differences: Vec<Difference>,
}

impl Origin {
    /// A source line, trimmed and safe to print.
    pub fn quote(&self, line: usize) -> String {
        let text = self.source.line(line).trim();
        printable(&text[..text.floor_char_boundary(QUOTED_BYTES)].replace('\t', " ")).into_owned()
    }
}

impl Program {
    /// The bytes are checked when the program is run or disassembled.
    pub fn from_bytecode(bytes: impl Into<Vec<u8>>, profile: &Profile) -> Program {
        Program {
            name: "<bytecode>".to_owned(),
            profile: profile.clone(),
            code: Code::Bytecode(bytes.into()),
            origin: None,
        }
    }

    /// The contents of the bytecode file; `None` on the `ir` target.
    pub fn bytecode(&self) -> Option<&[u8]> {
        match &self.code {
            Code::Bytecode(bytes) => Some(bytes),
            Code::Ir(_) => None,
        }
    }

    /// The compiler's warnings as the command prints them; empty if there were none.
    pub fn warnings(&self) -> String {
        self.rendered_warnings(Style::Plain)
    }

    /// Assembly text, with the source lines as comments if we compiled the program.
    pub fn assembly(&self) -> Result<String, Error> {
        let (machine, bytes) = self.on_machine()?;
        let mut last = None;
        let mut comment = |address: CodeAddress| {
            let origin = self.origin.as_ref()?;
            let line = origin.source.line_of(origin.debug.span_at(address)?.start);
            (last.replace(line) != Some(line)).then(|| format!("{line}: {}", origin.quote(line)))
        };
        (machine.vm.format.disassemble)(bytes, Some(&mut comment))
            .map_err(|error| Error::load(&self.name, &error))
    }

    pub(crate) fn on_machine(&self) -> Result<(Machine, &[u8])> {
        let no_bytecode =
            || Error::usage(format!("the target `{}` has no bytecode", self.profile.name));
        self.profile.machine.zip(self.bytecode()).ok_or_else(no_bytecode)
    }

    pub(crate) fn load(&self) -> Result<Box<dyn Executable>> {
        let (machine, bytes) = self.on_machine()?;
        (machine.vm.load)(bytes, &self.profile.config)
            .map_err(|error| Error::load(&self.name, &error))
    }

    pub(crate) fn rendered_warnings(&self, style: Style) -> String {
        let warnings =
            |origin: &Origin| Messages::About(origin.source.clone(), origin.warnings.clone());
        self.origin.as_ref().map(|origin| warnings(origin).render(style)).unwrap_or_default()
    }
}
