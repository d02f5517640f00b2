//! `results.json`: the marks and the evidence for them. Later releases may add keys.

mod account;
mod feedback;
mod lookalike;
mod read;
mod redact;
mod shape;
mod shard;

pub use account::{Account, Adjustment};
pub use lookalike::{Lookalike, Passage, Quote};
pub(crate) use redact::OWN_WORK;
pub use shape::{CaseInfo, CaseResult, FILE_NAME, Graded, GroupScore, Results, VERSION};
pub use shard::{Seen, Shard};

pub use crate::dates::Moment;
pub use crate::deadline::Deadline;
