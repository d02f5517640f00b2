//! Value range propagation, and with it bounds-check elimination.
//!
//! ```text
//! i = 0                                   i = 0
//! while i < 10 {                          while i < 10 {
//!     @a[check_index(i, 10)] = i % 4  =>      @a[i] = mask(i, 3)
//!     i = i + 1                               i = add_fits(i, 1)
//! }                                       }
//! ```
//!
//! Each integer gets an interval that holds every value it can have. Constants start them,
//! arithmetic carries them up the trees, and a branch on a comparison narrows them on each edge.
//! The intervals allow four rewrites, none of which changes a value:
//!
//! - a bounds check that cannot fail is dropped;
//! - a comparison that has only one outcome becomes a constant;
//! - 32-bit arithmetic that cannot wrap is marked, so a 64-bit machine need not wrap it;
//! - a remainder by a power of two becomes a mask, where its sign cannot matter.
//!
//! A sweep forgets what a loop changes, so above it learns `i <= 9` from the test, but not
//! `i >= 0`. That is enough to show that `i + 1` does not wrap. Sign analysis concludes from this
//! that `i` is never negative, and a second sweep then drops the check.

use cranelift_entity::SecondaryMap;

use super::interval::Interval;
use super::options::Context;
use super::remainders::{LowBits, divisibility, remainder};
use super::signs::never_negative;
use crate::analysis::{Facts, ForwardPass, flow_forward};
use crate::expr::{Exprs, Head};
use crate::function::Function;
use crate::ids::{ExprId, LocalId};
use crate::op::Op;
use crate::types::{Type, Value};
use crate::variable::Var;

pub fn run(function: &mut Function, context: &Context) {
    let has_mask = context.target.has_mask;
    flow_forward(function, &Ranges { never_negative: SecondaryMap::new(), has_mask });
    let sign_matters = function.any(|exprs, id| {
        exprs.head(id) == Head::Op(Op::CheckIndex) || has_mask && remainder(exprs, id).is_some()
    });
    if sign_matters {
        let never_negative = never_negative(function);
        flow_forward(function, &Ranges { never_negative, has_mask });
    }
}

struct Ranges {
    never_negative: SecondaryMap<LocalId, bool>,
    has_mask: bool,
}

/// A rewritten tree, and the values that it can give.
struct Bounded {
    id: ExprId,
    values: Interval,
}

impl ForwardPass for Ranges {
    type Fact = Interval;

    fn rewrite(
        &self,
        exprs: &mut Exprs,
        root: ExprId,
        facts: &Facts<Interval>,
    ) -> (ExprId, Option<Interval>) {
        // The intervals of the operands whose operation is still to come.
        let mut waiting = Vec::new();
        let id = exprs.rewrite(root, &mut |exprs, id| self.visit(exprs, id, facts, &mut waiting));
        let values = waiting[0];
        let ty = exprs.ty(id);
        let says_something = ty.is_integer() && values != Interval::of(ty);
        (id, if says_something { Some(values) } else { None })
    }

    fn assume(&self, exprs: &Exprs, condition: ExprId, holds: bool, facts: &mut Facts<Interval>) {
        let Some((op, &[left, right])) = exprs.as_op(condition) else { return };
        let Some(opposite) = op.negated() else { return };
        if !exprs.ty(left).is_integer() {
            return;
        }
        let op = if holds { op } else { opposite };
        self.narrow(exprs, left, op, right, facts);
        if let Some(mirrored) = op.mirrored() {
            self.narrow(exprs, right, mirrored, left, facts);
        }
    }
}

impl Ranges {
    /// Learns from `subject op other`, if the subject is a variable.
    fn narrow(
        &self,
        exprs: &Exprs,
        subject: ExprId,
        op: Op,
        other: ExprId,
        facts: &mut Facts<Interval>,
    ) {
        let Some(var) = exprs.as_var(subject) else { return };
        let (before, other) = (self.leaf(exprs, subject, facts), self.leaf(exprs, other, facts));
        if let Some(after) = before.given(op, other) {
            facts.learn(var, after);
        }
    }

    /// The interval of a constant or a variable, or else that of the node's type.
    fn leaf(&self, exprs: &Exprs, id: ExprId, facts: &Facts<Interval>) -> Interval {
        let mut values = Interval::of(exprs.ty(id));
        if !exprs.ty(id).is_integer() {
            return values;
        }
        match exprs.head(id) {
            Head::Const(Value(n)) => Interval { min: n.into(), max: n.into() },
            Head::Get(var) => {
                if matches!(var, Var::Local(local) if self.never_negative[local]) {
                    values.min = 0;
                }
                facts.get(var).map_or(values, |known| known.intersect(values))
            }
            _ => values,
        }
    }

