//! Arrays on a machine without references. Afterwards every array is a global, named directly.
//!
//! An array that is passed, or is local to a recursive function, moves into one pool for its type
//! of element, and a reference becomes an offset there. The pool ends in a stack.

use std::collections::{BTreeMap, HashMap, HashSet};

use toolkit_ir::analysis::CallGraph;
use toolkit_ir::transform::drop_unused_globals;
use toolkit_ir::{
    Builder, ExprId, Exprs, Function, FunctionId, GlobalId, Head, LocalId, Module, Op, Trap, Type,
    Var, Variable,
};

use super::{Context, Difference};
use crate::Feature;

/// A stack smaller than this is worth a warning.
const ROOMY_STACK: u64 = 1 << 20;

/// A variable, made unique in the module by its function if it is a local.
type Owner = (Option<FunctionId>, Var);

fn owner(function: FunctionId, var: Var) -> Owner {
    (matches!(var, Var::Local(_)).then_some(function), var)
}

#[derive(Clone, Copy)]
enum Home {
    Alone(GlobalId),
    /// At this offset in the pool.
    Pooled(u32),
}

#[derive(Clone, Copy)]
struct Pool {
    cells: GlobalId,
    /// The global that holds the first free offset, and its value at the start.
    stack: Option<(GlobalId, u32)>,
}

#[derive(Default)]
struct Layout {
    /// The arrays that have no home are parameters, or lie on the stack.
    homes: HashMap<Owner, Home>,
    pools: BTreeMap<Type, Pool>,
}

pub fn run(module: &mut Module, context: &mut Context) {
    let mut variables =
        module.functions.iter().flat_map(|function| &function.locals).chain(&module.globals);
    if variables.all(|variable| variable.ty.element().is_none()) {
        return;
    }
    context.changed = true;
    let Some(layout) = Layout::new(module, context) else { return };
    for id in module.function_ids() {
        let mut function = module.function_mut(id).take();
        function.map_roots(|exprs, root, _| layout.rewrite(exprs, id, root));
        layout.allocate_frame(&mut function, id, module);
        *module.function_mut(id) = function;
    }
    Builder::prepend(module.function_mut(module.entry), |builder| {
        for (top, start) in layout.pools.values().filter_map(|pool| pool.stack) {
            let start = builder.i32(start as i32);
            builder.set(top, start);
        }
    });
    drop_unused_globals(module);
}

impl Layout {
    fn new(module: &mut Module, context: &mut Context) -> Option<Layout> {
        let (machine, graph, passed) =
            (context.capabilities, CallGraph::new(module), passed_arrays(module));
        let globals = module.globals.iter().enumerate();
        let mut arrays: Vec<(Owner, Variable)> = globals
            .map(|(index, global)| ((None, GlobalId::new(index).into()), global.clone()))
            .collect();
        for id in module.function_ids() {
            let locals = module.function(id).locals.iter().enumerate();
            arrays.extend(
                locals
                    .map(|(index, local)| ((Some(id), LocalId::new(index).into()), local.clone())),
            );
        }
        arrays.retain(|(_, variable)| variable.ty.element().is_some());
        // The user's longest array goes last, so that it is the one to meet the limit.
        arrays.sort_by_key(|(_, variable)| {
            (variable.span != toolkit_source::Span::NONE, variable.length)
        });

        let (mut layout, mut cells, mut stacks) = (Layout::default(), 0, BTreeMap::new());
        for (owner, array) in arrays {
            let is_stacked = owner.0.is_some_and(|id| graph.is_recursive(id));
            let Some(length) = array.length else {
                layout.pool(module, array.ty);
                continue;
            };
            let elements = match (is_stacked, stacks.entry(array.ty).or_insert(false)) {
                (false, _) => length.into(),
                (true, true) => 0,
                (true, has_stack) => {
                    *has_stack = true;
                    machine.array_stack
                }
            };
            let is_split = matches!(array.ty, Type::I64Array | Type::F64Array)
                && !machine.has(Feature::I64Variables);
            cells += elements << u8::from(is_split);
            if cells > machine.array_cells {
                context.gaps.cannot(
                    array.span,
                    &format!("hold arrays of more than {} cells in all", machine.array_cells),
                );
                return None;
            }
            if is_stacked {
                layout.pool(module, array.ty);
                if machine.array_stack < ROOMY_STACK {
                    let elements = machine.array_stack;
                    context.gaps.differs(array.span, Difference::ArrayStack { elements });
                }
            } else {
                let home = match owner.1 {
                    _ if passed.contains(&owner) => {
                        Home::Pooled(layout.grow(module, array.ty, length))
                    }
                    Var::Global(global) => Home::Alone(global),
                    Var::Local(_) => Home::Alone(module.add_global(array)),
                };
                layout.homes.insert(owner, home);
            }
        }
        for (ty, _) in stacks.into_iter().filter(|stack| stack.1) {
            let start = layout.grow(module, ty, machine.array_stack as u32);
            layout.pool(module, ty).stack =
                Some((module.add_global(Variable::new("_pool_top", Type::I32)), start));
        }
        Some(layout)
    }

