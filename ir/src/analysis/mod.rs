//! Questions about a module that passes share. Each is answered in linear time.

mod call_graph;
mod facts;
mod lists;
mod liveness;
mod loops;
mod stack;

pub use call_graph::CallGraph;
pub use facts::{Fact, Facts, flow_forward};
pub use lists::Lists;
pub use liveness::Liveness;
pub use loops::{Assignments, Loop, loops, predecessors};
pub use stack::StackUse;
