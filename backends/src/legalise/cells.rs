//! Scalar replacement of arrays, for a machine without indexed memory: each element becomes a
//! variable, a *cell*, and each array gets a function that reads one and a function that writes
//! one.
//!
//! ```text
//! global @a: [i32; 2]             global @t: i32
//!                                 global @t.1: i32
//!                         =>      fn @_load_a(index: i32) -> i32 {
//!                                     if index < 1 { return @t } else { return @t.1 }
//!                                 }
//! x = @a[i]                       x = @_load_a(i)
//! ```
//!
//! These find the cell by a jump table where the machine has computed jumps, and else by a binary
//! search. It is safe because `arrays` has left every access naming its global, and an index has
//! been checked before it is used.

use std::collections::HashMap;
use std::ops::Range;

use toolkit_ir::transform::drop_unused_globals;
use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, GlobalId, Head, LocalId, Module, Op,
    Terminator, Type, Var, Variable,
};

use super::context::Context;
use crate::capabilities::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    if context.machine.has(Feature::ArrayReferences) {
        return;
    }
    let mut accessors = Accessors {
        has_jump_tables: context.machine.has(Feature::ComputedJumps),
        first_cells: HashMap::new(),
        functions: HashMap::new(),
    };
    for id in module.function_ids() {
        let mut function = module.function_mut(id).take();
        function.rewrite(|exprs, node| {
            let Some((op @ (Op::Load | Op::Store), operands)) = exprs.as_op(node) else {
                return node;
            };
            let Some(Var::Global(array)) = exprs.as_var(operands[0]) else { return node };
            let arguments = operands[1..].to_vec();
            let accessor = accessors.get(module, array, op);
            exprs.add(Head::Call(accessor), exprs.ty(node), &arguments)
        });
        *module.function_mut(id) = function;
    }
    if module.globals.iter().any(|global| global.length.is_some()) {
        drop_unused_globals(module);
    }
}

/// Makes cells and functions when they are first needed.
struct Accessors {
    has_jump_tables: bool,
    first_cells: HashMap<GlobalId, u32>,
    functions: HashMap<(GlobalId, Op), FunctionId>,
}

impl Accessors {
    /// The function that does `op`, a load or a store, on `array`.
    fn get(&mut self, module: &mut Module, array: GlobalId, op: Op) -> FunctionId {
        if let Some(&known) = self.functions.get(&(array, op)) {
            return known;
        }
        let Variable { name, ty, length, .. } = module.globals[array.index()].clone();
        let element = ty.element().expect("only an array is indexed");
        // An access to an empty array never runs, but it needs a body all the same.
        let length = length.unwrap_or(0).max(1);
        let first = *self.first_cells.entry(array).or_insert_with(|| {
            let first = module.globals.len();
            module.globals.resize(first + length as usize, Variable::new("", element));
            first as u32
        });
        let mut writer = Writer::new(&name, op, element, first);
        if self.has_jump_tables {
            writer.jump_table(0..length);
        } else {
            writer.binary_search(0..length);
        }
        let id = module.add_function(writer.builder.finish());
        self.functions.insert((array, op), id);
        id
    }
}

/// Writes the body of one accessor.
struct Writer {
    builder: Builder,
    index: ExprId,
    /// What to store; none for a load.
    value: Option<ExprId>,
    element: Type,
    first_cell: u32,
}

impl Writer {
    fn new(array: &str, op: Op, element: Type, first_cell: u32) -> Writer {
        let index = Variable::new("index", Type::I32);
        let mut builder = Builder::new(if op == Op::Load {
            Function::new(format!("_load_{array}"), vec![index], element)
        } else {
            let parameters = vec![index, Variable::new("value", element)];
            Function::new(format!("_store_{array}"), parameters, Type::Void)
        });
        let value = if op == Op::Load { None } else { Some(builder.local(LocalId(1))) };
        Writer { index: builder.local(LocalId(0)), builder, value, element, first_cell }
    }

    /// Writes the code for when the index is known to be one of `indices`.
    fn binary_search(&mut self, indices: Range<u32>) {
        if indices.len() == 1 {
            let cell = GlobalId(self.first_cell + indices.start);
            if let Some(value) = self.value {
                self.builder.set(cell, value);
                self.builder.terminate(Terminator::Return(None));
            } else {
                let result = self.builder.get(cell, self.element);
                self.builder.terminate(Terminator::Return(Some(result)));
            }
            return;
        }
        let middle = indices.start.midpoint(indices.end);
        let (lower, upper) = (self.builder.new_block(), self.builder.new_block());
        let is_lower = self.builder.op_const(Op::Lt, self.index, middle.into());
        self.builder.branch(is_lower, lower, upper);
        self.builder.place(lower);
        self.binary_search(indices.start..middle);
        self.builder.place(upper);
        self.binary_search(middle..indices.end);
    }

    /// The value travels on the stack, which makes each entry of the table two instructions.
    fn jump_table(&mut self, indices: Range<u32>) {
        let builder = &mut self.builder;
        if let Some(value) = self.value {
            builder.push_value(value);
        }
        let entries: Box<[BlockId]> = indices.clone().map(|_| builder.new_block()).collect();
        let after = builder.new_block();
        let popped = builder.pop_value(self.element);
        builder.terminate(Terminator::Switch(self.index, entries.clone()));
        for (entry, index) in entries.into_iter().zip(indices) {
            let cell = GlobalId(self.first_cell + index);
            builder.place(entry);
            if self.value.is_some() {
                builder.set(cell, popped);
            } else {
                let loaded = builder.get(cell, self.element);
                builder.push_value(loaded);
            }
            builder.jump(after);
        }
        builder.place(after);
        let result = if self.value.is_some() { None } else { Some(popped) };
        builder.terminate(Terminator::Return(result));
    }
}
