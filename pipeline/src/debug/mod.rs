//! What `toolkit debug` and the playground share: a run that goes forwards and backwards, and the
//! names for what is in it.

mod motion;
mod places;
mod replay;
mod variables;

pub use motion::{Motion, STEPS_PER_MOTION};
pub use places::Places;
pub use replay::Replay;
pub use variables::{NamedValue, bytecode_variables, describe_operand, untyped, variables};
