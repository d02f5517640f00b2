//! Function specialisation, or procedure cloning: copies a recursive function for the constants
//! that it is called with. It does for recursions what inlining does for other calls.
//!
//! ```text
//! fn @power(x: i32, n: i32) -> i32 {      fn @power.1(x: i32) -> i32 { return x * @power.2(x) }
//!     if n == 0 { return 1 }        =>    fn @power.2(x: i32) -> i32 { return x * @power.3(x) }
//!     return x * @power(x, n - 1)         fn @power.3(x: i32) -> i32 { return 1 }
//! }
//! y = @power(x, 2)                        y = @power.1(x)
//! ```
//!
//! A copy starts by assigning the constants to what were its parameters, so it computes what the
//! call did. Propagating them decides its tests, and makes the arguments of its own recursive calls
//! constant, which asks for more copies. All the copies that one call leads to are its *family*. A
//! family is kept only if it is complete within a budget, so that it never calls the original.

use std::collections::HashMap;

use super::propagate::propagate;
use crate::analysis::CallGraph;
use crate::builder::Builder;
use crate::expr::{Exprs, Head};
use crate::function::Function;
use crate::ids::{ExprId, FunctionId, LocalId};
use crate::module::Module;
use crate::transform::drop_unused_functions;
use crate::types::Value;
use crate::variable::Var;

/// In nodes: what may be copied for one call. Small functions get about a hundred copies.
const LARGEST_FAMILY: usize = 3000;
/// How many of the largest families any program may try, beyond doubling in size.
const FREE_FAMILIES: usize = 4;

/// A function, and those of its arguments that are constant.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Case {
    function: FunctionId,
    arguments: Vec<Option<Value>>,
}

impl Case {
    fn of(exprs: &Exprs, id: ExprId) -> Option<Case> {
        let Head::Call(function) = exprs.head(id) else { return None };
        let arguments = exprs.operands(id).iter().map(|&operand| exprs.as_const(operand)).collect();
        Some(Case { function, arguments })
    }

    /// No argument is constant, so a copy would be the original again.
    fn is_general(&self) -> bool {
        self.arguments.iter().all(Option::is_none)
    }
}

pub fn run(module: &mut Module, graph: &mut CallGraph) {
    let is_recursive: Vec<bool> = module.function_ids().map(|id| graph.is_recursive(id)).collect();
    if !is_recursive.contains(&true) {
        return;
    }
    let sizes: Vec<usize> = module.functions.iter().map(Function::size).collect();
    let work_left = sizes.iter().sum::<usize>() + FREE_FAMILIES * LARGEST_FAMILY;
    let mut copier = Copier { graph, sizes, copies: HashMap::new(), work_left };
    let mut has_changed = false;
    for &caller in &graph.bottom_up {
        let enters_recursion =
            |callee: FunctionId| is_recursive[callee.index()] && !graph.can_reenter(caller, callee);
        if !graph.callees(caller).iter().copied().any(enters_recursion) {
            continue;
        }
        has_changed = true;
        let mut function = module.function_mut(caller).take();
        propagate(&mut function);
        function.rewrite(|exprs, id| {
            if let Some(case) = Case::of(exprs, id)
                && enters_recursion(case.function)
                && let Some(copy) = copier.copy_with_family(module, case)
            {
                redirect(exprs, id, copy)
            } else {
                id
            }
        });
        *module.function_mut(caller) = function;
    }
    if !copier.copies.is_empty() {
        *graph = drop_unused_functions(module, |_| false);
    } else if has_changed {
        // Propagating may have cut off calls.
        *graph = CallGraph::new(module);
    }
}

struct Copier<'g> {
    graph: &'g CallGraph,
    /// The size of each original function.
    sizes: Vec<usize>,
    /// The copy for each case that was tried, or `None` if its family was given up.
    copies: HashMap<Case, Option<FunctionId>>,
    /// The nodes that may still be copied, kept or not, which keeps the pass linear.
    work_left: usize,
}

