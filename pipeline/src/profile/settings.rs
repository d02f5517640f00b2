//! Applies the keys that mean the same in every profile file: limits, quirks and the VM's settings.

use std::time::Duration;

use toml::Spanned;
use toolkit_ir::opt::Level;
use toolkit_source::parse_size;

use super::file::ProfileFile;
use super::host::Host;
use super::record::{OutsideVm, Profile};
use crate::error::Result;

/// Keeps every address of an array inside an `i32`.
pub const MOST_ARRAY_CELLS: u64 = 1 << 29;

/// A key that the file leaves out keeps the value that the profile inherited.
pub fn apply(file: &ProfileFile, profile: &mut Profile) -> Result<()> {
    let keys = &file.keys;
    if let Some(description) = &keys.description {
        profile.description = description.clone();
    }
    if let Some(name) = &keys.extended_profile {
        profile.capabilities.extended_profile = Some(name.clone());
    }
    if let Some(status) = keys.fault_status {
        profile.fault_status = status;
    }
    if let Some(level) = &keys.optimise {
        profile.level = match level.get_ref() {
            0 => Level::O0,
            1 => Level::O1,
            2 => Level::O2,
            _ => return Err(file.error(level.span(), "`optimise` is 0, 1 or 2")),
        };
    }
    apply_limits(file, profile)?;
    apply_arrays(file, profile)?;
    if let Some(target) = profile.target() {
        (target.read_quirks)(&keys.quirks, &mut profile.config.quirks);
    }
    let config = &mut profile.config;
    config.engine = keys.vm.engine.unwrap_or(config.engine);
    config.extended = keys.vm.extended.unwrap_or(config.extended);
    // Only a course's own stack is small enough to warn about.
    profile.capabilities.stack_slots =
        if config.extended { None } else { config.limits.stack_slots };
    Ok(())
}

fn apply_limits(file: &ProfileFile, profile: &mut Profile) -> Result<()> {
    let keys = &file.keys.limits;
    let limits = &mut profile.config.limits;
    limits.steps = keys.steps.unwrap_or(limits.steps);
    limits.stack_slots = keys.stack.or(limits.stack_slots);
    limits.call_depth = keys.call_depth.or(limits.call_depth);
    if let Some(size) = &keys.memory {
        limits.memory_bytes = bytes(file, size)?;
    }
    if let Some(size) = &keys.output {
        limits.output_bytes = bytes(file, size)?;
    }
    Ok(())
}

fn bytes(file: &ProfileFile, size: &Spanned<toml::Value>) -> Result<u64> {
    let bytes = match size.get_ref() {
        toml::Value::String(text) => parse_size(text),
        toml::Value::Integer(number) => u64::try_from(*number).ok(),
        _ => None,
    };
    let expected = "expected a number of bytes, or a size such as \"64 MiB\"";
    bytes.ok_or_else(|| file.error(size.span(), expected))
}

fn apply_arrays(file: &ProfileFile, profile: &mut Profile) -> Result<()> {
    if let Some(count) = &file.keys.arrays.cells {
        profile.capabilities.array_cells = cells(file, count)?;
    }
    if let Some(count) = &file.keys.arrays.stack {
        profile.capabilities.array_stack = cells(file, count)?;
    }
    Ok(())
}

fn cells(file: &ProfileFile, count: &Spanned<u64>) -> Result<u64> {
    if *count.get_ref() > MOST_ARRAY_CELLS {
        return Err(file.error(count.span(), &format!("this can be at most {MOST_ARRAY_CELLS}")));
    }
    Ok(*count.get_ref())
}

/// Applies `command` and `timeout` under `[vm]`.
pub fn apply_outside_vm(file: &ProfileFile, profile: &mut Profile, host: &dyn Host) -> Result<()> {
    if let Some(key) = &file.keys.vm.command {
        let command = key.get_ref();
        if !command.contains("{bytecode}") && !command.contains("{assembly}") {
            let message = "the command must name the file, as `{bytecode}` or `{assembly}`";
            return Err(file.error(key.span(), message));
        }
        host.check_command(command).map_err(|cause| file.error(key.span(), &cause))?;
        let timeout = profile.outside.as_ref().and_then(|inherited| inherited.timeout);
        profile.outside = Some(OutsideVm { command: command.clone(), timeout });
    }
    if let (Some(outside), Some(seconds)) = (&mut profile.outside, file.keys.vm.timeout) {
        outside.timeout = Some(Duration::from_secs(seconds));
    }
    Ok(())
}
