//! What checking and lowering have in common in every language.
//!
//! One walk does both. An expression with an error gives `None`, which silences the errors that
//! would only follow from it; the IR of a program with errors is thrown away.

mod context;
mod errors;
mod flow;
mod operators;
mod scopes;

pub use context::Context;
pub use flow::Lower;
pub use operators::usual_operation;
pub use scopes::Scopes;
