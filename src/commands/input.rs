//! Reads the file that a command is given, and works out what it is.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use toolkit_formats::{FORMATS, Format, MAX_BYTECODE_BYTES};
use toolkit_frontends::{LANGUAGES, Language};
use toolkit_source::Source;

use super::options::Selection;
use crate::error::{Error, Kind, Result};
use crate::pipeline;
use crate::profile::Profile;
use crate::program::Program;

/// Reads one byte more than `limit` at most, so that the caller can tell that it was passed.
pub fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().map_err(|cause| Error::io("read", path, &cause))
}

/// The extensions of every file that can be run.
pub fn extensions() -> Vec<&'static str> {
    let formats =
        FORMATS.iter().flat_map(|format| [format.bytecode_extension, format.text_extension]);
    let mut extensions: Vec<&str> =
        LANGUAGES.iter().map(|language| language.extension).chain(formats).collect();
    extensions.dedup();
    extensions
}

/// `None` for standard input, which is also spelled `-`.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

#[derive(Clone, Copy)]
pub enum Content {
    Source(&'static Language),
    Assembly(&'static Format),
    Bytecode(&'static Format),
}

pub struct Input {
    /// What messages call it.
    pub name: String,
    pub extension: String,
    pub bytes: Vec<u8>,
}

impl Input {
    pub fn read(path: Option<&Path>) -> Result<Input> {
        let limit = MAX_BYTECODE_BYTES as u64;
        let Some(path) = named(path) else {
            let mut bytes = Vec::new();
            io::stdin()
                .take(limit + 1)
                .read_to_end(&mut bytes)
                .map_err(|cause| Error::io("read", "standard input", &cause))?;
            return Ok(Input { name: "<stdin>".to_owned(), extension: String::new(), bytes });
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Input { name: path.display().to_string(), extension, bytes: read_file(path, limit)? })
    }

    /// Bytecode is known by its content, and then anything by `--lang`, by its extension, or by
    /// the target.
    pub fn content(
        &self,
        language: Option<&'static Language>,
        target: Option<&Profile>,
    ) -> Result<Content> {
        let recognised = toolkit_formats::recognise(&self.bytes, None);
        let by_extension = || {
            let source = Language::by_extension(&self.extension).map(Content::Source);
            source.or_else(|| {
                toolkit_formats::by_text_extension(&self.extension).map(Content::Assembly)
            })
        };
        let named_bytecode = toolkit_formats::by_bytecode_extension(&self.extension);
        let content = match recognised.filter(|format| format.is_binary).or(named_bytecode) {
            Some(format) => Some(Content::Bytecode(format)),
            None => language.map(Content::Source).or_else(by_extension),
        };
        // Text on standard input, or under an odd name, is more likely source than broken bytecode.
        let is_text = str::from_utf8(&self.bytes)
            .is_ok_and(|text| text.contains(';') && !text.contains('\0'));
        let target = target.filter(|_| !is_text);
        let as_bytecode = || {
            recognised
                .or(target.and_then(|target| Some(target.machine?.vm.format)))
                .map(Content::Bytecode)
        };
        content.or_else(as_bytecode).ok_or_else(|| self.unknown())
    }

    pub fn unknown(&self) -> Error {
        Error::usage(format!(
            "cannot tell what {} is written in; name its language with `--lang`",
            self.name
        ))
    }

    pub fn source(&self) -> Result<Arc<Source>> {
        pipeline::decode(&self.name, &self.bytes)
    }

    pub fn assemble(&self, format: &Format) -> Result<Vec<u8>> {
        let source = self.source()?;
        (format.assemble)(&source).map_err(|errors| Error::about(Kind::Refused, &source, errors))
    }

    /// Compiles, assembles or just takes the file, as the flags say.
    pub fn select(self, selection: &Selection) -> Result<Program> {
        let target = selection.target.as_deref().map(Profile::load).transpose()?;
        let content = self.content(selection.language.lang, target.as_ref())?;
        self.into_program(content, target, |profile| {
            Ok(Profile { level: selection.level.level.unwrap_or(profile.level), ..profile })
        })
    }

    /// `adjust` gets the target, or else the file's own, before it is used.
    pub fn into_program(
        self,
        content: Content,
        target: Option<Profile>,
        adjust: impl FnOnce(Profile) -> Result<Profile>,
    ) -> Result<Program> {
        let (format, bytes) = match content {
            Content::Source(language) => {
                let profile = target.map_or_else(|| Profile::load(language.default_target), Ok)?;
                let source = self.source()?;
                drop(self);
                return pipeline::compile(language, &source, &adjust(profile)?);
            }
            Content::Assembly(format) => (format, self.assemble(format)?),
            Content::Bytecode(format) => (format, self.bytes),
        };
        let profile = target.map_or_else(|| profile_for(format, &bytes), Ok)?;
        if let Some(machine) =
            profile.machine.filter(|machine| machine.vm.format.name != format.name)
        {
            let text = format!(
                "this is {} bytecode, but the target runs {}",
                format.name, machine.vm.format.name
            );
            let file = Some(toolkit_source::printable(&self.name).into_owned());
            return Err(Error {
                kind: Kind::Load,
                messages: crate::error::Messages::Plain { file, text },
            });
        }
        Ok(Program { name: self.name, ..Program::from_bytecode(bytes, &adjust(profile)?) })
    }
}

/// The stock profile, unless the file has extended instructions.
fn profile_for(format: &Format, bytes: &[u8]) -> Result<Profile> {
    let stock = Profile::load(format.name)?;
    match &stock.capabilities.extended_profile {
        Some(extended) if (format.uses_extensions)(bytes) => Profile::load(extended),
        _ => Ok(stock),
    }
}
