//! Replaces a parameter by the constant that every call passes for it. The length of an array
//! usually is one, and then the bounds checks in the callee can be decided.

use crate::analysis::Lists;
use crate::{Head, Module, Value, Var};

#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Nothing,
    Always(Value),
    Various,
}

pub fn run(module: &mut Module) {
    // All parameters are numbered in a row.
    let mut firsts = vec![0];
    module
        .functions
        .iter()
        .for_each(|it| firsts.push(firsts[firsts.len() - 1] + it.parameter_count));
    let count = firsts[module.functions.len()];
    let (mut news, mut handed_on) = (Vec::new(), Vec::new());
    for (function, &first) in module.functions.iter().zip(&firsts) {
        let exprs = &function.exprs;
        let parameter = |var: Option<Var>| match var? {
            Var::Local(local) if local.index() < function.parameter_count => {
                Some(first + local.index())
            }
            _ => None,
        };
        let assigned = function.statements().filter_map(|statement| parameter(statement.target));
        news.extend(assigned.map(|parameter| (parameter, Passed::Various)));
        function.walk(|id, _| {
            let Head::Call(callee) = exprs.head(id) else { return };
            for (to, &argument) in (firsts[callee.index()]..).zip(exprs.operands(id)) {
                match parameter(exprs.as_var(argument)) {
                    Some(from) => handed_on.push((from as u32, to)),
                    None => news.push((
                        to,
                        exprs.as_const(argument).map_or(Passed::Various, Passed::Always),
                    )),
                }
            }
        });
    }

    let (handed_on, mut passed) = (Lists::new(count, &handed_on), vec![Passed::Nothing; count]);
    while let Some((parameter, new)) = news.pop() {
        let old = passed[parameter];
        if old != new && old != Passed::Various {
            passed[parameter] = if old == Passed::Nothing { new } else { Passed::Various };
            news.extend(handed_on[parameter].iter().map(|&to| (to, passed[parameter])));
        }
    }

    for (function, bounds) in module.functions.iter_mut().zip(firsts.windows(2)) {
        let passed = &passed[bounds[0]..bounds[1]];
        if passed.iter().any(|it| matches!(it, Passed::Always(_))) {
            function.rewrite(|exprs, id| match exprs.as_var(id) {
                Some(Var::Local(local))
                    if let Some(&Passed::Always(value)) = passed.get(local.index()) =>
                {
                    exprs.constant(exprs.ty(id), value)
                }
                _ => id,
            });
        }
    }
}
