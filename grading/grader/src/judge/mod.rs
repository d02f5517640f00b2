//! Building a submission, and giving each of its cases a verdict.
//!
//! | Modules | Job |
//! |---|---|
//! | `scratch`, `host`, `engine`, `site` | What a run shares: its folders, and what this machine allows |
//! | `away` | What differs on Windows and macOS |
//! | `runtimes`, `cache`, `shell` | One copy of a submission in its sandbox |
//! | `ending`, `signs`, `versions`, `findings` | How a command ended, and whose fault that is |
//! | `checkout`, `history`, `judge_toml`, `mandrill`, `replay`, `container_build`, `prepare` | From a hand-in to its commands |
//! | `workspace`, `link`, `trusted`, `checker`, `trial` | One case |
//! | `rehearsal` | Whether staff's own commands work |

mod away;
mod cache;
mod checker;
mod checkout;
mod commands;
mod container_build;
mod ending;
mod engine;
mod findings;
mod history;
mod host;
mod judge_toml;
mod link;
mod mandrill;
mod prepare;
mod rehearsal;
mod relocate;
mod replay;
mod runtimes;
mod scratch;
mod shell;
mod signs;
mod site;
mod trial;
mod trusted;
mod versions;
mod workspace;

pub use findings::{Condition, Findings};
pub use history::{Commit, History};
pub use prepare::history_of;
pub use rehearsal::rehearse;
pub use scratch::Scratch;
pub use site::{Readiness, Site};
pub use trial::judge;
pub use trusted::TrustedRunner;
pub use workspace::{Entrant, Workspace};