    /// Replaces the intervals of a node's operands by its own. Kept out of the recursion over the
    /// tree, whose frames must be small if a long sum is to fit on a browser's stack.
    #[inline(never)]
    fn visit(
        &self,
        exprs: &mut Exprs,
        id: ExprId,
        facts: &Facts<Interval>,
        waiting: &mut Vec<Interval>,
    ) -> ExprId {
        let first_operand = waiting.len() - exprs.operands(id).len();
        let Bounded { id, values } = self.node(exprs, id, &waiting[first_operand..], facts);
        waiting.truncate(first_operand);
        waiting.push(values);
        id
    }

    /// Rewrites one node, whose operands lie in these intervals.
    fn node(
        &self,
        exprs: &mut Exprs,
        id: ExprId,
        operands: &[Interval],
        facts: &Facts<Interval>,
    ) -> Bounded {
        // For a unary operation, the first and the last operand are one.
        if let Some((op, &[left, ..])) = exprs.as_op(id)
            && let (Some(&first), Some(&last)) = (operands.first(), operands.last())
            && !exprs.ty(left).is_float()
        {
            if self.has_mask
                && let Some(masked) = as_mask(exprs, id, first)
            {
                return masked;
            }
            return operation(exprs, id, op, first, last);
        }
        Bounded { id, values: self.leaf(exprs, id, facts) }
    }
}

/// Rewrites a remainder by a power of two, or a test that one is zero. `first` is the interval of
/// the node's first operand.
fn as_mask(exprs: &mut Exprs, id: ExprId, first: Interval) -> Option<Bounded> {
    // Whether a remainder is zero does not depend on its sign.
    if let Some((op @ (Op::Eq | Op::Ne), &[a, b])) = exprs.as_op(id) {
        let LowBits { dividend, mask } = divisibility(exprs, a, b)?;
        let low = exprs.op_const(Op::Mask, dividend, mask);
        return Some(Bounded { id: exprs.op_const(op, low, 0), values: Interval::of(Type::Bool) });
    }
    if first.min < 0 {
        return None;
    }
    let LowBits { dividend, mask } = remainder(exprs, id)?;
    let values = Interval { min: 0, max: first.max.min(mask.into()) };
    Some(Bounded { id: exprs.op_const(Op::Mask, dividend, mask), values })
}

/// Rewrites an operation whose operands lie in `a` and `b`.
fn operation(exprs: &mut Exprs, id: ExprId, op: Op, a: Interval, b: Interval) -> Bounded {
    let whole_type = Interval::of(exprs.ty(id));
    // The results as if integers had no limit.
    let exact = match op.wrapping() {
        Op::Add => a.combine(b, |a, b| a + b),
        Op::Sub => a.combine(b, |a, b| a - b),
        Op::Mul => a.combine(b, |a, b| a * b),
        Op::Neg => Interval { min: -a.max, max: -a.min },
        Op::ToI32 | Op::ToI64 => a,
        Op::Mask if b.min >= 0 => Interval { min: 0, max: b.max },
        _ if op.is_quotient() && b.min > 0 => a.combine(b, |a, b| a / b),
        _ if op.is_remainder() && b.min > 0 => a.remainder(b),
        Op::CheckIndex if a.is_within(Interval { min: 0, max: b.min - 1 }) => {
            return Bounded { id: exprs.operands(id)[0], values: a };
        }
        Op::CheckIndex => a.intersect(Interval { min: 0, max: (b.max - 1).max(0) }),
        _ => {
            if let Some(outcome) = a.compare(op, b)
                && exprs.effects(id).is_read_only()
            {
                let id = exprs.constant(Type::Bool, outcome.into());
                return Bounded { id, values: whole_type };
            }
            return Bounded { id, values: whole_type };
        }
    };
    if !exact.is_within(whole_type) {
        let promises_to_fit = op != op.wrapping();
        let values = if promises_to_fit { exact.intersect(whole_type) } else { whole_type };
        return Bounded { id, values };
    }
    let marked = match (op, exprs.ty(id)) {
        (Op::Add, Type::I32) => Op::AddFits,
        (Op::Sub, Type::I32) => Op::SubFits,
        (Op::Mul, Type::I32) => Op::MulFits,
        _ => return Bounded { id, values: exact },
    };
    let operands = exprs.operands(id).to_vec();
    Bounded { id: exprs.op(marked, &operands), values: exact }
}
