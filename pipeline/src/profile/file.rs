//! The keys of a profile file, as they are written.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;
use toolkit_backends::Capability;
use toolkit_source::{Diagnostic, Source, Span, did_you_mean, unexpected_character};
use toolkit_vms::Engine;

use crate::error::{Error, ErrorKind, Result};
use crate::targets::QuirkKeys;

/// The keys of a profile that a suite or an assignment may set as well.
pub const SETTING_KEYS: &[&str] =
    &["optimise", "fault_status", "capabilities", "arrays", "quirks", "limits", "vm"];

/// The keys, with the text that errors about them point into.
pub struct ProfileFile {
    pub keys: Keys,
    source: Arc<Source>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Keys {
    pub extends: Option<Spanned<String>>,
    pub backend: Option<Spanned<String>>,
    pub description: Option<String>,
    pub extended_profile: Option<String>,
    pub optimise: Option<Spanned<u8>>,
    pub fault_status: Option<u8>,
    pub capabilities: BTreeMap<Spanned<String>, bool>,
    pub arrays: ArrayKeys,
    pub quirks: QuirkKeys,
    pub limits: LimitKeys,
    pub vm: VmKeys,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ArrayKeys {
    pub cells: Option<Spanned<u64>>,
    pub stack: Option<Spanned<u64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LimitKeys {
    pub steps: Option<u64>,
    pub memory: Option<Spanned<toml::Value>>,
    pub output: Option<Spanned<toml::Value>>,
    pub stack: Option<u64>,
    pub call_depth: Option<u64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct VmKeys {
    pub engine: Option<Engine>,
    pub extended: Option<bool>,
    pub command: Option<Spanned<String>>,
    pub timeout: Option<u64>,
}

impl ProfileFile {
    pub fn parse(source: Source) -> Result<ProfileFile> {
        let mut file = ProfileFile { keys: Keys::default(), source: Arc::new(source) };
        match toml::from_str(file.source.text()) {
            Ok(keys) => file.keys = keys,
            Err(cause) => return Err(file.syntax_error(&cause)),
        }
        Ok(file)
    }

    /// The profile to start from. To name a backend is to extend its stock profile.
    pub fn parent(&self) -> Result<&Spanned<String>> {
        match (&self.keys.extends, &self.keys.backend) {
            (Some(parent), None) | (None, Some(parent)) => Ok(parent),
            (Some(_), Some(backend)) => {
                let message = "a profile that has `extends` takes its backend from there";
                Err(self.error(backend.span(), message))
            }
            (None, None) => {
                let help = "start it with `extends = \"navm\"`, for example".to_owned();
                Err(self.error_with_help(
                    0..0,
                    "a profile needs `extends` or `backend`",
                    Some(help),
                ))
            }
        }
    }

    /// What a key under `[capabilities]` stands for.
    pub fn capability(&self, key: &Spanned<String>) -> Result<Capability> {
        let wanted = key.get_ref();
        for (name, capability) in Capability::all() {
            if name == wanted {
                return Ok(capability);
            }
        }
        let help = did_you_mean(wanted, Capability::all().map(|(name, _)| name));
        Err(self.error_with_help(key.span(), &format!("unknown capability `{wanted}`"), help))
    }

    pub fn error(&self, at: Range<usize>, message: &str) -> Error {
        self.error_with_help(at, message, None)
    }

    fn error_with_help(&self, at: Range<usize>, message: &str, help: Option<String>) -> Error {
        let diagnostic = Diagnostic::error(Span::new(at.start, at.end), message).with_help(help);
        Error::about(ErrorKind::Usage, &self.source, vec![diagnostic])
    }

    /// Puts the TOML library's complaint in a teacher's words.
    fn syntax_error(&self, cause: &toml::de::Error) -> Error {
        let at = cause.span().unwrap_or_default();
        let message = cause
            .message()
            .trim_end()
            .replace("expected u64", "expected a whole number, 0 or more")
            .replace("expected u8", "expected a whole number from 0 to 255")
            .replace("unknown field", "unknown key")
            .replace("unknown variant", "unknown value");
        let help = if message.starts_with("unknown") {
            help_for_unknown_name(&message)
        } else {
            self.help_for_character_at(at.start)
        };
        self.error_with_help(at, &message, help)
    }

    /// A word processor's quotes and spaces look like the plain ones.
    fn help_for_character_at(&self, offset: usize) -> Option<String> {
        let character = self.source.text().get(offset..)?.chars().next()?;
        if character.is_ascii() {
            return None;
        }
        Some(unexpected_character(offset, character).message)
    }
}

/// The message quotes the unknown name first, and then the known ones.
fn help_for_unknown_name(message: &str) -> Option<String> {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next()? {
        "steps" | "memory" | "output" | "call_depth" => {
            Some("this key belongs under `[limits]`".to_owned())
        }
        unknown => did_you_mean(unknown, quoted),
    }
}
