//! Forward substitution: a value that is used once, in the next statement, moves into that use.
//!
//! ```text
//! t = a * b
//! u = t + 1       =>      return (a * b + 1) * 2
//! return u * 2
//! ```
//!
//! On a stack machine the value then needs no variable at all. Each block is walked backwards, and
//! each statement absorbs the ones before it for as long as it can.
//!
//! It is safe if the variable is dead afterwards and is read exactly once, and if the value may
//! trade places with the part of the tree that is evaluated before that read, because one of the
//! two is pure. A deeper tree needs more stack, so where stack is short the value moves only if it
//! is evaluated no higher on the stack than it was.

use super::options::Context;
use crate::analysis::{Liveness, StackModel};
use crate::effects::Effects;
use crate::expr::{Exprs, Head};
use crate::function::{Function, Statement, Terminator};
use crate::ids::ExprId;
use crate::op::Op;
use crate::types::Type;
use crate::variable::Var;

/// Keeps trees shallow, and the search for each use short.
const LARGEST_TREE: usize = 64;

pub fn run(function: &mut Function, context: &Context) {
    let liveness = Liveness::new(function);
    let exprs = &mut function.exprs;
    let mut earlier = Vec::new();
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        earlier.append(&mut block.statements);

        let is_stored = matches!(block.terminator, Terminator::Return(_));
        if let Some(root) = block.terminator.value_mut() {
            let statement = Statement { target: None, value: *root, span: block.span };
            let mut user = User { statement, is_stored };
            user.absorb(exprs, &mut earlier, context, |var| live.may_be_read(var));
            *root = user.statement.value;
            block.span = user.statement.span;
            live.read(*root, exprs);
        }
        while let Some(statement) = earlier.pop() {
            // In `x = x + 1`, later reads of a local `x` do not need its old value.
            let is_overwritten =
                |var| matches!(var, Var::Local(_)) && statement.target == Some(var);
            let is_live = |var| live.may_be_read(var) && !is_overwritten(var);
            let mut user = User { statement, is_stored: statement.target.is_some() };
            user.absorb(exprs, &mut earlier, context, is_live);
            live.step_back(&user.statement, exprs);
            block.statements.push(user.statement);
        }
        block.statements.reverse();
    }
}

/// The statement that values move into.
struct User {
    statement: Statement,
    /// Its value is assigned or returned.
    is_stored: bool,
}

impl User {
    /// Takes statements off the end of `earlier` for as long as they can move into this one.
    fn absorb(
        &mut self,
        exprs: &mut Exprs,
        earlier: &mut Vec<Statement>,
        context: &Context,
        is_live_afterwards: impl Fn(Var) -> bool,
    ) {
        while let Some(&Statement { target: Some(var), value, span }) = earlier.last() {
            let root = self.statement.value;
            let has_effects = !exprs.effects(value).is_read_only();
            // A statement has one place in the source, and a fault must be reported at its own.
            let mixes_places =
                span != self.statement.span && has_effects && !exprs.effects(root).is_read_only();
            if is_live_afterwards(var)
                || mixes_places
                || !can_move(exprs, root, var, exprs.effects(value))
                || self.risks_overflow(exprs, var, value, context)
                || !context.target.has_i64_variables && may_spill_i64(exprs, root, value)
            {
                break;
            }
            self.statement.value = exprs.rewrite(root, &mut |exprs, id| {
                if exprs.as_var(id) == Some(var) { value } else { id }
            });
            if has_effects {
                self.statement.span = span;
            }
            earlier.pop();
        }
    }

    /// Whether `value` would be evaluated higher on the stack than it is now, where that matters.
    fn risks_overflow(&self, exprs: &Exprs, var: Var, value: ExprId, context: &Context) -> bool {
        let depth_matters = if exprs.effects(value).contains(Effects::CALLS) {
            context.leads_to_recursion || !context.has_spare_stack
        } else {
            // A leaf takes the one slot that the read of `var` took.
            !context.has_spare_stack && !exprs.operands(value).is_empty()
        };
        if !depth_matters {
            return false;
        }
        let model = &context.target.stack;
        let depth_now = model.address_slots;
        let address = if self.is_stored { model.address_slots } else { 0 };
        let operands = depth_at_read(exprs, self.statement.value, var, model);
        operands.is_some_and(|operands| address + operands > depth_now)
    }
}

/// A machine without calls or arrays spills the waiting operands into variables around each call
/// and each load, and a 64-bit operand would not fit.
fn may_spill_i64(exprs: &Exprs, user: ExprId, value: ExprId) -> bool {
    exprs.any(value, |id| {
        matches!(exprs.head(id), Head::Call(_) | Head::Op(Op::Load | Op::LoadHeap))
    }) && exprs.any(user, |id| exprs.ty(id) == Type::I64)
}

/// How many slots the tree has pushed when it reads `var`, if it does.
fn depth_at_read(exprs: &Exprs, id: ExprId, var: Var, model: &StackModel) -> Option<usize> {
    if exprs.as_var(id) == Some(var) {
        return Some(0);
    }
    for (position, &operand) in exprs.operands(id).iter().enumerate() {
        if let Some(depth) = depth_at_read(exprs, operand, var, model) {
            return Some(model.slots_under_operands(exprs, id) + position + depth);
        }
    }
    None
}

/// Whether the tree reads `var` exactly once, and a value with these effects may be computed there.
fn can_move(exprs: &Exprs, root: ExprId, var: Var, effects: Effects) -> bool {
    let (mut size, mut reads, mut is_blocked) = (0, 0, false);
    exprs.walk(root, &mut |id| {
        size += 1;
        if exprs.as_var(id) == Some(var) {
            reads += 1;
        }
        // A bounds check may evaluate its length twice, or not at all.
        if let Some((Op::CheckIndex, &[_, length])) = exprs.as_op(id) {
            is_blocked |= exprs.reads(length, var);
        }
        let comes_before_read = reads == 0;
        is_blocked |= comes_before_read && !effects.is_pure() && !exprs.effects(id).is_pure();
    });
    reads == 1 && !is_blocked && size <= LARGEST_TREE
}
