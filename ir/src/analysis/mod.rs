//! Questions about a module that passes share. Each is answered in linear time.

mod assignments;
mod call_graph;
mod facts;
mod lists;
mod liveness;
mod loops;
mod stack;

pub use assignments::Assignments;
pub use call_graph::CallGraph;
pub use facts::{Fact, Facts, ForwardPass, flow_forward};
pub use lists::Lists;
pub use liveness::{LiveSet, Liveness};
pub use loops::{Loop, loops, predecessors};
pub use stack::{StackModel, StackUse};
