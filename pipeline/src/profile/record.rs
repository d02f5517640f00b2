//! A profile, once all its files have been read.

use std::time::Duration;

use toolkit_backends::Capabilities;
use toolkit_ir::opt::Level;
use toolkit_vms::Config;

use crate::targets::{BuiltIn, Target};

/// A target, what it can do, and the limits of a run.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The built-in name, or the file's name without its extension.
    pub name: String,
    /// The built-in profile that this one is, or most nearly extends.
    pub base: BuiltIn,
    /// One line for `toolkit targets`.
    pub description: String,
    /// What the compiler may use.
    pub capabilities: Capabilities,
    /// How hard the compiler optimises.
    pub level: Level,
    /// How the VM runs.
    pub config: Config,
    /// The exit status after a run-time error.
    pub fault_status: u8,
    /// Set if programs run on a VM that is not ours.
    pub outside: Option<OutsideVm>,
}

/// A VM that the host starts as a process, such as a course's own.
#[derive(Clone, Debug)]
pub struct OutsideVm {
    /// For `sh`, with `{bytecode}` or `{assembly}` for the file.
    pub command: String,
    /// Stands in for the step limit, since such a VM counts nothing.
    pub timeout: Option<Duration>,
}

impl Profile {
    /// `None` for the IR's evaluator.
    pub fn target(&self) -> Option<&'static Target> {
        self.base.target
    }

    /// The compiler's messages name the profile too.
    pub(crate) fn rename(&mut self, name: &str) {
        self.name = name.to_owned();
        self.capabilities.profile = name.to_owned();
    }
}
