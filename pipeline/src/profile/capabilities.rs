//! Applies a user's `[capabilities]`. A user may switch the extended instructions on or off, and
//! may give up the machine's floats, but cannot change what a backend is able to write.

use toolkit_backends::{Capabilities, Capability, Feature};

use super::file::ProfileFile;
use super::record::Profile;
use crate::error::Result;

pub fn apply(file: &ProfileFile, profile: &mut Profile) -> Result<()> {
    let Some(target) = profile.target() else { return Ok(()) };
    let leaves_extensions = file.keys.vm.extended == Some(false);
    if file.keys.capabilities.is_empty() && !leaves_extensions {
        return Ok(());
    }
    let range = Range {
        stock: Profile::built_in(target.stock_profile())?.capabilities,
        full: Profile::built_in(target.full_profile())?.capabilities,
    };
    let capabilities = &mut profile.capabilities;
    for (key, &is_wanted) in &file.keys.capabilities {
        let capability = file.capability(key)?;
        if let Some(refusal) = range.refusal(capability, is_wanted, profile.config.extended) {
            let message = format!("the `{}` backend {refusal}", target.name());
            return Err(file.error(key.span(), &message));
        }
        capabilities.set(capability, is_wanted);
    }
    // Software doubles cannot be mixed with the machine's floats.
    if !capabilities.has(Feature::F64) {
        capabilities.set(Feature::F32, false);
    }
    // The compiler must not write what the profile's own VM refuses.
    if leaves_extensions {
        capabilities.present &= range.stock.present;
        capabilities.array_cells = capabilities.array_cells.min(range.stock.array_cells);
        capabilities.array_stack = capabilities.array_stack.min(range.stock.array_stack);
    }
    Ok(())
}

/// The least and the most that a backend can work with.
struct Range {
    stock: Capabilities,
    full: Capabilities,
}

impl Range {
    /// Why the backend cannot follow one key, if it cannot.
    fn refusal(
        &self,
        capability: Capability,
        is_wanted: bool,
        vm_is_extended: bool,
    ) -> Option<&'static str> {
        let is_stock = self.stock.has(capability);
        let is_float = matches!(capability, Capability::Feature(Feature::F32 | Feature::F64));
        if is_wanted && !self.full.has(capability) {
            Some("has no instructions for this")
        } else if is_wanted && !is_stock && !vm_is_extended {
            Some("needs extended instructions for this; set `extended = true` under `[vm]`")
        } else if !is_wanted && is_stock && !is_float {
            Some("cannot do without this")
        } else {
            None
        }
    }
}
