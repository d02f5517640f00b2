//! What frames and instructions cost, as the optimiser is told.
//!
//! The figures are navm's, whose stack is by far the smallest and whose variables take the most
//! instructions. They serve every target: a change that is safe and pays there does so elsewhere.

use toolkit_ir::analysis::StackModel;

/// The instructions for one access to a variable: its address, and then a load or a store.
pub const VARIABLE_ACCESS: usize = 2;

/// How navm uses its stack.
pub const STACK_MODEL: StackModel = StackModel {
    // `call` saves the caller's frame pointer, instruction pointer and function.
    linkage_slots: 3,
    result_slots: 1,
    // `store` takes its address from under the value.
    address_slots: 1,
    has_zero_test: true,
    // A small part of the stack, which leaves the rest for whatever the optimiser adds.
    safe_slots: 10_000,
};
