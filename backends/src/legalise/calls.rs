//! Call lowering with static activation records, for a machine that has no calls. The whole program
//! becomes one function, and locals become globals, as in early FORTRAN.
//!
//! ```text
//! fn @twice(n: i32) -> i32 {          b0: @twice.n = 3
//!     return n + n                        @twice.caller = 0
//! }                                       goto b3
//! @x = @twice(3)                =>    b1: @x = @_result
//! @y = @twice(@x)                         ...
//!                                     b3: @_result = @twice.n + @twice.n
//!                                         switch @twice.caller goto b1, b2
//! ```
//!
//! A call assigns the parameters, notes its own number and jumps; a return switches on that number.
//! One set of variables for each function is enough while only one call of it is active. So a call
//! that can come back into its caller is *caller-saves*: it pushes the caller's number and those of
//! its locals that are still needed, and pops them afterwards. No other call saves anything.

use std::collections::HashMap;

use toolkit_ir::analysis::{CallGraph, Liveness};
use toolkit_ir::transform::{drop_unused_functions, hoist};
use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, GlobalId, Head, LocalId, Module, Statement,
    Terminator, Type, Var, Variable,
};
use toolkit_source::Span;

use super::context::Context;

pub fn run(module: &mut Module, _: &mut Context) {
    let graph = drop_unused_functions(module, |_| false);
    if let [only] = &module.functions[..]
        && only.locals.is_empty()
    {
        return;
    }
    // A call becomes a jump, and no jump can stand inside a tree.
    for function in &mut module.functions {
        hoist(function, |exprs, id| matches!(exprs.head(id), Head::Call(_)));
    }
    let ids: Vec<FunctionId> = module.function_ids().collect();
    let functions = std::mem::take(&mut module.functions);
    let mut merger = Merger {
        builder: Builder::new(Function::new("_start", Vec::new(), Type::Void)),
        functions: &functions,
        graph: &graph,
        globals: &mut module.globals,
        records: Vec::new(),
        results: HashMap::new(),
    };
    let call_counts = graph.call_counts();
    for &id in &ids {
        merger.add_record(&functions[id.index()], call_counts[id]);
    }
    merger.builder.jump(merger.records[module.entry.index()].start);
    for &id in &ids {
        merger.copy_function(id);
    }
    merger.write_returns();
    let merged = merger.builder.finish();
    module.entry = module.add_function(merged);
}

/// Where a function's state and code are in the merged program.
struct StaticRecord {
    /// The globals from this one on stand for its locals.
    first_local: u32,
    /// Holds the number of the call to return to.
    caller: GlobalId,
    start: BlockId,
    /// Every `return` jumps here.
    exit: BlockId,
    /// The block after each call of the function, by that call's number.
    return_points: Vec<BlockId>,
    /// Then a return is a plain jump, and the call needs no number.
    has_one_caller: bool,
}

struct Merger<'m> {
    builder: Builder,
    functions: &'m [Function],
    graph: &'m CallGraph,
    globals: &'m mut Vec<Variable>,
    records: Vec<StaticRecord>,
    /// For each type, the global in which functions leave their result.
    results: HashMap<Type, GlobalId>,
}

