//! What the user has chosen, and the program that it makes of a file.

use serde::Deserialize;
use toolkit_ir::opt::Level;
use toolkit_pipeline::{BuiltIn, Content, Error, Input, Profile, Program, Result};
use toolkit_source::alternatives;

use crate::kinds::content_named;

/// WebAssembly has 4 GiB in all, and a run has several memories that each may reach this.
const MOST_MEMORY_BYTES: u64 = 1 << 30;

/// All of it is put on the page.
const MOST_OUTPUT_BYTES: u64 = 4 << 20;

#[derive(Deserialize)]
pub struct Setup {
    /// What messages call the file.
    pub name: String,
    lang: String,
    /// `None` for the one that the command would choose.
    target: Option<String>,
    level: u8,
    /// The most steps that a run may take.
    budget: u64,
}

impl Setup {
    pub fn content(&self) -> Result<Content> {
        content_named(&self.lang)
    }

    /// Compiles, assembles or just takes the file.
    pub fn program(&self, file: &[u8]) -> Result<Program> {
        let input =
            Input { name: self.name.clone(), extension: String::new(), bytes: file.to_vec() };
        input.into_program(self.content()?, self.named_profile()?, |it| Ok(self.adjust(it)))
    }

    /// The profile that was chosen, or else `default`.
    pub fn profile_or(&self, default: BuiltIn) -> Result<Profile> {
        let profile = match self.named_profile()? {
            Some(profile) => profile,
            None => Profile::built_in(default)?,
        };
        Ok(self.adjust(profile))
    }

    fn named_profile(&self) -> Result<Option<Profile>> {
        let Some(name) = &self.target else { return Ok(None) };
        let Some(built_in) = BuiltIn::by_name(name) else {
            let names = alternatives(BuiltIn::all().iter().map(|it| format!("`{}`", it.name())));
            return Err(Error::usage(format!("unknown target `{name}`; expected {names}")));
        };
        Ok(Some(Profile::built_in(built_in)?))
    }

    fn adjust(&self, mut profile: Profile) -> Profile {
        profile.level = match self.level {
            0 => Level::O0,
            1 => Level::O1,
            _ => Level::O2,
        };
        let limits = &mut profile.config.limits;
        limits.steps = limits.steps.min(self.budget);
        limits.memory_bytes = limits.memory_bytes.min(MOST_MEMORY_BYTES);
        limits.output_bytes = limits.output_bytes.min(MOST_OUTPUT_BYTES);
        profile
    }
}