    fn pool(&mut self, module: &mut Module, ty: Type) -> &mut Pool {
        let cells = || Variable { length: Some(0), ..Variable::new("_pool", ty) };
        self.pools
            .entry(ty)
            .or_insert_with(|| Pool { cells: module.add_global(cells()), stack: None })
    }

    /// Gives the offset of the new room.
    fn grow(&mut self, module: &mut Module, ty: Type, by: u32) -> u32 {
        let cells = self.pool(module, ty).cells;
        let length = module.globals[cells.index()].length.get_or_insert(0);
        std::mem::replace(length, *length + by)
    }

    fn rewrite(&self, exprs: &mut Exprs, function: FunctionId, id: ExprId) -> ExprId {
        let home = |var| self.homes.get(&owner(function, var));
        if let Some(var) = exprs.as_var(id).filter(|_| exprs.ty(id).element().is_some()) {
            return match home(var) {
                Some(&Home::Alone(global)) => exprs.get(global, exprs.ty(id)),
                Some(&Home::Pooled(offset)) => exprs.i32(offset as i32),
                None => exprs.get(var, Type::I32),
            };
        }
        let old = exprs.operands(id).to_vec();
        let mut operands: Vec<ExprId> =
            old.iter().map(|&operand| self.rewrite(exprs, function, operand)).collect();
        if matches!(exprs.head(id), Head::Op(Op::Load | Op::Store))
            && exprs.ty(operands[0]) == Type::I32
        {
            let ty = exprs.ty(old[0]);
            operands[1] = exprs.op(Op::AddFits, &[operands[1], operands[0]]);
            operands[0] = exprs.get(self.pools[&ty].cells, ty);
        }
        exprs.with_operands(id, &operands)
    }

    /// Turns the array variables into offsets, and takes those on the stack for the call's time.
    fn allocate_frame(&self, function: &mut Function, id: FunctionId, module: &Module) {
        let mut frame = Vec::new();
        for (index, local) in
            function.locals.iter_mut().enumerate().filter(|(_, local)| local.ty.element().is_some())
        {
            let (ty, var) = (std::mem::replace(&mut local.ty, Type::I32), LocalId::new(index));
            if let Some(length) =
                local.length.take().filter(|_| !self.homes.contains_key(&owner(id, var.into())))
                && let Pool { cells, stack: Some((top, _)) } = self.pools[&ty]
            {
                frame.push((var, length, top, module.globals[cells.index()].length.unwrap_or(0)));
            }
        }
        if frame.is_empty() {
            return;
        }
        Builder::before_returns(function, |builder| {
            for &(offset, _, top, _) in frame.iter().rev() {
                let offset = builder.local(offset);
                builder.set(top, offset);
            }
        });
        Builder::prepend(function, |builder| {
            for &(offset, length, top, end) in &frame {
                let free = builder.get(top, Type::I32);
                builder.set(offset, free);
                let is_full = builder.op_const(Op::Gt, free, i64::from(end) - i64::from(length));
                builder.when(is_full, |builder| builder.fault(Trap::StackOverflow));
                let after = builder.op_const(Op::AddFits, free, length.into());
                builder.set(top, after);
            }
        });
    }
}

fn passed_arrays(module: &Module) -> HashSet<Owner> {
    let mut passed = HashSet::new();
    for id in module.function_ids() {
        let exprs = &module.function(id).exprs;
        module.function(id).walk(|node, _| {
            if let Head::Call(_) = exprs.head(node) {
                let arrays = exprs
                    .operands(node)
                    .iter()
                    .filter(|&&argument| exprs.ty(argument).element().is_some());
                passed.extend(arrays.filter_map(|&array| Some(owner(id, exprs.as_var(array)?))));
            }
        });
    }
    passed
}