impl Merger<'_> {
    fn add_global(&mut self, variable: Variable) -> GlobalId {
        self.globals.push(variable);
        GlobalId::new(self.globals.len() - 1)
    }

    fn add_record(&mut self, function: &Function, call_sites: usize) {
        let caller = self.add_global(Variable::new(format!("{}.caller", function.name), Type::I32));
        for local in &function.locals {
            let name = format!("{}.{}", function.name, local.name);
            self.add_global(Variable { name, ..local.clone() });
        }
        self.records.push(StaticRecord {
            first_local: caller.0 + 1,
            caller,
            start: self.builder.new_block(),
            exit: self.builder.new_block(),
            return_points: Vec::new(),
            has_one_caller: call_sites <= 1,
        });
    }

    /// The global that stands for a variable of `function`.
    fn global(&self, function: FunctionId, var: Var) -> GlobalId {
        match var {
            Var::Local(local) => GlobalId(self.records[function.index()].first_local + local.0),
            Var::Global(global) => global,
        }
    }

    fn result(&mut self, ty: Type) -> GlobalId {
        if let Some(&known) = self.results.get(&ty) {
            return known;
        }
        let result = self.add_global(Variable::new("_result", ty));
        self.results.insert(ty, result);
        result
    }

    /// Copies a tree of `function` into the merged program.
    fn import(&mut self, function: FunctionId, root: ExprId) -> ExprId {
        let first_local = self.records[function.index()].first_local;
        let from = &self.functions[function.index()].exprs;
        self.builder.import(from, root, &mut |exprs, head, ty, operands| match head {
            Head::Get(Var::Local(local)) => exprs.get(GlobalId(first_local + local.0), ty),
            _ => exprs.add(head, ty, operands),
        })
    }

    fn copy_function(&mut self, id: FunctionId) {
        let function = &self.functions[id.index()];
        let mut copies = vec![self.records[id.index()].start];
        for _ in 1..function.blocks.len() {
            copies.push(self.builder.new_block());
        }
        let mut to_save = self.live_across_calls(id);
        for (block, &copy) in function.blocks.iter().zip(&copies) {
            self.builder.place(copy);
            for statement in &block.statements {
                self.copy_statement(id, statement, &mut to_save);
            }
            self.builder.span = block.span;
            self.copy_terminator(id, block.terminator.clone(), &copies);
        }
    }

    fn copy_statement(
        &mut self,
        id: FunctionId,
        statement: &Statement,
        to_save: &mut Vec<Vec<GlobalId>>,
    ) {
        let exprs = &self.functions[id.index()].exprs;
        let target = statement.target.map(|target| Var::Global(self.global(id, target)));
        self.builder.span = statement.span;
        let Head::Call(callee) = exprs.head(statement.value) else {
            let value = self.import(id, statement.value);
            return self.builder.assign(target, value);
        };
        let saved = if self.graph.can_reenter(id, callee) {
            to_save.pop().expect("each such call has a list")
        } else {
            Vec::new()
        };
        self.push_all(&saved);
        self.pass_arguments(id, callee, exprs.operands(statement.value));
        self.jump_and_return(callee);
        self.pop_all(&saved);
        if let Some(target) = target {
            let ty = exprs.ty(statement.value);
            let result = self.result(ty);
            let result = self.builder.get(result, ty);
            self.builder.set(target, result);
        }
    }

    fn copy_terminator(&mut self, id: FunctionId, mut terminator: Terminator, copies: &[BlockId]) {
        if let Some(root) = terminator.value_mut() {
            *root = self.import(id, *root);
        }
        for target in terminator.successors_mut() {
            *target = copies[target.index()];
        }
        if let Terminator::Return(value) = terminator {
            if let Some(value) = value {
                let result = self.result(self.builder.ty(value));
                self.builder.set(result, value);
            }
            terminator = Terminator::Jump(self.records[id.index()].exit);
        }
        self.builder.terminate(terminator);
    }

    /// What each call that can re-enter the function must save, the last call first.
    fn live_across_calls(&self, id: FunctionId) -> Vec<Vec<GlobalId>> {
        let mut lists = Vec::new();
        if !self.graph.is_recursive(id) {
            return lists;
        }
        let function = &self.functions[id.index()];
        let liveness = Liveness::new(function);
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let mut live = liveness.leaving(index);
            if let Some(root) = block.terminator.value() {
                live.read(root, &function.exprs);
            }
            for statement in block.statements.iter().rev() {
                live.overwrite(statement.target);
                if let Head::Call(callee) = function.exprs.head(statement.value)
                    && self.graph.can_reenter(id, callee)
                {
                    let locals = live.locals.iter().copied().chain(liveness.always_live.iter());
                    let mut list: Vec<GlobalId> =
                        locals.map(|local| self.global(id, local.into())).collect();
                    list.push(self.records[id.index()].caller);
                    lists.push(list);
                }
                live.read(statement.value, &function.exprs);
            }
        }
        lists
    }

    /// A function that calls itself may still need its parameters for the later arguments, so
    /// there all the arguments wait on the stack.
    fn pass_arguments(&mut self, caller: FunctionId, callee: FunctionId, arguments: &[ExprId]) {
        let mut waiting = Vec::new();
        for (position, &argument) in arguments.iter().enumerate() {
            let parameter = self.global(callee, LocalId::new(position).into());
            let value = self.import(caller, argument);
            if callee == caller {
                self.builder.push_value(value);
                waiting.push(parameter);
            } else {
                self.builder.set(parameter, value);
            }
        }
        self.pop_all(&waiting);
    }

    /// Jumps to the callee, and continues in a new block that it will come back to.
    fn jump_and_return(&mut self, callee: FunctionId) {
        let record = &mut self.records[callee.index()];
        let return_point = self.builder.new_block();
        if !record.has_one_caller {
            let number = self.builder.i32(record.return_points.len() as i32);
            self.builder.set(record.caller, number);
        }
        record.return_points.push(return_point);
        self.builder.jump(record.start);
        self.builder.place(return_point);
    }

    fn push_all(&mut self, globals: &[GlobalId]) {
        for &global in globals {
            let value = self.builder.get(global, self.globals[global.index()].ty);
            self.builder.push_value(value);
        }
    }

    fn pop_all(&mut self, globals: &[GlobalId]) {
        for &global in globals.iter().rev() {
            let value = self.builder.pop_value(self.globals[global.index()].ty);
            self.builder.set(global, value);
        }
    }

    /// Comes last, when all the calls of each function are known.
    fn write_returns(&mut self) {
        self.builder.span = Span::NONE;
        for record in &self.records {
            self.builder.place(record.exit);
            let number = self.builder.get(record.caller, Type::I32);
            self.builder.terminate(match record.return_points[..] {
                // The entry function, in which nothing leads here.
                [] => Terminator::Jump(record.exit),
                [only] => Terminator::Jump(only),
                _ => Terminator::Switch(number, record.return_points[..].into()),
            });
        }
    }
}
