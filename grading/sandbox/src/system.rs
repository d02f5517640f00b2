//! Which system this is.

use std::sync::LazyLock;
use std::{env, fmt};

/// For tests: this variable makes Linux act as a lesser host. `macos` takes the way of macOS, and
/// `landlock-1` makes the kernel's Landlock act as its first version.
pub const FORCED_HOST: &str = "TOOLKIT_TEST_HOST";

/// Only Linux isolates a command. The others hold it to its time and its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// WSL too.
    Linux,
    /// Any other Unix is taken for it.
    MacOs,
    /// With or without an `sh`.
    Windows,
}

static HERE: LazyLock<System> = LazyLock::new(|| {
    if cfg!(windows) {
        System::Windows
    } else if cfg!(target_os = "linux") && !env::var(FORCED_HOST).is_ok_and(|it| it == "macos") {
        System::Linux
    } else {
        System::MacOs
    }
});

impl System {
    /// The one that we run on.
    pub fn here() -> System {
        *HERE
    }

    /// Whether a command can be kept from other files and processes.
    pub fn isolates(self) -> bool {
        self == System::Linux
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            System::Linux => "Linux",
            System::MacOs => "macOS",
            System::Windows => "Windows",
        })
    }
}
