//! One typed tree for all the languages.
//!
//! Every statement has the same parts, and so has every expression, so that a walk or an edit need
//! not know each kind. A use of a variable points at its declaration; names are only for printing.

mod expr;
mod ids;
mod literal;
mod names;
mod operator;
mod program;
mod statement;

pub use expr::{Expr, Head};
pub use ids::{FunctionId, StatementId, VariableId};
pub use literal::{Glyph, Literal, Number, Scalar, Type};
pub use names::{ODD_NAMES, plain_function_name, plain_name};
pub use operator::{Level, Operator, Sign};
pub use program::{Dropped, Program, Signature, Variable};
pub use statement::{Body, Kind, Spacing, Statement};
