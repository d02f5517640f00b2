//! Runs the verifier between passes in a debug build, so that a bug is blamed on the pass that has
//! it, and not on a later one that trips over its output.

use crate::ids::FunctionId;
use crate::module::Module;
use crate::text::print;
use crate::verify::{verify, verify_function};

/// In a debug build, panics with the name of `pass` and a listing if the module is malformed.
pub fn assert_valid(module: &Module, pass: &str) {
    if cfg!(debug_assertions)
        && let Err(cause) = verify(module)
    {
        panic!("after `{pass}`: {cause}\n{}", print(module));
    }
}

/// Likewise for a pass that changed one function.
pub(crate) fn assert_valid_function(module: &Module, id: FunctionId, pass: &str) {
    if cfg!(debug_assertions) && verify_function(module, module.function(id)).is_err() {
        assert_valid(module, pass);
    }
}
