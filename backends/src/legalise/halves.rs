//! Keeps every `i64` in two `i32` variables. A function gives back the low half, and leaves the
//! high one in a global.
//!
//! Without 64-bit arithmetic, library routines have already taken its place, and the halves are
//! the plain bits. With it, only variables are narrow; the value is then `high * 2^32 + low` with
//! a signed low half, since that needs no bit operations.

use toolkit_ir::transform::hoist;
use toolkit_ir::{
    Builder, Effects, ExprId, Function, GlobalId, Head, LocalId, Module, Op, Statement, Terminator,
    Type, Value, Var, Variable,
};

use super::Context;
use crate::Feature;

const HALF: i64 = 1 << 32;

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::I64 | Type::I64Array)
}

/// Narrows a wide variable to its low half, and gives its high half.
fn split(variable: &mut Variable) -> Option<Variable> {
    variable.ty = match variable.ty {
        Type::I64 => Type::I32,
        Type::I64Array => Type::I32Array,
        _ => return None,
    };
    let name =
        if variable.name.is_empty() { String::new() } else { format!("{}.high", variable.name) };
    Some(Variable { name, ..variable.clone() })
}

pub fn run(module: &mut Module, context: &mut Context) {
    let has_arithmetic = context.capabilities.has(Feature::I64);
    let is_lone = module.functions.len() == 1;
    let mut variables = module.globals.iter().chain(&module.functions[0].locals);
    let is_needless = match has_arithmetic {
        true => {
            is_lone && variables.all(|variable| !is_wide(variable.ty) && variable.length.is_none())
        }
        false => {
            !module.functions.iter().any(|function| {
                function.exprs.has_type(is_wide)
                    || function.locals.iter().any(|local| is_wide(local.ty))
            }) && variables.all(|variable| !is_wide(variable.ty))
        }
    };
    if is_needless {
        return;
    }
    context.changed = true;
    let highs: Vec<Option<Variable>> = module.globals.iter_mut().map(split).collect();
    let globals: Vec<Option<GlobalId>> =
        highs.into_iter().map(|high| Some(module.add_global(high?))).collect();
    let returns_wide = module.functions.iter().any(|function| function.result == Type::I64);
    let high_result = if returns_wide {
        module.add_global(Variable::new("_high", Type::I32))
    } else {
        GlobalId(0)
    };
    let loads_are_calls = !context.capabilities.has(Feature::IndexedMemory);
    for function in &mut module.functions {
        // What is left in the trees can then be evaluated twice, and no later pass needs to put
        // a 64-bit operand aside.
        hoist(function, |exprs, id| {
            let own = exprs.own_effects(exprs.head(id), exprs.ty(id), exprs.operands(id));
            exprs.ty(id) != Type::Void && own.contains(Effects::WRITES)
                || loads_are_calls && exprs.head(id) == Head::Op(Op::Load)
        });
        let locals = split_locals(function);
        Builder::rebuild(function, |builder, mut block| {
            let mut splitter = Splitter {
                builder,
                has_arithmetic,
                globals: &globals,
                locals: &locals,
                high_result,
            };
            block.statements.iter().for_each(|statement| splitter.statement(statement));
            splitter.builder.span = block.span;
            match &mut block.terminator {
                Terminator::Return(Some(result)) if splitter.builder.ty(*result) == Type::I64 => {
                    let [low, high] = splitter.halves(*result);
                    splitter.builder.set(high_result, high);
                    *result = low;
                }
                other => {
                    other.value_mut().into_iter().for_each(|value| *value = splitter.tree(*value))
                }
            }
            builder.terminate(block.terminator);
        });
    }
}

/// Gives the new number of each local. A high half follows its low half.
fn split_locals(function: &mut Function) -> Vec<LocalId> {
    let parameters = std::mem::take(&mut function.parameter_count);
    let old = std::mem::take(&mut function.locals);
    if function.result == Type::I64 {
        function.result = Type::I32;
    }
    let renumber = |(index, mut local): (usize, Variable)| {
        let high = split(&mut local);
        let low = function.add_local(local);
        function.locals.extend(high);
        if index < parameters {
            function.parameter_count = function.locals.len();
        }
        low
    };
    old.into_iter().enumerate().map(renumber).collect()
}

struct Splitter<'s> {
    builder: &'s mut Builder,
    has_arithmetic: bool,
    /// The high half of each global.
    globals: &'s [Option<GlobalId>],
    locals: &'s [LocalId],
    high_result: GlobalId,
}

