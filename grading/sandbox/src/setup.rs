//! What a sandbox's commands may reach.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// What the user who runs the commands is called.
pub const USER_NAME: &str = "student";

/// A means of isolation. Limits, a clean environment, a new session and a subreaper always apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layer {
    /// Mount, PID, network, IPC and host name namespaces: nothing else exists.
    Namespaces,
    /// The kernel refuses other files, and on newer kernels TCP and signals.
    Landlock,
    /// No sockets; stands in for the network namespace.
    Seccomp,
    /// A user of its own, when started by root.
    User,
}

impl Layer {
    /// Every layer.
    pub const ALL: [Layer; 4] = [Layer::Namespaces, Layer::Landlock, Layer::Seccomp, Layer::User];
}

/// The rules of one sandbox. The default confines nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setup {
    /// The layers to ask for.
    pub layers: Vec<Layer>,
    /// The host's files that commands may use.
    pub mounts: Vec<Mount>,
    /// With namespaces, this folder becomes `/`: its own files, with the mounts among them.
    pub root: PathBuf,
    /// Whether commands may write all over `root`, and not only in its temporary folders.
    pub root_is_writable: bool,
    /// The user's home, as commands see it.
    pub home: PathBuf,
    /// Whether commands share the host's network.
    pub has_network: bool,
    /// What the writable folders may hold on top of a command's budget.
    pub free_disk_bytes: u64,
    /// Use no more of Landlock than its first version had, as Linux 5.13 to 5.18 must.
    pub has_first_landlock: bool,
}

/// A file or folder of the host's, and where commands see it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mount {
    /// Its path on the host. A link stands for itself, not for its target.
    pub source: PathBuf,
    /// Its path in the sandbox. Without namespaces it stays at `source`.
    pub target: PathBuf,
    /// Whether commands may change it.
    pub is_writable: bool,
}

impl Mount {
    /// To be read, at the path that it has on the host.
    pub fn readable(path: &Path) -> Mount {
        Mount { source: path.to_owned(), target: path.to_owned(), is_writable: false }
    }

    /// To be read and written, at the path that it has on the host.
    pub fn writable(path: &Path) -> Mount {
        Mount { is_writable: true, ..Mount::readable(path) }
    }

    /// The same file at another path.
    pub fn shown_at(self, target: impl Into<PathBuf>) -> Mount {
        Mount { target: target.into(), ..self }
    }
}
