//! Clean-up after lowering: runs the optimiser again on what the earlier passes wrote.
//!
//! ```text
//! x = 5
//! x.high = 0                      =>      @_write_int_i64(5, 0)
//! @_write_int_i64(x, x.high)
//! ```
//!
//! Those passes are simple because they may leave copies and dead halves behind. It is safe to run
//! only the passes of `-O1`: they add no variables and, without `mask`, no operation that a machine
//! could lack, so the module stays legal.

use toolkit_ir::{Module, opt};

use super::context::Context;

pub fn run(module: &mut Module, context: &mut Context) {
    if context.has_new_code || context.linker.is_used() {
        let mut options = context.machine.optimiser_options(context.level.min(opt::Level::O1));
        options.target.has_mask = false;
        opt::optimise(module, &options);
    }
}
