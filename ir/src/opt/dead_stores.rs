//! Drops assignments that are never read, and statements that then do nothing.

use super::Setting;
use crate::Function;
use crate::analysis::Liveness;

pub fn run(function: &mut Function, _: &Setting) {
    let liveness = Liveness::new(function);
    let exprs = &function.exprs;
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        block.terminator.value().into_iter().for_each(|root| live.read(root, exprs));
        block.statements.reverse();
        block.statements.retain_mut(|statement| {
            let is_self_copy = statement.target == exprs.as_var(statement.value);
            statement.target.take_if(|target| is_self_copy || !live.may_be_read(*target));
            let is_needed =
                statement.target.is_some() || !exprs.effects(statement.value).is_quiet();
            if is_needed {
                live.step_back(statement, exprs);
            }
            is_needed
        });
        block.statements.reverse();
    }
}
