//! Rewrites that both the optimiser and the legalising passes are built from.

mod hoist;
mod inline;
mod prune;

pub use hoist::hoist;
pub use inline::inline_calls;
pub use prune::{drop_unused_functions, drop_unused_globals};
