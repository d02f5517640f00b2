//! Lifted code: the intermediate representation that the lifters write and `emit` reads.
//!
//! A [`Unit`] holds routines, a [`Routine`] holds basic blocks, and a [`Block`] holds operations.
//! A value lives in one of four places:
//!
//! | Place | Belongs to | Written | In the passes' examples |
//! |---|---|---|---|
//! | Temporary | a routine | once | `t1 = add t0, 1` |
//! | Variable | a routine | any number of times | `t1 = read v0`, `write v0, t1` |
//! | Cell | the unit | any number of times | `t1 = load_cell 3`, `store_cell 3, t1` |
//! | Element of a region | the unit | by a checked index | `t1 = load memory[t0]` |
//!
//! Cranelift puts the variables into SSA form, so there are no phi nodes here.

mod names;
mod operation;
mod operator;
mod places;
mod routine;
mod unit;

pub(crate) use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
pub(crate) use names::{BlockId, Group, RoutineId, TemporaryId, Value, VariableId};
pub(crate) use operation::{Action, Operation, Sum, VectorLoop};
pub(crate) use operator::{ByConstant, Class, Division, KnownOperands, Operator};
pub(crate) use places::{Access, CELL_BYTES, Element, Failure, Region, Site};
pub(crate) use routine::{Block, Exit, Routine};
pub use unit::StackChecks;
pub(crate) use unit::{Routines, Unit, UnitShape};
