//! The flags that several commands share.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use toolkit_ir::opt::Level;
use toolkit_pipeline::{LANGUAGES, Language, Profile, Program};
use toolkit_vms::Engine;

use super::input::read_input;
use crate::error::Result;
use crate::host::{load_profile, on_deep_stack};

#[derive(Clone, Copy, Default, clap::Args)]
pub struct LanguageFlag {
    /// The source language [default: by the file's extension]
    #[arg(long, value_name = "L", value_parser = PossibleValuesParser::new(LANGUAGES.iter().map(|it| it.name))
        .try_map(|name| Language::by_name(&name)))]
    pub lang: Option<&'static Language>,
}

#[derive(Clone, Copy, Default, clap::Args)]
pub struct LevelFlag {
    /// How hard to optimise: -O0, -O1 or -O2 [default: the profile's, which is 1]
    #[arg(short = 'O', value_name = "LEVEL", overrides_with = "level", hide_possible_values = true,
        value_parser = PossibleValuesParser::new(["0", "1", "2"]).map(level))]
    pub level: Option<Level>,
}

impl LevelFlag {
    pub fn apply(self, profile: &mut Profile) {
        profile.level = self.level.unwrap_or(profile.level);
    }
}

fn level(digit: String) -> Level {
    match digit.as_str() {
        "0" => Level::O0,
        "1" => Level::O1,
        _ => Level::O2,
    }
}

#[derive(Clone, Copy, clap::Args)]
pub struct EngineFlag {
    /// The engine; all give the same results [default: auto]
    #[arg(long, value_name = "E", value_parser = PossibleValuesParser::new(Engine::ALL.map(Engine::name))
        .map(|name| Engine::ALL.into_iter().find(|engine| engine.name() == name).unwrap_or_default()))]
    pub engine: Option<Engine>,
}

impl EngineFlag {
    pub fn apply(self, profile: &mut Profile) {
        profile.config.engine = self.engine.unwrap_or(profile.config.engine);
    }
}

/// What a file is, and what it is compiled for.
#[derive(Clone, Default, clap::Args)]
pub struct Selection {
    #[command(flatten)]
    pub language: LanguageFlag,
    /// A built-in target, or the path of a profile [default: the language's own]
    #[arg(long, value_name = "T")]
    pub target: Option<String>,
    #[command(flatten)]
    pub level: LevelFlag,
}

impl Selection {
    /// The profile that `--target` names, if it was given.
    pub fn profile(&self) -> Result<Option<Profile>> {
        self.target.as_deref().map(load_profile).transpose()
    }

    /// Reads a file, and compiles, assembles or just takes it, as the flags say.
    pub fn program(&self, file: Option<&Path>) -> Result<Program> {
        let input = read_input(file)?;
        let profile = self.profile()?;
        let content = input.content(self.language.lang, profile.as_ref())?;
        let set_level = |mut profile| {
            self.level.apply(&mut profile);
            Ok(profile)
        };
        on_deep_stack(|| input.into_program(content, profile, set_level))
    }
}
