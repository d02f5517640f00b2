//! Calls on a machine that has none: the whole program becomes one function, and locals become
//! globals. A call notes its own number and jumps; a return switches on that number.
//!
//! Only a call that can come back into its caller saves anything, and only what is still needed.

use std::collections::HashMap;

use toolkit_ir::analysis::{CallGraph, Liveness};
use toolkit_ir::transform::{drop_unused_functions, hoist};
use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, GlobalId, Head, LocalId, Module, Statement,
    Terminator, Type, Var, Variable,
};
use toolkit_source::Span;

use super::Context;

/// Where a function's state and code are in the merged program.
struct Frame {
    first_local: u32,
    /// Holds the number of the call to return to.
    caller: GlobalId,
    start: BlockId,
    exit: BlockId,
    return_points: Vec<BlockId>,
    has_one_caller: bool,
}

struct Merger<'m> {
    builder: Builder,
    graph: &'m CallGraph,
    globals: &'m mut Vec<Variable>,
    frames: Vec<Frame>,
    results: HashMap<Type, GlobalId>,
}

pub fn run(module: &mut Module, _: &mut Context) {
    drop_unused_functions(module, |_| false);
    if let [only] = &module.functions[..]
        && only.locals.is_empty()
    {
        return;
    }
    for function in &mut module.functions {
        hoist(function, |exprs, id| matches!(exprs.head(id), Head::Call(_)));
    }
    let graph = CallGraph::new(module);
    let functions = std::mem::take(&mut module.functions);
    let builder = Builder::new(Function::new("_start", Vec::new(), Type::Void));
    let mut merger = Merger {
        builder,
        graph: &graph,
        globals: &mut module.globals,
        frames: Vec::new(),
        results: HashMap::new(),
    };
    let call_counts = graph.call_counts();
    for (index, function) in functions.iter().enumerate() {
        merger.add_frame(function, call_counts[FunctionId::new(index)]);
    }
    merger.builder.jump(merger.frames[module.entry.index()].start);
    functions
        .iter()
        .enumerate()
        .for_each(|(index, function)| merger.copy(FunctionId::new(index), function));
    merger.write_returns();
    let merged = merger.builder.finish();
    module.entry = module.add_function(merged);
}

