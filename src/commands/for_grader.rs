//! Tells the grader, which knows no language and no target, what it needs of them.

use std::path::Path;

use toolkit_grader::{Language, Target, Toolkit};
use toolkit_pipeline::{self as pipeline, Profile, SETTING_KEYS};

use crate::error::{Error, Result};
use crate::host::ThisMachine;

pub fn toolkit() -> Result<Toolkit> {
    let program =
        std::env::current_exe().map_err(|cause| Error::io("read", "our own program", &cause))?;
    Ok(Toolkit { program, profile_keys: SETTING_KEYS, language, target })
}

fn language(name: &str) -> Result<Language, String> {
    let language = pipeline::Language::by_name(name).map_err(|error| error.cause())?;
    Ok(Language {
        extension: language.extension,
        borrowed_extension: language.borrowed_extension,
        default_target: language.default_profile.name(),
    })
}

/// With the settings of a suite applied.
fn target(name: &str, settings: &toml::Table) -> Result<Target, String> {
    let profile = Profile::load(name, &ThisMachine)
        .and_then(|profile| profile.with_settings(settings, Path::new("suite.toml"), &ThisMachine))
        .map_err(|error| error.cause())?;
    let target = profile.target().ok_or(format!("the target `{name}` has no bytecode"))?;
    let Profile { config, fault_status, outside, level, .. } = &profile;
    Ok(Target {
        base: profile.base.name(),
        bytecode_extension: target.format().bytecode_extension,
        assembly_extension: target.format().text_extension,
        steps: config.limits.steps,
        description: format!("{} {config:?} {fault_status} {outside:?} {level:?}", target.name()),
    })
}
