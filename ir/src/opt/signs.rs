//! Sign analysis: finds the locals that are never negative, anywhere in their function.
//!
//! After `i = 0` and `i = add_fits(i, 1)`, with no other assignment, `i` is one. The proof is by
//! induction, so the analysis is optimistic: it assumes the claim of every local, and withdraws it
//! from each that is assigned something doubtful, and then from each that is computed from those.

use cranelift_entity::SecondaryMap;

use crate::analysis::Lists;
use crate::expr::Head;
use crate::function::Function;
use crate::ids::LocalId;
use crate::op::Op;
use crate::types::Value;
use crate::variable::Var;

/// For each local, whether it is only ever given sums, products and quotients that do not wrap, of
/// values that are never negative.
pub fn never_negative(function: &Function) -> SecondaryMap<LocalId, bool> {
    let exprs = &function.exprs;
    // A caller may pass anything.
    let mut doubtful: Vec<LocalId> = (0..function.parameter_count).map(LocalId::new).collect();
    let mut flows = Vec::new();
    for statement in function.statements() {
        let Some(Var::Local(target)) = statement.target else { continue };
        exprs.walk(statement.value, &mut |id| match exprs.head(id) {
            Head::Const(Value(0..)) => {}
            Head::Op(Op::AddFits | Op::MulFits | Op::Div | Op::Rem | Op::Mask) => {}
            Head::Get(Var::Local(source)) => flows.push((source.0, target)),
            _ => doubtful.push(target),
        });
    }
    let computed_from = Lists::new(function.locals.len(), &flows);
    let mut holds = SecondaryMap::with_default(true);
    while let Some(local) = doubtful.pop() {
        if holds[local] {
            holds[local] = false;
            doubtful.extend(&computed_from[local.index()]);
        }
    }
    holds
}
