//! A thread for the compiler.

use std::thread;

use toolkit_pipeline::{self as pipeline, STACK_BYTES};

use crate::error::{Error, Result};

/// The compiler recurses on trees, whose depth the front ends limit to what this stack holds.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> pipeline::Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let compiler =
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map_err(
                |cause| Error::usage(format!("cannot reserve the compiler's stack: {cause}")),
            )?;
        match compiler.join() {
            Ok(result) => Ok(result?),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    })
}
