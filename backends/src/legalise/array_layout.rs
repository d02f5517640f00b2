//! Storage allocation for `arrays`: decides where the elements of each array lie.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use toolkit_ir::analysis::CallGraph;
use toolkit_ir::{FunctionId, GlobalId, Head, LocalId, Module, Type, Var, Variable};
use toolkit_source::Span;

use super::context::Context;
use super::difference::Difference;
use crate::capabilities::Feature;

/// In elements: a stack for local arrays that is smaller than this is worth a warning.
const LARGE_STACK: u64 = 1 << 20;

/// Names a variable anywhere in the module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Global(GlobalId),
    Local(FunctionId, LocalId),
}

impl Owner {
    /// What `var` means inside `function`.
    pub fn of(function: FunctionId, var: Var) -> Owner {
        match var {
            Var::Global(global) => Owner::Global(global),
            Var::Local(local) => Owner::Local(function, local),
        }
    }
}

/// The place of an array that is the same for the whole run.
#[derive(Clone, Copy)]
pub enum StaticPlace {
    Global(GlobalId),
    /// At this offset in the pool.
    Pooled(u32),
}

/// One global array that holds many of the program's.
#[derive(Clone, Copy)]
pub struct Pool {
    pub elements: GlobalId,
    pub stack: Option<PoolStack>,
}

/// The end of a pool, from which recursive calls take their arrays.
#[derive(Clone, Copy)]
pub struct PoolStack {
    /// The stack pointer: a global that holds the first free offset.
    pub top: GlobalId,
    pub start: u32,
    pub end: u32,
}

#[derive(Default)]
pub struct Layout {
    /// An array that is not here is a parameter, or lies on the stack.
    pub places: HashMap<Owner, StaticPlace>,
    /// One for each type of array.
    pub pools: BTreeMap<Type, Pool>,
}

impl Layout {
    /// Adds the globals that it needs. Reports a gap, and gives `None`, if the arrays do not fit.
    pub fn new(module: &mut Module, context: &mut Context) -> Option<Layout> {
        let machine = context.machine;
        let graph = CallGraph::new(module);
        let passed = passed_arrays(module);
        let mut layout = Layout::default();
        let mut types_with_stack = BTreeSet::new();
        let mut cells = 0;
        for (owner, array) in arrays_by_length(module) {
            let Some(length) = array.length else {
                // A parameter takes no cells, but indexes the pool.
                layout.pool(module, array.ty);
                continue;
            };
            let is_on_stack = matches!(owner, Owner::Local(id, _) if graph.is_recursive(id));
            let new_elements = if !is_on_stack {
                length.into()
            } else if types_with_stack.insert(array.ty) {
                machine.array_stack
            } else {
                0
            };
            let is_held_in_halves = matches!(array.ty, Type::I64Array | Type::F64Array)
                && !machine.has(Feature::I64Variables);
            cells += if is_held_in_halves { 2 * new_elements } else { new_elements };
            if cells > machine.array_cells {
                let action =
                    format!("hold arrays of more than {} cells in all", machine.array_cells);
                context.gaps.cannot(array.span, &action);
                return None;
            }

            if is_on_stack {
                layout.pool(module, array.ty);
                if machine.array_stack < LARGE_STACK {
                    let elements = machine.array_stack;
                    context.gaps.differs(array.span, Difference::ArrayStack { elements });
                }
            } else if passed.contains(&owner) {
                let offset = layout.grow_pool(module, array.ty, length);
                layout.places.insert(owner, StaticPlace::Pooled(offset));
            } else {
                let global = match owner {
                    Owner::Global(global) => global,
                    Owner::Local(..) => module.add_global(array),
                };
                layout.places.insert(owner, StaticPlace::Global(global));
            }
        }
        for ty in types_with_stack {
            let size = machine.array_stack as u32;
            let start = layout.grow_pool(module, ty, size);
            let top = module.add_global(Variable::new("_pool_top", Type::I32));
            layout.pool(module, ty).stack = Some(PoolStack { top, start, end: start + size });
        }
        Some(layout)
    }

    /// Makes the pool if there is none yet.
    fn pool(&mut self, module: &mut Module, ty: Type) -> &mut Pool {
        self.pools.entry(ty).or_insert_with(|| {
            let empty = Variable { length: Some(0), ..Variable::new("_pool", ty) };
            Pool { elements: module.add_global(empty), stack: None }
        })
    }

    /// Gives the offset of the first new element.
    fn grow_pool(&mut self, module: &mut Module, ty: Type, by: u32) -> u32 {
        let elements = self.pool(module, ty).elements;
        let pool = &mut module.globals[elements.index()];
        let offset = pool.length.unwrap_or(0);
        pool.length = Some(offset + by);
        offset
    }
}

/// The library's arrays come first and the user's longest last, so that it is the one to be blamed
/// for meeting the limit.
fn arrays_by_length(module: &Module) -> Vec<(Owner, Variable)> {
    let mut arrays = Vec::new();
    let mut add = |owner, variable: &Variable| {
        if variable.ty.element().is_some() {
            arrays.push((owner, variable.clone()));
        }
    };
    for (index, global) in module.globals.iter().enumerate() {
        add(Owner::Global(GlobalId::new(index)), global);
    }
    for id in module.function_ids() {
        for (index, local) in module.function(id).locals.iter().enumerate() {
            add(Owner::Local(id, LocalId::new(index)), local);
        }
    }
    arrays.sort_by_key(|(_, array)| (array.span != Span::NONE, array.length));
    arrays
}

/// The arrays that are an argument of some call.
fn passed_arrays(module: &Module) -> HashSet<Owner> {
    let mut passed = HashSet::new();
    for id in module.function_ids() {
        let exprs = &module.function(id).exprs;
        module.function(id).walk(|node, _| {
            let Head::Call(_) = exprs.head(node) else { return };
            for &argument in exprs.operands(node) {
                if let Some(var) = exprs.as_var(argument)
                    && exprs.ty(argument).element().is_some()
                {
                    passed.insert(Owner::of(id, var));
                }
            }
        });
    }
    passed
}
