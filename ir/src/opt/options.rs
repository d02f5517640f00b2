//! What the optimiser is told: how hard to try, and what things cost on the target.

use crate::analysis::StackModel;
use crate::expr::{Exprs, Head};
use crate::ids::{ExprId, FunctionId};
use crate::types::Type;

/// Which passes run. Each level has all the passes of the one below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The plain translation.
    O0,
    /// The passes that add no variables.
    #[default]
    O1,
    /// Also the passes that spend code size or stack to save instructions.
    O2,
}

/// The settings for one run of the optimiser.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Chooses the passes.
    pub level: Level,
    /// Guides the passes that weigh one form of code against another.
    pub target: TargetCosts,
}

/// All that the optimiser knows of the machine.
#[derive(Clone, Copy, Debug)]
pub struct TargetCosts {
    /// The instructions that reading or assigning a variable takes. Any other node takes one.
    pub variable_access: usize,
    /// A variable holds 64 bits. If not, keeping an `i64` costs more than computing it again.
    pub has_i64_variables: bool,
    /// An `i64` passes through calls and results whole, but only if no variable has that type.
    pub keeps_i64_on_stack: bool,
    /// [`Op::Mask`](crate::Op::Mask) is an instruction, so the optimiser may write it.
    pub has_mask: bool,
    /// How calls and assignments use the stack.
    pub stack: StackModel,
}

impl Default for TargetCosts {
    /// The evaluator's costs: a step for each node.
    fn default() -> TargetCosts {
        TargetCosts {
            variable_access: 1,
            has_i64_variables: true,
            keeps_i64_on_stack: false,
            has_mask: false,
            stack: StackModel::default(),
        }
    }
}

impl TargetCosts {
    /// The instructions for a node, without its operands.
    pub(super) fn node_cost(&self, exprs: &Exprs, id: ExprId) -> usize {
        if matches!(exprs.head(id), Head::Get(_)) { self.variable_access } else { 1 }
    }

    /// Whether a value of this type can be worth a temporary.
    pub(super) fn suits_temporary(&self, ty: Type) -> bool {
        Type::SCALARS.contains(&ty) && (ty != Type::I64 || self.has_i64_variables)
    }
}

/// What a pass may know besides its function.
pub(super) struct Context {
    pub target: TargetCosts,
    /// The function that is being optimised.
    pub id: FunctionId,
    /// Its frame can lie under a recursion, where every slot counts.
    pub leads_to_recursion: bool,
    /// It never runs near the end of the stack, so its own operands may pile higher.
    pub has_spare_stack: bool,
}
