//! Arrays on a machine without indexed memory: each element becomes a variable, and each array
//! gets a function that reads one and a function that writes one. These find the element by a
//! jump table where the machine has computed jumps, and else by a binary search.

use std::collections::HashMap;
use std::ops::Range;

use toolkit_ir::transform::drop_unused_globals;
use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, GlobalId, Head, LocalId, Module, Op,
    Terminator, Type, Var, Variable,
};

use super::Context;
use crate::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    if context.capabilities.has(Feature::ArrayReferences) {
        return;
    }
    let has_jump_tables = context.capabilities.has(Feature::ComputedJumps);
    let mut first_cells: HashMap<GlobalId, u32> = HashMap::new();
    let mut accessors: HashMap<(GlobalId, Op), FunctionId> = HashMap::new();
    for id in module.function_ids() {
        let mut function = module.function_mut(id).take();
        function.rewrite(|exprs, node| {
            let Some((op @ (Op::Load | Op::Store), [array, arguments @ ..])) = exprs.as_op(node)
            else {
                return node;
            };
            let (Some(Var::Global(array)), arguments) = (exprs.as_var(*array), arguments.to_vec())
            else {
                return node;
            };
            let accessor = *accessors.entry((array, op)).or_insert_with(|| {
                let Variable { name, ty, length, .. } = module.globals[array.index()].clone();
                let (element, length) = (ty.element().unwrap_or(ty), length.unwrap_or(0).max(1));
                let first = *first_cells.entry(array).or_insert_with(|| {
                    let first = module.globals.len();
                    module.globals.resize(first + length as usize, Variable::new("", element));
                    first as u32
                });
                module.add_function(accessor(
                    &name,
                    op,
                    element,
                    first..first + length,
                    has_jump_tables,
                ))
            });
            exprs.add(Head::Call(accessor), exprs.ty(node), &arguments)
        });
        *module.function_mut(id) = function;
    }
    if module.globals.iter().any(|global| global.length.is_some()) {
        drop_unused_globals(module);
    }
}

fn accessor(
    array: &str,
    op: Op,
    element: Type,
    cells: Range<u32>,
    has_jump_tables: bool,
) -> Function {
    let index = Variable::new("index", Type::I32);
    let function = match op {
        Op::Load => Function::new(format!("_load_{array}"), vec![index], element),
        _ => Function::new(
            format!("_store_{array}"),
            vec![index, Variable::new("value", element)],
            Type::Void,
        ),
    };
    let mut builder = Builder::new(function);
    let value = (op == Op::Store).then(|| builder.local(LocalId(1)));
    let mut accessor =
        Accessor { index: builder.local(LocalId(0)), builder, value, element, first: cells.start };
    if has_jump_tables {
        accessor.jump_table(cells)
    } else {
        accessor.search(cells)
    }
    accessor.builder.finish()
}

struct Accessor {
    builder: Builder,
    index: ExprId,
    /// What to store; none for a load.
    value: Option<ExprId>,
    element: Type,
    first: u32,
}

impl Accessor {
    fn search(&mut self, cells: Range<u32>) {
        let builder = &mut self.builder;
        if cells.len() == 1 {
            self.value.into_iter().for_each(|value| builder.set(GlobalId(cells.start), value));
            let result =
                self.value.is_none().then(|| builder.get(GlobalId(cells.start), self.element));
            return builder.terminate(Terminator::Return(result));
        }
        let middle = cells.start.midpoint(cells.end);
        let (lower, upper) = (builder.new_block(), builder.new_block());
        let is_lower = builder.op_const(Op::Lt, self.index, (middle - self.first).into());
        builder.branch(is_lower, lower, upper);
        for (block, half) in [(lower, cells.start..middle), (upper, middle..cells.end)] {
            self.builder.place(block);
            self.search(half);
        }
    }

    /// The value travels on the stack, which makes each entry of the table two instructions.
    fn jump_table(&mut self, cells: Range<u32>) {
        let builder = &mut self.builder;
        self.value.into_iter().for_each(|value| builder.push_value(value));
        let entries: Box<[BlockId]> = cells.clone().map(|_| builder.new_block()).collect();
        let (back, popped) = (builder.new_block(), builder.pop_value(self.element));
        builder.terminate(Terminator::Switch(self.index, entries.clone()));
        for (entry, cell) in entries.into_iter().zip(cells.map(GlobalId)) {
            builder.place(entry);
            if self.value.is_some() {
                builder.set(cell, popped);
            } else {
                let cell = builder.get(cell, self.element);
                builder.push_value(cell);
            }
            builder.jump(back);
        }
        builder.place(back);
        builder.terminate(Terminator::Return(self.value.is_none().then_some(popped)));
    }
}
