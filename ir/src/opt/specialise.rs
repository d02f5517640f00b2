//! Copies a recursive function for the constants that it is called with: what inlining does for
//! the others. `bits(n, 3)` gets a copy for each of 3, 2 and 1, and none of them tests its depth.

use std::collections::HashMap;

use super::propagate::propagate;
use crate::analysis::CallGraph;
use crate::transform::drop_unused_functions;
use crate::{Builder, ExprId, Exprs, Function, FunctionId, Head, LocalId, Module, Value, Var};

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
        let arguments = exprs.operands(id).iter().map(|&it| exprs.as_const(it)).collect();
        Some(Case { function, arguments })
    }

    fn is_general(&self) -> bool {
        self.arguments.iter().all(Option::is_none)
    }
}

pub fn run(module: &mut Module) {
    let graph = CallGraph::new(module);
    let is_recursive: Vec<bool> = module.function_ids().map(|id| graph.is_recursive(id)).collect();
    if !is_recursive.contains(&true) {
        return;
    }
    let sizes: Vec<usize> = module.functions.iter().map(Function::size).collect();
    let work_left = sizes.iter().sum::<usize>() + FREE_FAMILIES * LARGEST_FAMILY;
    let mut copier = Copier { graph: &graph, sizes, copies: HashMap::new(), work_left };
    for &caller in &graph.bottom_up {
        let enters_recursion =
            |callee: FunctionId| is_recursive[callee.index()] && !graph.can_reenter(caller, callee);
        if !graph.callees(caller).iter().copied().any(enters_recursion) {
            continue;
        }
        let mut function = module.function_mut(caller).take();
        propagate(&mut function);
        function.rewrite(|exprs, id| {
            let case = Case::of(exprs, id).filter(|case| enters_recursion(case.function));
            let copy = case.and_then(|case| copier.copy_with_family(module, case));
            copy.map_or(id, |copy| redirect(exprs, id, copy))
        });
        *module.function_mut(caller) = function;
    }
    if !copier.copies.is_empty() {
        drop_unused_functions(module, |_| false);
    }
}

struct Copier<'g> {
    graph: &'g CallGraph,
    sizes: Vec<usize>,
    /// Nothing for a case that was tried in vain.
    copies: HashMap<Case, Option<FunctionId>>,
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
        let copy = self.copy_all(module, &mut family).map(|()| first);
        if copy.is_none() {
            module.functions.truncate(first.index());
            family.iter().for_each(|member| _ = self.copies.remove(member));
            self.copies.insert(case, None);
        }
        copy
    }

    /// Gives up if the recursion needs the general function after all, or too many copies.
    fn copy_all(&mut self, module: &mut Module, family: &mut Vec<Case>) -> Option<()> {
        let (first, mut room) = (module.functions.len(), LARGEST_FAMILY);
        while let Some(case) = family.get(module.functions.len() - first).cloned() {
            let (original, size) =
                (module.function(case.function), self.sizes[case.function.index()]);
            room = room.checked_sub(size)?;
            // Each copy would get storage of its own for an array.
            if case.is_general() || original.owns_arrays() {
                return None;
            }
            self.work_left = self.work_left.checked_sub(size)?;
            let (mut copy, mut is_in_vain) = (bind(original, &case.arguments), false);
            copy.rewrite(|exprs, id| {
                // Only the original functions are in the graph.
                let recurses = |inner: &Case| {
                    inner.function.index() < self.sizes.len()
                        && self.graph.can_reenter(case.function, inner.function)
                };
                let Some(inner) = Case::of(exprs, id).filter(recurses) else { return id };
                let callee = *self.copies.entry(inner).or_insert_with_key(|inner| {
                    family.push(inner.clone());
                    Some(FunctionId::new(first + family.len() - 1))
                });
                is_in_vain |= callee.is_none();
                callee.map_or(id, |callee| redirect(exprs, id, callee))
            });
            if is_in_vain {
                return None;
            }
            module.add_function(copy);
        }
        Some(())
    }
}

/// A copy in which the constant parameters are locals, and their values are propagated.
fn bind(original: &Function, arguments: &[Option<Value>]) -> Function {
    let is_parameter = |local: usize| arguments.get(local) == Some(&None);
    let mut order: Vec<usize> = (0..original.locals.len()).collect();
    order.sort_by_key(|&local| !is_parameter(local));
    let mut moved = vec![LocalId(0); order.len()];
    order.iter().enumerate().for_each(|(new, &old)| moved[old] = LocalId::new(new));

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
