//! The keys of a profile file, and what each sets.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;
use toolkit_backends::{Capabilities, Capability, Feature};
use toolkit_ir::opt::Level;
use toolkit_source::{Diagnostic, Source, Span, did_you_mean, unexpected_character};
use toolkit_suites::shell::Script;
use toolkit_vms::{Config, Engine, JumpOrder};

use super::{Machine, Profile};
use crate::error::{Error, Kind, Result};
use crate::outside::OutsideVm;

/// The keys that a suite or an assignment may set as well.
pub const SETTING_KEYS: &[&str] =
    &["optimise", "fault_status", "capabilities", "arrays", "quirks", "limits", "vm"];

/// Keeps every address of an array inside an `i32`.
const MOST_ARRAY_CELLS: u64 = 1 << 28;
const DEFAULT_ARRAY_STACK: u64 = 1 << 24;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProfileFile {
    extends: Option<Spanned<String>>,
    backend: Option<Spanned<String>>,
    description: Option<String>,
    extended_profile: Option<String>,
    optimise: Option<Spanned<u8>>,
    fault_status: Option<u8>,
    capabilities: BTreeMap<Spanned<String>, bool>,
    arrays: Arrays,
    quirks: Quirks,
    limits: Limits,
    vm: Vm,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Arrays {
    cells: Option<Spanned<u64>>,
    stack: Option<Spanned<u64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Quirks {
    jump_order: Option<JumpOrder>,
    reference: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Limits {
    steps: Option<u64>,
    memory: Option<Spanned<toml::Value>>,
    output: Option<Spanned<toml::Value>>,
    stack: Option<u64>,
    call_depth: Option<u64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Vm {
    engine: Option<Engine>,
    extended: Option<bool>,
    command: Option<Spanned<String>>,
    timeout: Option<u64>,
}

pub fn error(source: &Arc<Source>, at: Range<usize>, message: &str, help: Option<String>) -> Error {
    Error::about(
        Kind::Usage,
        source,
        vec![Diagnostic::error(Span::new(at.start, at.end), message).with_help(help)],
    )
}

fn set<T>(place: &mut T, value: Option<T>) {
    value.into_iter().for_each(|value| *place = value);
}

impl ProfileFile {
    pub fn parse(source: &Arc<Source>) -> Result<ProfileFile> {
        toml::from_str(source.text()).map_err(|cause| {
            let at = cause.span().unwrap_or_default();
            // serde quotes the unknown name first, and then the known ones.
            let mut quoted = cause.message().split('`').skip(1).step_by(2);
            let unknown = quoted.next().filter(|_| cause.message().starts_with("unknown"));
            let odd = source
                .text()
                .get(at.start..)
                .and_then(|rest| rest.chars().next())
                .filter(|first| !first.is_ascii());
            let help = match (unknown, odd) {
                (Some("steps" | "memory" | "output" | "call_depth"), _) => {
                    Some("this key belongs under `[limits]`".to_owned())
                }
                (Some(name), _) => did_you_mean(name, quoted),
                (None, odd) => odd.map(|odd| unexpected_character(at.start, odd).message),
            };
            let message = cause
                .message()
                .trim_end()
                .replace("expected u64", "expected a whole number, 0 or more")
                .replace("expected u8", "expected a whole number from 0 to 255")
                .replace("unknown field", "unknown key")
                .replace("unknown variant", "unknown value");
            error(source, at, &message, help)
        })
    }

    pub fn extends(&self) -> Option<&Spanned<String>> {
        self.extends.as_ref()
    }

    pub fn parent(&self, source: &Arc<Source>) -> Result<&Spanned<String>> {
        match (&self.extends, &self.backend) {
            (Some(_), Some(backend)) => Err(error(
                source,
                backend.span(),
                "a profile that has `extends` takes its backend from there",
                None,
            )),
            (Some(parent), None) | (None, Some(parent)) => Ok(parent),
            (None, None) => Err(error(
                source,
                0..0,
                "a profile needs `extends` or `backend`",
                Some("start it with `extends = \"navm\"`, for example".into()),
            )),
        }
    }

    /// The built-in profiles say what their backends can do, so their capabilities are not checked.
    pub fn build_built_in(
        mut self,
        name: &'static str,
        parent: Option<Profile>,
        source: &Arc<Source>,
    ) -> Result<Profile> {
        let backend = self.backend.as_ref().map_or("", |backend| backend.get_ref());
        let machine = match backend {
            "navm" => Some(&toolkit_backends::NAVM),
            "mandrill" => Some(&toolkit_backends::MANDRILL),
            "cilly" => Some(&toolkit_backends::CILLY),
            "stvc" => Some(&toolkit_backends::STVC),
            _ => None,
        }
        .zip(toolkit_vms::by_name(backend));
        let mut profile = parent.unwrap_or_else(|| Profile {
            name: String::new(),
            base: name,
            description: String::new(),
            machine: machine.map(|(backend, vm)| Machine { backend, vm }),
            capabilities: Capabilities {
                array_cells: MOST_ARRAY_CELLS,
                array_stack: DEFAULT_ARRAY_STACK,
                ..Capabilities::default()
            },
            level: Level::default(),
            config: Config::default(),
            fault_status: 1,
            outside: None,
        });
        (profile.name, profile.base, profile.capabilities.profile) =
            (name.to_owned(), name, name.to_owned());
        profile.capabilities.extended_profile = None;
        for key in std::mem::take(&mut self.capabilities).keys() {
            profile.capabilities.set(capability(key, source)?, true);
        }
        self.apply(&mut profile, source)?;
        Ok(profile)
    }

    pub fn apply(self, profile: &mut Profile, source: &Arc<Source>) -> Result<()> {
        set(&mut profile.description, self.description.clone());
        set(&mut profile.capabilities.extended_profile, self.extended_profile.clone().map(Some));
        set(&mut profile.fault_status, self.fault_status);
        if let Some(level) = &self.optimise {
            let known =
                [Level::O0, Level::O1, Level::O2].get(usize::from(*level.get_ref())).copied();
            profile.level = known
                .ok_or_else(|| error(source, level.span(), "`optimise` is 0, 1 or 2", None))?;
        }
        self.apply_limits(profile, source)?;
        self.apply_vm(profile, source)?;
        self.apply_capabilities(profile, source)?;
        // The compiler must not write what the profile's own VM refuses.
        if let Some(machine) = profile.machine.filter(|_| self.vm.extended == Some(false)) {
            let stock = Profile::load(machine.vm.format.name)?.capabilities;
            profile.capabilities.present &= stock.present;
            profile.capabilities.array_cells =
                profile.capabilities.array_cells.min(stock.array_cells);
            profile.capabilities.array_stack =
                profile.capabilities.array_stack.min(stock.array_stack);
        }
        Ok(())
    }

    fn apply_limits(&self, profile: &mut Profile, source: &Arc<Source>) -> Result<()> {
        let limits = &mut profile.config.limits;
        set(&mut limits.steps, self.limits.steps);
        set(&mut limits.stack_slots, self.limits.stack.map(Some));
        set(&mut limits.call_depth, self.limits.call_depth.map(Some));
        for (limit, value) in [
            (&mut limits.memory_bytes, &self.limits.memory),
            (&mut limits.output_bytes, &self.limits.output),
        ] {
            let Some(value) = value else { continue };
            let expected = "expected a number of bytes, or a size such as \"64 MiB\"";
            *limit = bytes(value.get_ref())
                .ok_or_else(|| error(source, value.span(), expected, None))?;
        }
        let machine = &mut profile.capabilities;
        for (limit, value) in [
            (&mut machine.array_cells, &self.arrays.cells),
            (&mut machine.array_stack, &self.arrays.stack),
        ] {
            if let Some(large) = value.as_ref().filter(|value| *value.get_ref() > MOST_ARRAY_CELLS)
            {
                return Err(error(
                    source,
                    large.span(),
                    &format!("this can be at most {MOST_ARRAY_CELLS}"),
                    None,
                ));
            }
            set(limit, value.as_ref().map(|value| *value.get_ref()));
        }
        Ok(())
    }

    fn apply_vm(&self, profile: &mut Profile, source: &Arc<Source>) -> Result<()> {
        let quirks = &mut profile.config.quirks;
        set(&mut quirks.jump_order, self.quirks.jump_order);
        for quirk in [
            &mut quirks.bitwise_not,
            &mut quirks.only_one_is_true,
            &mut quirks.return_drops_left_scopes,
        ] {
            set(quirk, self.quirks.reference);
        }
        set(&mut profile.config.engine, self.vm.engine);
        set(&mut profile.config.extended, self.vm.extended);
        profile.capabilities.stack_slots =
            profile.config.limits.stack_slots.filter(|_| !profile.config.extended);
        if let Some(command) = &self.vm.command {
            if !["{bytecode}", "{assembly}"].iter().any(|mark| command.get_ref().contains(mark)) {
                return Err(error(
                    source,
                    command.span(),
                    "the command must name the file, as `{bytecode}` or `{assembly}`",
                    None,
                ));
            }
            let script = Script::new(command.get_ref(), &["bytecode", "assembly"]);
            let script = script.map_err(|cause| error(source, command.span(), &cause, None))?;
            let timeout = profile.outside.as_ref().and_then(|outside| outside.timeout);
            profile.outside =
                Some(OutsideVm { command: command.get_ref().clone(), script, timeout });
        }
        if let Some(outside) = &mut profile.outside {
            set(
                &mut outside.timeout,
                self.vm.timeout.map(|seconds| Some(Duration::from_secs(seconds))),
            );
        }
        Ok(())
    }

    /// A user may switch the extended instructions on or off, and may give up the machine's floats.
    fn apply_capabilities(&self, profile: &mut Profile, source: &Arc<Source>) -> Result<()> {
        let (false, Some(machine)) = (self.capabilities.is_empty(), profile.machine) else {
            return Ok(());
        };
        let stock = Profile::load(machine.vm.format.name)?.capabilities;
        let extended = stock
            .extended_profile
            .as_deref()
            .map_or(Ok(stock.clone()), |name| Profile::load(name).map(|it| it.capabilities))?;
        for (key, &wanted) in &self.capabilities {
            let capability = capability(key, source)?;
            let is_extension = extended.has(capability) && !stock.has(capability);
            let is_float = matches!(capability, Capability::Feature(Feature::F32 | Feature::F64));
            let refusal = match wanted {
                true if !extended.has(capability) => "has no instructions for this",
                true if is_extension && !profile.config.extended => {
                    "needs extended instructions for this; set `extended = true` under `[vm]`"
                }
                false if stock.has(capability) && !is_float => "cannot do without this",
                _ => {
                    profile.capabilities.set(capability, wanted);
                    continue;
                }
            };
            return Err(error(
                source,
                key.span(),
                &format!("the `{}` backend {refusal}", machine.vm.format.name),
                None,
            ));
        }
        if !profile.capabilities.has(Feature::F64) {
            profile.capabilities.set(Feature::F32, false);
        }
        Ok(())
    }
}

fn capability(key: &Spanned<String>, source: &Arc<Source>) -> Result<Capability> {
    let name = key.get_ref();
    Capability::all().find(|known| known.0 == name).map(|known| known.1).ok_or_else(|| {
        let help = did_you_mean(name, Capability::all().map(|known| known.0));
        error(source, key.span(), &format!("unknown capability `{name}`"), help)
    })
}

fn bytes(value: &toml::Value) -> Option<u64> {
    value
        .as_str()
        .map_or_else(|| value.as_integer()?.try_into().ok(), toolkit_suites::size::parse_size)
}
