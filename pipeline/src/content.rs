//! Works out what a file is, and makes a program of it.

use std::sync::Arc;

use toolkit_source::Source;

use crate::compile::{compile, decode};
use crate::error::{Error, ErrorKind, Result};
use crate::languages::Language;
use crate::profile::Profile;
use crate::program::Program;
use crate::targets::{TARGETS, Target};

/// The three things that can be run.
#[derive(Clone, Copy)]
pub enum Content {
    /// Is compiled first.
    Source(&'static Language),
    /// Is assembled first.
    Assembly(&'static Target),
    /// Is run as it is.
    Bytecode(&'static Target),
}

impl Content {
    /// What an extension says, in upper or lower case.
    pub fn by_extension(extension: &str) -> Option<Content> {
        if let Some(language) = Language::by_extension(extension) {
            return Some(Content::Source(language));
        }
        for target in TARGETS {
            if target.format().bytecode_extension.eq_ignore_ascii_case(extension) {
                return Some(Content::Bytecode(target));
            }
            if target.format().text_extension.eq_ignore_ascii_case(extension) {
                return Some(Content::Assembly(target));
            }
        }
        None
    }

    /// The one target that can run it. A source can be compiled for any.
    pub fn target(self) -> Option<&'static Target> {
        match self {
            Content::Source(_) => None,
            Content::Assembly(target) | Content::Bytecode(target) => Some(target),
        }
    }
}

/// A file that a user has handed us.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// Without the dot; empty if it has none.
    pub extension: String,
    /// As they were saved.
    pub bytes: Vec<u8>,
}

impl Input {
    /// Bytecode is known by its content or extension. Anything else is known by `language`, by its
    /// extension, or by the profile that it is to run under.
    pub fn content(
        &self,
        language: Option<&'static Language>,
        profile: Option<&Profile>,
    ) -> Result<Content> {
        let recognised = TARGETS.iter().find(|target| (target.format().recognises)(&self.bytes));
        if let Some(target) = recognised
            && target.format().is_binary
        {
            return Ok(Content::Bytecode(target));
        }
        let mut by_extension = Content::by_extension(&self.extension);
        // An extension that other tools use too yields to whatever else is known.
        if let Some(target) = by_extension.and_then(Content::target)
            && target.format().has_common_extension
        {
            let named = profile.and_then(Profile::target).or(recognised.copied());
            if language.is_some() || named.is_some_and(|named| named != target) {
                by_extension = None;
            }
        }
        match (by_extension, language) {
            (Some(bytecode @ Content::Bytecode(_)), _) => return Ok(bytecode),
            (_, Some(language)) => return Ok(Content::Source(language)),
            (Some(content), None) => return Ok(content),
            (None, None) => {}
        }
        if let Some(target) = recognised {
            return Ok(Content::Bytecode(target));
        }
        match profile.and_then(Profile::target) {
            Some(target) if !self.looks_like_source() => Ok(Content::Bytecode(target)),
            _ => Err(Error::usage(format!(
                "cannot tell what {} is written in; name its language with `--lang`",
                self.name
            ))),
        }
    }

    /// Text on standard input, or under an odd name, is more likely source than broken bytecode.
    pub fn looks_like_source(&self) -> bool {
        str::from_utf8(&self.bytes).is_ok_and(|text| text.contains(';') && !text.contains('\0'))
    }

    /// The bytes as text.
    pub fn source(&self) -> Result<Arc<Source>> {
        decode(&self.name, &self.bytes)
    }

    /// Takes the bytes for assembly text, and gives the bytecode.
    pub fn assemble(&self, target: &Target) -> Result<Vec<u8>> {
        let source = self.source()?;
        (target.format().assemble)(&source)
            .map_err(|errors| Error::about(ErrorKind::Refused, &source, errors))
    }

    /// Compiles, assembles or just takes the file.
    ///
    /// Without a `profile`, a source gets its language's own, and bytecode gets the stock one unless
    /// it has extended instructions. Either way, `adjust` may change it before it is used.
    pub fn into_program(
        self,
        content: Content,
        profile: Option<Profile>,
        adjust: impl FnOnce(Profile) -> Result<Profile>,
    ) -> Result<Program> {
        let (target, bytes) = match content {
            Content::Source(language) => {
                let profile = match profile {
                    Some(profile) => profile,
                    None => Profile::built_in(language.default_profile)?,
                };
                let source = self.source()?;
                drop(self);
                return compile(language, &source, &adjust(profile)?);
            }
            Content::Assembly(target) => (target, self.assemble(target)?),
            Content::Bytecode(target) => (target, self.bytes),
        };
        let profile = match profile {
            Some(profile) => profile,
            None if (target.format().uses_extensions)(&bytes) => {
                Profile::built_in(target.full_profile())?
            }
            None => Profile::built_in(target.stock_profile())?,
        };
        if let Some(other) = profile.target()
            && other != target
        {
            let (own, other) = (target.name(), other.name());
            let text = format!("this is {own} bytecode, but the target runs {other}");
            return Err(Error::bad_bytecode(&self.name, text));
        }
        Ok(Program::from_bytecode(&self.name, bytes, adjust(profile)?))
    }
}
