//! Interprocedural constant propagation: a parameter for which every call passes the same constant
//! is replaced by that constant.
//!
//! ```text
//! fn @last(a: [i32], n: i32) -> i32 {         fn @last(a: [i32], n: i32) -> i32 {
//!     return a[n - 1]                   =>        return a[10 - 1]
//! }                                           }
//! write_int(@last(@x, 10) + @last(@y, 10))
//! ```
//!
//! The length of an array is usually such a constant, and then the callee's bounds checks can be
//! decided. A caller that passes on a parameter of its own passes on whatever is known of it.
//!
//! It is safe because a module is the whole program and every call names its callee, so no call is
//! missed. A parameter that its function assigns is left alone. Signatures and calls do not change.

use crate::analysis::Lists;
use crate::expr::Head;
use crate::ids::FunctionId;
use crate::module::Module;
use crate::types::Value;
use crate::variable::Var;

/// What is known of a parameter. It only ever moves down this list, so the search ends.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    /// No call has been seen yet.
    Nothing,
    Always(Value),
    Various,
}

impl Passed {
    fn meet(self, other: Passed) -> Passed {
        if self == Passed::Nothing || self == other { other } else { Passed::Various }
    }
}

/// Numbers the parameters of all functions in one row.
struct Numbering {
    /// Where each function's parameters start, and then where the last function's end.
    starts: Vec<usize>,
}

impl Numbering {
    fn new(module: &Module) -> Numbering {
        let mut starts = vec![0];
        let mut count = 0;
        for function in &module.functions {
            count += function.parameter_count;
            starts.push(count);
        }
        Numbering { starts }
    }

    fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    fn parameters(&self, function: FunctionId) -> std::ops::Range<usize> {
        self.starts[function.index()]..self.starts[function.index() + 1]
    }

    /// The number of `var`, if it is a parameter of `function`.
    fn number(&self, function: FunctionId, var: Option<Var>) -> Option<usize> {
        let Var::Local(local) = var? else { return None };
        self.parameters(function).nth(local.index())
    }
}

pub fn run(module: &mut Module) {
    let numbering = Numbering::new(module);
    let passed = solve(module, &numbering);
    for id in module.function_ids() {
        let own = &passed[numbering.parameters(id)];
        if !own.iter().any(|parameter| matches!(parameter, Passed::Always(_))) {
            continue;
        }
        module.function_mut(id).rewrite(|exprs, node| {
            if let Some(Var::Local(local)) = exprs.as_var(node)
                && let Some(&Passed::Always(value)) = own.get(local.index())
            {
                exprs.constant(exprs.ty(node), value)
            } else {
                node
            }
        });
    }
}

/// Finds what each parameter is passed, by a worklist of parameters and values that reach them.
fn solve(module: &Module, numbering: &Numbering) -> Vec<Passed> {
    let mut worklist = Vec::new();
    // An edge leads from a parameter to each parameter that it is passed on to.
    let mut edges = Vec::new();
    for caller in module.function_ids() {
        let function = module.function(caller);
        let exprs = &function.exprs;
        for statement in function.statements() {
            if let Some(assigned) = numbering.number(caller, statement.target) {
                worklist.push((assigned, Passed::Various));
            }
        }
        function.walk(|id, _| {
            let Head::Call(callee) = exprs.head(id) else { return };
            for (to, &argument) in numbering.parameters(callee).zip(exprs.operands(id)) {
                if let Some(from) = numbering.number(caller, exprs.as_var(argument)) {
                    edges.push((from as u32, to));
                } else if let Some(value) = exprs.as_const(argument) {
                    worklist.push((to, Passed::Always(value)));
                } else {
                    worklist.push((to, Passed::Various));
                }
            }
        });
    }

    let passed_on_to = Lists::new(numbering.count(), &edges);
    let mut passed = vec![Passed::Nothing; numbering.count()];
    while let Some((parameter, arriving)) = worklist.pop() {
        let lowered = passed[parameter].meet(arriving);
        if lowered != passed[parameter] {
            passed[parameter] = lowered;
            for &next in &passed_on_to[parameter] {
                worklist.push((next, lowered));
            }
        }
    }
    passed
}
