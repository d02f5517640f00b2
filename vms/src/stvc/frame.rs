//! What is kept of a function while it waits for a call.

use super::value::Value;

/// A frame that waits for a call.
#[derive(Clone, Copy)]
pub struct CallerFrame {
    /// The position of its `call` or `new`.
    pub call: u32,
    /// Where its slots begin and end.
    pub base: u32,
    pub top: u32,
    /// The slot for the result, if a shortcut made the call. Otherwise beyond the stack.
    pub result: u32,
    /// For `new`: the arguments while the class body runs, and then the object.
    pub held: Value,
}
