//! The bytecode formats: instruction tables, codecs, assemblers and disassemblers.
//!
//! Each format is a folder with the same files, and one [`Format`] record, such as [`navm::FORMAT`].
//!
//! ```
//! use toolkit_source::Source;
//!
//! let format = &toolkit_formats::cilly::FORMAT;
//! let bytes = (format.assemble)(&Source::new("two.cbyasm", "LoadConst 2\nPrintItem")).unwrap();
//! assert_eq!(bytes, b"1 2 13 ");
//! ```

#![deny(missing_docs)]

pub mod cilly;
pub mod mandrill;
pub mod mandrill_2026;
pub mod navm;
pub mod stvc;

mod assembly;
mod causes;
mod code_address;
mod format;
mod load_error;
mod reader;
mod single;
mod table;

pub use code_address::CodeAddress;
pub use format::{Comments, Format};
pub use load_error::{LoadError, MAX_BYTECODE_BYTES};
pub use single::SingleOperator;
pub use table::{InstructionSet, OperandKind, Spec};
