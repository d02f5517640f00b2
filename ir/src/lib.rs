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

#![deny(missing_docs)]

pub mod analysis;
mod blame;
mod builder;
mod effects;
pub mod eval;
mod expr;
mod function;
pub mod hex_float;
mod ids;
mod meaning;
mod module;
mod op;
pub mod opt;
pub mod text;
pub mod transform;
mod trap;
mod types;
mod variable;
mod verify;

pub use blame::assert_valid;
pub use builder::Builder;
pub use effects::Effects;
pub use expr::{Exprs, Head};
pub use function::{Block, Function, Statement, Terminator};
pub use ids::{BlockId, ExprId, FunctionId, GlobalId, LocalId, TextId};
pub use module::Module;
pub use op::{Op, OpClass};
pub use trap::Trap;
pub use types::{Type, Value};
pub use variable::{Var, Variable};
pub use verify::{Violation, verify};
