//! `suite.toml`, which holds for the cases below it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Table, Value};

use crate::compare::Mode;
use crate::text_file::{self, unknown};
use crate::{Error, Points, Result};

pub const FILE_NAME: &str = "suite.toml";

const KEYS: [&str; 7] = ["lang", "compare", "tolerance", "targets", "weight", "weights", "hidden"];

/// What the `suite.toml` files above a case say; the nearest has the last word.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The edition, where an extension has several.
    pub lang: Option<String>,
    /// How outputs are compared, if the suite says.
    pub compare: Option<Mode>,
    /// How far a printed number may be off, if the suite says.
    pub tolerance: Option<f64>,
    /// The only targets that these cases are for.
    pub targets: Option<Vec<String>>,
    /// Keys to lay over the target's profile.
    pub profile: Table,
    /// The nearest `suite.toml`, for messages about the above.
    pub file: Option<PathBuf>,
    /// Later entries win. A path is a folder, or a case without its extension.
    weights: Vec<(PathBuf, Points)>,
    hidden: Vec<(PathBuf, bool)>,
}

#[derive(Deserialize)]
struct SuiteFile {
    lang: Option<String>,
    compare: Option<Mode>,
    tolerance: Option<f64>,
    targets: Option<Vec<String>>,
    weight: Option<Points>,
    #[serde(default)]
    weights: BTreeMap<String, Points>,
    hidden: Option<Hidden>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected true, false or a list of case names")]
enum Hidden {
    All(bool),
    Named(Vec<String>),
}

impl Settings {
    /// Whether the suite is for this target. One that lists none is for all.
    pub fn allows_target(&self, name: &str) -> bool {
        self.targets.as_ref().is_none_or(|targets| targets.iter().any(|target| target == name))
    }

    /// `place` is the case's path without its extension, as the walk met it.
    pub(super) fn weight_of(&self, place: &Path) -> Points {
        last_match(&self.weights, place).unwrap_or(Points::ONE)
    }

    pub(super) fn hides(&self, place: &Path) -> bool {
        last_match(&self.hidden, place).unwrap_or(false)
    }

    /// These settings with the file at `path` laid over them. It lies in the folder `place`.
    pub(super) fn with_file(
        &self,
        path: &Path,
        place: &Path,
        profile_keys: &[&str],
    ) -> Result<Self> {
        let text = text_file::read(path)?;
        let file: SuiteFile = text_file::parse_toml(path, &text)?;
        let mut profile: Table = text_file::parse_toml(path, &text)?;
        profile.retain(|key, _| !KEYS.contains(&key));
        if let Some(key) = profile.keys().find(|key| !profile_keys.contains(&key.as_str())) {
            return Err(Error::at(path, unknown("key", key, &[&KEYS, profile_keys].concat())));
        }

        let mut settings = self.clone();
        settings.file = Some(path.to_owned());
        settings.lang = file.lang.or(settings.lang);
        settings.compare = file.compare.or(settings.compare);
        settings.tolerance = file.tolerance.or(settings.tolerance);
        settings.targets = file.targets.or(settings.targets);
        overlay(&mut settings.profile, profile);
        settings.weights.extend(file.weight.map(|weight| (place.to_owned(), weight)));
        for (name, weight) in file.weights {
            settings.weights.push((named_place(path, place, &name)?, weight));
        }
        match file.hidden {
            Some(Hidden::All(hidden)) => settings.hidden.push((place.to_owned(), hidden)),
            Some(Hidden::Named(names)) => {
                for name in names {
                    settings.hidden.push((named_place(path, place, &name)?, true));
                }
            }
            None => {}
        }
        Ok(settings)
    }
}

/// A slip in a name would silently change marks or show a hidden case, so it is an error.
fn named_place(file: &Path, folder: &Path, name: &str) -> Result<PathBuf> {
    let place = folder.join(name);
    let siblings =
        crate::files::visible_entries(crate::files::folder_of(&place)).unwrap_or_default();
    if place.is_dir() || siblings.iter().any(|sibling| sibling.with_extension("") == place) {
        return Ok(place);
    }
    Err(Error::at(file, format!("`{name}` is no folder, nor a case's name without its extension")))
}

fn last_match<T: Copy>(rules: &[(PathBuf, T)], place: &Path) -> Option<T> {
    rules.iter().rev().find(|(prefix, _)| place.starts_with(prefix)).map(|&(_, value)| value)
}

pub(crate) fn overlay(base: &mut Table, top: Table) {
    for (key, value) in top {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(below)), Value::Table(above)) => overlay(below, above),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}
