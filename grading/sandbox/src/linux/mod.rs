//! Linux's supervisor, which has every layer of isolation and every limit.

mod confine;
mod disk;
mod host;
mod limits;
mod mount_points;
mod namespaces;
mod places;
mod processes;
mod refusals;
mod stream;
mod supervisor;
mod view;
mod watch;

pub use host::{is_root, landlock_version, usable_memory};
pub use limits::{low_limits, open_files_limit, processes_limit};
pub use mount_points::MountPoints;
pub use supervisor::serve;
pub use view::{closed_to_others, visible_paths};
