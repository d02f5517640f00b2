//! Static allocation of arrays, for a machine without references. Afterwards every array is a
//! global, and every load and store names its array directly.
//!
//! ```text
//! global @x: [i32; 3]                         global @_pool: [i32; 8]
//! global @y: [i32; 5]
//! fn @get(a: [i32], i: i32) -> i32 {    =>    fn @get(a: i32, i: i32) -> i32 {
//!     return a[i]                                 return @_pool[add_fits(i, a)]
//! }                                           }
//! n = @get(@x, 1) + @get(@y, 1)               n = @get(0, 1) + @get(3, 1)
//! ```
//!
//! An array that is passed moves into one *pool* for its type of element, and a reference to it
//! becomes its offset there. Any other local array just becomes a global. Both are safe for a
//! function that cannot recurse, since only one call of it is active at a time.
//!
//! A recursive function needs new arrays for each call. It takes them from a stack at the end of
//! the pool, gives them back when it returns, and faults if the stack is full.

use toolkit_ir::transform::drop_unused_globals;
use toolkit_ir::{
    Builder, ExprId, Exprs, Function, FunctionId, Head, LocalId, Module, Op, Trap, Type,
};

use super::array_layout::{Layout, Owner, PoolStack, StaticPlace};
use super::context::Context;

pub fn run(module: &mut Module, context: &mut Context) {
    if module.variables().all(|variable| variable.ty.element().is_none()) {
        return;
    }
    context.has_new_code = true;
    let Some(layout) = Layout::new(module, context) else { return };
    for id in module.function_ids() {
        let function = module.function_mut(id);
        function.map_roots(|exprs, root, _| rewrite(&layout, exprs, id, root));
        let on_stack = turn_locals_into_offsets(&layout, function, id);
        if !on_stack.is_empty() {
            allocate_on_stack(function, &on_stack);
        }
    }
    Builder::prepend(module.function_mut(module.entry), |builder| {
        for stack in layout.pools.values().filter_map(|pool| pool.stack) {
            let start = builder.i32(stack.start as i32);
            builder.set(stack.top, start);
        }
    });
    drop_unused_globals(module);
}

fn rewrite(layout: &Layout, exprs: &mut Exprs, function: FunctionId, id: ExprId) -> ExprId {
    if let Some(var) = exprs.as_var(id)
        && exprs.ty(id).element().is_some()
    {
        return match layout.places.get(&Owner::of(function, var)) {
            Some(&StaticPlace::Global(global)) => exprs.get(global, exprs.ty(id)),
            Some(&StaticPlace::Pooled(offset)) => exprs.i32(offset as i32),
            None => exprs.get(var, Type::I32),
        };
    }
    let mut operands = exprs.operands(id).to_vec();
    for operand in &mut operands {
        *operand = rewrite(layout, exprs, function, *operand);
    }
    if let (Head::Op(Op::Load | Op::Store), [array, index, ..]) =
        (exprs.head(id), &mut operands[..])
        && exprs.ty(*array) == Type::I32
    {
        // The array has become an offset, so the access goes to the pool.
        let ty = exprs.ty(exprs.operands(id)[0]);
        *index = exprs.op(Op::AddFits, &[*index, *array]);
        *array = exprs.get(layout.pools[&ty].elements, ty);
    }
    exprs.with_operands(id, &operands)
}

/// A local array of a recursive function.
struct StackArray {
    /// The local that holds its offset in the pool.
    offset: LocalId,
    length: u32,
    stack: PoolStack,
}

/// Makes each local that was an array an `i32`, and gives those whose storage is on a stack.
fn turn_locals_into_offsets(
    layout: &Layout,
    function: &mut Function,
    id: FunctionId,
) -> Vec<StackArray> {
    let mut on_stack = Vec::new();
    for (index, local) in function.locals.iter_mut().enumerate() {
        if local.ty.element().is_none() {
            continue;
        }
        let offset = LocalId::new(index);
        if let Some(length) = local.length
            && !layout.places.contains_key(&Owner::Local(id, offset))
            && let Some(stack) = layout.pools[&local.ty].stack
        {
            on_stack.push(StackArray { offset, length, stack });
        }
        local.ty = Type::I32;
        local.length = None;
    }
    on_stack
}

/// Writes the prologue that takes the arrays, and the epilogue that gives them back.
fn allocate_on_stack(function: &mut Function, arrays: &[StackArray]) {
    Builder::before_returns(function, |builder| {
        for array in arrays.iter().rev() {
            let offset = builder.local(array.offset);
            builder.set(array.stack.top, offset);
        }
    });
    Builder::prepend(function, |builder| {
        for &StackArray { offset, length, stack } in arrays {
            let top = builder.get(stack.top, Type::I32);
            builder.set(offset, top);
            let is_full = builder.op_const(Op::Gt, top, i64::from(stack.end) - i64::from(length));
            builder.when(is_full, |builder| builder.fault(Trap::StackOverflow));
            let new_top = builder.op_const(Op::AddFits, top, length.into());
            builder.set(stack.top, new_top);
        }
    });
}
