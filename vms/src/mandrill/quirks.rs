//! Where compilers for the Mandrill course disagree about its VM.

use serde::{Deserialize, Serialize};

/// Which reading of the course's handout the Mandrill VM follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MandrillQuirks {
    /// Where the conditional jump finds its condition.
    pub jump_order: JumpOrder,
}

/// How the three operands of Mandrill's conditional jump lie on the stack. Compilers for the course
/// use both orders, and a file's header does not say which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JumpOrder {
    /// Told from the code when it is loaded.
    #[default]
    Auto,
    /// Pushed as else, then, condition.
    CondTop,
    /// Pushed as condition, then, else.
    CondBottom,
}