impl Merger<'_> {
    fn add_global(&mut self, variable: Variable) -> GlobalId {
        self.globals.push(variable);
        GlobalId::new(self.globals.len() - 1)
    }

    fn add_frame(&mut self, function: &Function, calls: usize) {
        let caller = self.add_global(Variable::new(format!("{}.caller", function.name), Type::I32));
        let named = |local: &Variable| Variable {
            name: format!("{}.{}", function.name, local.name),
            ..local.clone()
        };
        self.globals.extend(function.locals.iter().map(named));
        let (start, exit) = (self.builder.new_block(), self.builder.new_block());
        let (first_local, has_one_caller) = (caller.0 + 1, calls <= 1);
        self.frames.push(Frame {
            first_local,
            caller,
            start,
            exit,
            return_points: Vec::new(),
            has_one_caller,
        });
    }

    fn global(&self, function: FunctionId, var: Var) -> GlobalId {
        match var {
            Var::Local(local) => GlobalId(self.frames[function.index()].first_local + local.0),
            Var::Global(global) => global,
        }
    }

    fn result(&mut self, ty: Type) -> GlobalId {
        let known = self.results.get(&ty).copied();
        let result = known.unwrap_or_else(|| self.add_global(Variable::new("_result", ty)));
        *self.results.entry(ty).or_insert(result)
    }

    fn import(&mut self, id: FunctionId, function: &Function, root: ExprId) -> ExprId {
        let first = self.frames[id.index()].first_local;
        self.builder.import(&function.exprs, root, &mut |exprs, head, ty, operands| match head {
            Head::Get(Var::Local(local)) => exprs.get(GlobalId(first + local.0), ty),
            _ => exprs.add(head, ty, operands),
        })
    }

    fn copy(&mut self, id: FunctionId, function: &Function) {
        let mut blocks = vec![self.frames[id.index()].start];
        blocks.extend(function.blocks[1..].iter().map(|_| self.builder.new_block()));
        let mut to_save = self.live_across_calls(id, function);
        for (block, &copy) in function.blocks.iter().zip(&blocks) {
            self.builder.place(copy);
            for statement in &block.statements {
                self.builder.span = statement.span;
                let value = match function.exprs.head(statement.value) {
                    Head::Call(callee) => {
                        let saved =
                            if self.graph.can_reenter(id, callee) { to_save.pop() } else { None };
                        self.call(id, function, statement, callee, &saved.unwrap_or_default())
                    }
                    _ => Some(self.import(id, function, statement.value)),
                };
                let target = statement.target.map(|target| self.global(id, target).into());
                value.into_iter().for_each(|value| self.builder.assign(target, value));
            }
            self.builder.span = block.span;
            let mut terminator = block.terminator.clone();
            terminator
                .value_mut()
                .into_iter()
                .for_each(|root| *root = self.import(id, function, *root));
            terminator
                .successors_mut()
                .iter_mut()
                .for_each(|target| *target = blocks[target.index()]);
            if let Terminator::Return(value) = terminator {
                if let Some(value) = value {
                    let result = self.result(function.result);
                    self.builder.set(result, value);
                }
                terminator = Terminator::Jump(self.frames[id.index()].exit);
            }
            self.builder.terminate(terminator);
        }
    }

    /// What each call that can re-enter the function must save, the last call first.
    fn live_across_calls(&self, id: FunctionId, function: &Function) -> Vec<Vec<GlobalId>> {
        if !self.graph.is_recursive(id) {
            return Vec::new();
        }
        let (liveness, frame, mut all) =
            (Liveness::new(function), &self.frames[id.index()], Vec::new());
        let pinned: Vec<LocalId> = liveness.always_live.iter().collect();
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let mut live = liveness.leaving(index);
            block.terminator.value().into_iter().for_each(|root| live.read(root, &function.exprs));
            for statement in block.statements.iter().rev() {
                live.overwrite(statement.target);
                if matches!(function.exprs.head(statement.value), Head::Call(callee) if self.graph.can_reenter(id, callee))
                {
                    let locals = live
                        .locals
                        .iter()
                        .chain(&pinned)
                        .map(|&local| self.global(id, local.into()));
                    all.push(locals.chain([frame.caller]).collect());
                }
                live.read(statement.value, &function.exprs);
            }
        }
        all
    }

    /// Gives the result, if the statement keeps it.
    fn call(
        &mut self,
        id: FunctionId,
        function: &Function,
        call: &Statement,
        callee: FunctionId,
        saved: &[GlobalId],
    ) -> Option<ExprId> {
        for &global in saved {
            let value = self.builder.get(global, self.globals[global.index()].ty);
            self.builder.push_value(value);
        }
        // A function that calls itself may still need its parameters for the later arguments.
        let mut stacked = saved.to_vec();
        for (position, &argument) in function.exprs.operands(call.value).iter().enumerate() {
            let (parameter, value) = (
                self.global(callee, LocalId::new(position).into()),
                self.import(id, function, argument),
            );
            if callee == id {
                self.builder.push_value(value);
                stacked.push(parameter);
            } else {
                self.builder.set(parameter, value);
            }
        }
        self.restore(&stacked[saved.len()..]);

        let (frame, back) = (&mut self.frames[callee.index()], self.builder.new_block());
        if !frame.has_one_caller {
            let number = self.builder.i32(frame.return_points.len() as i32);
            self.builder.set(frame.caller, number);
        }
        frame.return_points.push(back);
        self.builder.jump(frame.start);
        self.builder.place(back);
        self.restore(saved);
        let ty = function.exprs.ty(call.value);
        let result = call.target.map(|_| self.result(ty))?;
        Some(self.builder.get(result, ty))
    }

    fn restore(&mut self, pushed: &[GlobalId]) {
        for &global in pushed.iter().rev() {
            let value = self.builder.pop_value(self.globals[global.index()].ty);
            self.builder.set(global, value);
        }
    }

    fn write_returns(&mut self) {
        self.builder.span = Span::NONE;
        for frame in &self.frames {
            self.builder.place(frame.exit);
            let number = self.builder.get(frame.caller, Type::I32);
            self.builder.terminate(match frame.return_points[..] {
                // Nothing leads here, in the entry function.
                [] => Terminator::Jump(frame.exit),
                [only] => Terminator::Jump(only),
                _ => Terminator::Switch(number, frame.return_points[..].into()),
            });
        }
    }
}
