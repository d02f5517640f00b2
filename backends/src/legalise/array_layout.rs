//! Static and stack allocation: decides where the elements of each array lie, on a machine without
//! references. The pass in `arrays.rs` then rewrites the code to match.
//!
//! ```text
//! t: [i32; 9], never passed                   a global of its own
//! x: [i32; 3], passed to a function     =>    @_pool, from offset 0
//! y: [i32; 5], passed to a function           @_pool, from offset 3
//! z: [i32; 2], in a recursive function        @_pool, on a stack that starts at offset 8
//! ```
//!
//! A parameter may stand for a different array at each call. So the passed arrays of one type share
//! one global, their *pool*, and an offset into it does the work of a reference.
//!
//! One fixed place is safe for a local array if its function cannot recurse: only one call is
//! active at a time, and no local is read before that call has assigned or cleared it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use toolkit_ir::analysis::CallGraph;
use toolkit_ir::{FunctionId, GlobalId, Head, LocalId, Module, Type, Var, Variable};
use toolkit_source::Span;

use super::context::Context;
use super::difference::Difference;
use crate::capabilities::Feature;

/// A stack of fewer elements than this may well fill up, so a program that uses one is warned.
const LARGE_STACK: u64 = 1 << 20;

/// Names an array variable anywhere in the module. A `Var` names a local only within its function.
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

/// Where an array lies, if it stays there for the whole run.
#[derive(Clone, Copy)]
pub enum StaticPlace {
    /// In a global that holds nothing else.
    Global(GlobalId),
    /// At this offset in the pool for its type.
    Pooled(u32),
}

/// One global array that holds the passed arrays of one type, and then their type's stack, if any.
#[derive(Clone, Copy)]
pub struct Pool {
    pub elements: GlobalId,
    pub stack: Option<PoolStack>,
}

/// The offsets `start..end` at the end of a pool, from which recursive calls take their arrays.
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
    /// Places every array, and adds the globals for that to `module`. Reports a compile error, and
    /// gives `None`, if the arrays need more *cells*, or units of storage, than the machine allows.
    pub fn new(module: &mut Module, context: &mut Context) -> Option<Layout> {
        let machine = context.machine;
        let graph = CallGraph::new(module);
        let passed = passed_arrays(module);
        let mut layout = Layout::default();
        let mut types_with_stack = BTreeSet::new();
        let mut cells = 0;
        for (owner, array) in arrays_by_length(module) {
            let Some(length) = array.length else {
                // Only a parameter has no length. It takes no cells, but needs a pool to index.
                layout.pool(module, array.ty);
                continue;
            };
            let is_on_stack = matches!(owner, Owner::Local(id, _) if graph.is_recursive(id));
            // The arrays on a stack share it, so the first of each type pays for all of it.
            let new_elements = if !is_on_stack {
                length.into()
            } else if types_with_stack.insert(array.ty) {
                machine.array_stack
            } else {
                0
            };
            // Later passes hold such an element as two `i32`s: see `soft_floats` and `halves`.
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
        // Only now is it known where the passed arrays end, and so where each stack starts.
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

/// Every array variable: first the compiler's own, which have no span, then the user's from short
/// to long. The error points at the array that crosses the limit, and this order makes that likely
/// to be a long one that the user can shorten.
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
