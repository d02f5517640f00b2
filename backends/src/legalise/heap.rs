//! Bump allocation, for a machine without a heap: the heap becomes one global array of the
//! library's, and a reference becomes a position in it.
//!
//! ```text
//! var a: ref                              var a: i32
//! a = new_array(n)                =>      a = @_new_array_growing(n)
//! store_heap(7, a, i)                     @_store_heap(7, a, i)
//! ```
//!
//! Nothing is ever freed, so a new array is just the cells after the last one. The routines compare
//! each position with the end of those, which is the IR's own rule for an index out of range. It is
//! safe to turn a `ref` into a number, since a program can only copy one or compare two.
//!
//! How long the array is depends on what memory costs the machine:
//!
//! - one with `allocate` starts with none, and moves to a longer array when it needs more;
//! - one with indexed memory pays only for the cells that it touches, and gets a very long one;
//! - any other pays in code for each cell, and gets a short one and a warning.

use toolkit_ir::{Builder, ExprId, Exprs, FunctionId, Head, Module, Op, OpClass, Type};
use toolkit_source::Span;

use super::context::Context;
use super::difference::Difference;
use super::plan::Plan;
use super::retype::retype;
use super::routines;
use crate::capabilities::{Capabilities, Feature};

/// In cells: a heap that is smaller than this is worth a warning.
const LARGE_HEAP: u64 = 1 << 20;

pub fn run(module: &mut Module, context: &mut Context) {
    let is_ref = |ty| ty == Type::Ref;
    let has_references = module.variables().any(|variable| is_ref(variable.ty))
        || module.functions.iter().any(|it| is_ref(it.result) || it.exprs.has_type(is_ref));
    if !has_references {
        return;
    }
    let machine = context.machine;
    if let Some(span) = first_allocation(module)
        && !machine.has(Op::Allocate)
    {
        set_aside(module, context, span);
    }
    // The routines that are linked here come at the end, and may use the heap themselves.
    let mut next = 0;
    while next < module.functions.len() {
        routines::replace(module, FunctionId::new(next), context, |exprs, id| {
            plan(exprs, id, machine)
        });
        next += 1;
    }
    retype(module, Type::Ref, Type::I32, |exprs, node| node.copy(exprs));
}

fn plan(exprs: &Exprs, id: ExprId, machine: &Capabilities) -> Plan {
    match exprs.as_op(id) {
        Some((Op::NewArray, _)) if machine.has(Op::Allocate) => {
            let gives_zeros = !machine.has(Feature::ArrayReferences);
            Plan::routine(if gives_zeros { "new_array_growing" } else { "new_array_zeroing" })
        }
        // A string literal is a long run of these, and would be too much code if each were expanded.
        Some((Op::StoreHeap, &[value, _, index]))
            if exprs.as_const(value).is_some() && exprs.as_const(index).is_some() =>
        {
            Plan::routine("store_constant")
        }
        Some((op, _)) if op.class() == OpClass::Heap => Plan::routine(op.name()),
        Some((op @ Op::WriteString, _)) => Plan::characters(op, machine),
        _ => Plan::Native,
    }
}

/// The first place in the source that may make an array, if anything in the module does.
fn first_allocation(module: &Module) -> Option<Span> {
    let mut found: Option<Span> = None;
    for function in &module.functions {
        function.walk(|id, span| {
            let is_call_or_op = matches!(function.exprs.head(id), Head::Call(_) | Head::Op(_));
            if is_call_or_op && function.exprs.ty(id) == Type::Ref {
                found = Some(found.map_or(span, |earlier| earlier.or(span)));
            }
        });
    }
    found
}

/// Gives the heap a fixed length, and has the program start by telling the routines of it.
fn set_aside(module: &mut Module, context: &mut Context, allocation: Span) {
    let machine = context.machine;
    // The other half is left for the arrays that variables own.
    let mut cells = machine.array_cells / 2;
    if !machine.has(Feature::IndexedMemory) {
        cells = cells.min(machine.array_stack);
    }
    if cells < LARGE_HEAP {
        context.gaps.differs(allocation, Difference::HeapSize { elements: cells });
    }
    let heap = context.linker.link_global(module, "heap");
    module.globals[heap.index()].length = Some(cells as u32);
    let capacity = context.linker.link_global(module, "heap_capacity");
    Builder::prepend(module.function_mut(module.entry), |builder| {
        let cells = builder.i32(cells as i32);
        builder.set(capacity, cells);
    });
}