impl Splitter<'_> {
    /// The variable itself, and what is its high half if it is wide.
    fn variables(&self, var: Var) -> [Var; 2] {
        match var {
            Var::Local(local) => {
                [0, 1].map(|half| LocalId(self.locals[local.index()].0 + half).into())
            }
            Var::Global(global) => [var, self.globals[global.index()].map_or(var, Var::Global)],
        }
    }

    fn statement(&mut self, &Statement { target, value, span }: &Statement) {
        self.builder.span = span;
        let targets = target.map(|target| self.variables(target));
        match (self.builder.head(value), self.builder.operands(value), targets) {
            (Head::Op(Op::Store), &[array, index, element], _)
                if self.builder.ty(element) == Type::I64 =>
            {
                let (arrays, index) = (self.halves(array), self.reusable(index));
                for (array, half) in arrays.into_iter().zip(self.halves(element)) {
                    self.builder.run_op(Op::Store, &[array, index, half]);
                }
            }
            _ if self.builder.ty(value) != Type::I64 => {
                let value = self.tree(value);
                self.builder.assign(targets.map(|both| both[0]), value);
            }
            (Head::Call(_), ..) => {
                let call = self.call(value, Type::I32);
                self.builder.assign(targets.map(|both| both[0]), call);
                let high = self.builder.get(self.high_result, Type::I32);
                targets.into_iter().for_each(|both| self.builder.set(both[1], high));
            }
            _ => {
                for (position, half) in self.halves(value).into_iter().enumerate() {
                    self.builder.assign(targets.map(|both| both[position]), half);
                }
            }
        }
    }

    fn call(&mut self, call: ExprId, ty: Type) -> ExprId {
        let mut arguments = Vec::new();
        for argument in self.builder.operands(call).to_vec() {
            match self.builder.ty(argument) {
                Type::I64 => arguments.extend(self.halves(argument)),
                _ => arguments.push(self.tree(argument)),
            }
        }
        let head = self.builder.head(call);
        self.builder.add(head, ty, &arguments)
    }

    /// A tree that is not stored in halves. It is wide only on a machine with the arithmetic.
    fn tree(&mut self, id: ExprId) -> ExprId {
        let (ty, operands) = (self.builder.ty(id), self.builder.operands(id).to_vec());
        let is_stored = |builder: &Builder, id| {
            builder.ty(id) == Type::I64
                && matches!(builder.head(id), Head::Get(_) | Head::Op(Op::Load))
        };
        match self.builder.head(id) {
            _ if is_stored(self.builder, id) => {
                let [low, high] = self.halves(id).map(|half| self.builder.op(Op::ToI64, &[half]));
                let high = self.builder.op_const(Op::Mul, high, HALF);
                self.builder.op(Op::Add, &[high, low])
            }
            Head::Get(var) => {
                let [var, _] = self.variables(var);
                self.builder.get(var, ty)
            }
            Head::Call(_) => self.call(id, ty),
            Head::Op(op @ (Op::ToI32 | Op::High))
                if is_stored(self.builder, operands[0])
                    || !self.has_arithmetic && self.builder.ty(operands[0]) == Type::I64 =>
            {
                self.halves(operands[0])[usize::from(op == Op::High)]
            }
            _ => {
                let operands: Vec<ExprId> =
                    operands.into_iter().map(|operand| self.tree(operand)).collect();
                self.builder.with_operands(id, &operands)
            }
        }
    }

    /// A narrow tree as a leaf that assigning to a wide variable cannot change.
    fn reusable(&mut self, id: ExprId) -> ExprId {
        let value = self.tree(id);
        if self.builder.operands(id).is_empty() { value } else { self.builder.save(value) }
    }

    /// The low and the high half. Assigning the one does not disturb the other.
    fn halves(&mut self, id: ExprId) -> [ExprId; 2] {
        let ty = self.builder.ty(id);
        match (self.builder.head(id), &self.builder.operands(id).to_vec()[..]) {
            (Head::Const(Value(whole)), _) => {
                let borrowed = if self.has_arithmetic { whole as i32 } else { 0 };
                [whole, whole.wrapping_sub(borrowed.into()) >> 32]
                    .map(|half| self.builder.i32(half as i32))
            }
            (Head::Get(var), _) => {
                let narrow = if ty == Type::I64 { Type::I32 } else { Type::I32Array };
                self.variables(var).map(|half| self.builder.get(half, narrow))
            }
            (Head::Op(Op::Load), &[array, index]) => {
                let index = self.reusable(index);
                self.halves(array).map(|array| self.builder.op(Op::Load, &[array, index]))
            }
            (Head::Op(Op::Join), &[high, low]) => [low, high].map(|half| self.reusable(half)),
            (Head::Op(Op::ToI64), &[narrow]) => {
                let low = self.reusable(narrow);
                self.widen(low)
            }
            _ => {
                let whole = self.tree(id);
                let low = self.builder.op(Op::ToI32, &[whole]);
                let low = self.builder.save(low);
                let widened = self.builder.op(Op::ToI64, &[low]);
                let rest = self.builder.op(Op::Sub, &[whole, widened]);
                let high = self.builder.op_const(Op::Div, rest, HALF);
                let high = self.builder.op(Op::ToI32, &[high]);
                [low, self.builder.save(high)]
            }
        }
    }

    fn widen(&mut self, low: ExprId) -> [ExprId; 2] {
        let builder = &mut *self.builder;
        if builder.ty(low) == Type::Bool {
            return [builder.op(Op::ToI32, &[low]), builder.i32(0)];
        }
        if self.has_arithmetic {
            return [low, builder.i32(0)];
        }
        let is_negative = builder.op_const(Op::Lt, low, 0);
        let sign = builder.op(Op::ToI32, &[is_negative]);
        [low, builder.op(Op::Neg, &[sign])]
    }
}
