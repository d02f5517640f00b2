//! Profiles: a target with its settings, built in or read from a user's TOML.
//!
//! `file` parses the keys, `settings` and `capabilities` apply them to a `record`, and `built_in`
//! and `load` follow `extends` up to a profile in `configs/`.

mod built_in;
mod capabilities;
mod file;
mod host;
mod load;
mod record;
mod settings;

pub use file::SETTING_KEYS;
pub use host::Host;
pub use record::{OutsideVm, Profile};
