//! The typed intermediate representation that every language lowers to and every backend reads.
//!
//! A [`Module`] holds globals and functions. A function is a list of basic blocks whose
//! statements hold typed expression trees, evaluated left to right. No expression assigns to a
//! local, so a tree over locals and constants has the same value anywhere in its statement.
//!
//! ```
//! use toolkit_ir::{eval, text};
//!
//! let module = text::parse("entry fn @start() { write_int(6 * 7) stop exit(0) }").unwrap();
//! let mut output = Vec::new();
//! let run = eval::run(&module, &eval::Limits::default(), &mut &b""[..], &mut output);
//! assert_eq!((run.status.ok(), &output[..]), (Some(0), &b"42"[..]));
//! ```

pub mod analysis;
mod builder;
pub mod eval;
mod expr;
mod function;
mod meaning;
mod module;
mod op;
pub mod opt;
pub mod text;
pub mod transform;
mod types;
mod verify;

pub use builder::Builder;
pub use expr::{Effects, ExprId, Exprs, Head};
pub use function::{Block, BlockId, Function, LocalId, Statement, Terminator, Var, Variable};
pub use module::{FunctionId, GlobalId, Module, TextId};
pub use op::{Op, Trap};
pub use types::{Type, Value};
pub use verify::{Violation, assert_valid, verify};

/// Declares a small typed index into a vector.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
use index_type;
