//! The profiles in `configs/`. They say what each backend can do, so nothing checks their
//! capabilities, and users' profiles are checked against them.

use toolkit_backends::Capabilities;
use toolkit_ir::opt::Level;
use toolkit_source::Source;
use toolkit_vms::Config;

use super::file::ProfileFile;
use super::record::Profile;
use super::settings::{self, MOST_ARRAY_CELLS};
use crate::error::Result;
use crate::targets::BuiltIn;

const DEFAULT_ARRAY_STACK: u64 = 1 << 24;

impl Profile {
    /// Reads a profile that comes with the toolkit. It fails only if its file is wrong.
    pub fn built_in(built_in: BuiltIn) -> Result<Profile> {
        build(built_in, built_in.text())
    }
}

fn build(built_in: BuiltIn, text: &str) -> Result<Profile> {
    let file = ProfileFile::parse(Source::new(built_in.name(), text))?;
    let stock = match built_in.target {
        Some(target) => target.stock_profile(),
        None => BuiltIn::EVALUATOR,
    };
    // The file repeats what the registry says, for its readers. It must not say anything else.
    let parent = file.parent()?;
    if parent.get_ref() != stock.name() {
        let message = format!("the registry says that this is a profile for `{}`", stock.name());
        return Err(file.error(parent.span(), &message));
    }
    let is_stock = built_in.name() == stock.name();
    let mut profile = if is_stock { defaults(stock) } else { Profile::built_in(stock)? };
    profile.base = built_in;
    profile.rename(built_in.name());
    profile.capabilities.extended_profile = None;
    for (key, &is_present) in &file.keys.capabilities {
        profile.capabilities.set(file.capability(key)?, is_present);
    }
    settings::apply(&file, &mut profile)?;
    Ok(profile)
}

/// What holds before any file is read.
fn defaults(base: BuiltIn) -> Profile {
    Profile {
        name: String::new(),
        base,
        description: String::new(),
        capabilities: Capabilities {
            array_cells: MOST_ARRAY_CELLS,
            array_stack: DEFAULT_ARRAY_STACK,
            ..Capabilities::default()
        },
        level: Level::default(),
        config: Config::default(),
        fault_status: 1,
        outside: None,
    }
}

#[cfg(test)]
mod tests {
    use toolkit_backends::Feature;

    use super::*;
    use crate::targets::NAVM;

    #[test]
    fn a_capability_that_is_set_to_false_is_absent() {
        let text = "extends = 'navm'\ncapabilities = { f64 = false, i32 = true }";
        let capabilities = build(NAVM.full_profile(), text).unwrap().capabilities;
        assert!(!capabilities.has(Feature::F64));
        assert!(capabilities.has(Feature::I32) && capabilities.has(Feature::I64));
    }

    #[test]
    fn a_misspelt_backend_is_an_error() {
        let error = build(NAVM.stock_profile(), "backend = 'nvam'").unwrap_err();
        assert!(error.to_string().contains("a profile for `navm`"), "{error}");
    }

    #[test]
    fn a_stock_profile_advises_its_own_extended_one() {
        for target in crate::TARGETS {
            let stock = Profile::built_in(target.stock_profile()).unwrap();
            let advised = stock.capabilities.extended_profile.unwrap_or(stock.name);
            assert_eq!(advised, target.full_profile().name());
        }
    }
}