impl Copier<'_> {
    /// Copies a case and all that it recurses to, or else none of them.
    fn copy_with_family(&mut self, module: &mut Module, case: Case) -> Option<FunctionId> {
        if let Some(&known) = self.copies.get(&case) {
            return known;
        }
        let first = FunctionId::new(module.functions.len());
        let mut family = vec![case.clone()];
        self.copies.insert(case.clone(), Some(first));
        if self.copy_all(module, &mut family) {
            return Some(first);
        }
        module.functions.truncate(first.index());
        for member in &family {
            self.copies.remove(member);
        }
        self.copies.insert(case, None);
        None
    }

    /// Adds a copy of each member to the module, in order, while `family` grows by what they call.
    /// Gives `false` if the recursion needs the original function after all, or too many copies.
    fn copy_all(&mut self, module: &mut Module, family: &mut Vec<Case>) -> bool {
        let first = module.functions.len();
        let mut family_size = 0;
        while let Some(case) = family.get(module.functions.len() - first).cloned() {
            let original = module.function(case.function);
            let size = self.sizes[case.function.index()];
            family_size += size;
            let is_too_large = family_size > LARGEST_FAMILY || size > self.work_left;
            // Each copy would get storage of its own for an array.
            if is_too_large || case.is_general() || original.owns_arrays() {
                return false;
            }
            self.work_left -= size;

            let mut copy = bind(original, &case.arguments);
            let mut calls_failed_case = false;
            copy.rewrite(|exprs, id| {
                let Some(inner) = Case::of(exprs, id) else { return id };
                // Only the original functions are in the graph.
                let is_original = inner.function.index() < self.sizes.len();
                if !is_original || !self.graph.can_reenter(case.function, inner.function) {
                    return id;
                }
                if !self.copies.contains_key(&inner) {
                    let future_id = FunctionId::new(first + family.len());
                    self.copies.insert(inner.clone(), Some(future_id));
                    family.push(inner.clone());
                }
                let Some(callee) = self.copies[&inner] else {
                    calls_failed_case = true;
                    return id;
                };
                redirect(exprs, id, callee)
            });
            if calls_failed_case {
                return false;
            }
            module.add_function(copy);
        }
        true
    }
}

/// A copy in which the constant parameters are locals, and their values are propagated.
fn bind(original: &Function, arguments: &[Option<Value>]) -> Function {
    // Parameters must be the first locals, so those that remain move to the front.
    let is_parameter = |local: usize| arguments.get(local) == Some(&None);
    let mut order: Vec<usize> = (0..original.locals.len()).collect();
    order.sort_by_key(|&local| !is_parameter(local));
    let mut moved = vec![LocalId(0); order.len()];
    for (new, &old) in order.iter().enumerate() {
        moved[old] = LocalId::new(new);
    }

    let mut copy = original.clone();
    copy.locals = order.iter().map(|&old| original.locals[old].clone()).collect();
    copy.parameter_count = order.partition_point(|&local| is_parameter(local));
    copy.rename(|var| match var {
        Var::Local(local) => moved[local.index()].into(),
        global => global,
    });
    Builder::prepend(&mut copy, |builder| {
        for (parameter, value) in arguments.iter().enumerate() {
            let Some(value) = *value else { continue };
            let value = builder.constant(original.locals[parameter].ty, value);
            builder.set(moved[parameter], value);
        }
    });
    propagate(&mut copy);
    copy
}

/// Calls the copy instead, without the constant arguments.
fn redirect(exprs: &mut Exprs, call: ExprId, copy: FunctionId) -> ExprId {
    let mut arguments = exprs.operands(call).to_vec();
    arguments.retain(|&argument| exprs.as_const(argument).is_none());
    exprs.add(Head::Call(copy), exprs.ty(call), &arguments)
}
