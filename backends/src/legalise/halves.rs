//! Integer expansion: keeps every `i64` in two `i32` variables, as a 32-bit machine does with a
//! pair of registers. A function gives back the low half, and leaves the high one in a global.
//!
//! ```text
//! var x: i64                      var x: i32
//!                                 var x.high: i32
//! x = @_add_i64(x, 1L)    =>      x = @_add_i64(x, x.high, 1, 0)
//!                                 x.high = @_high
//! ```
//!
//! On a machine without 64-bit arithmetic, library routines have already taken its place, and the
//! halves are the plain bits. On one that has it, only variables are narrow. The value is then
//! `high * 2^32 + low` with a signed low half, since that needs no bit operations.
//!
//! A tree may now be evaluated once for each half. That is safe because whatever writes, calls or
//! reads input is first given a statement of its own.

use toolkit_ir::transform::hoist;
use toolkit_ir::{
    Block, Builder, Effects, ExprId, Function, GlobalId, Head, LocalId, Module, Op, Statement,
    Terminator, Type, Value, Var, Variable,
};

use super::context::Context;
use crate::capabilities::{Capabilities, Feature};

/// What one of the high half is worth.
const HIGH_UNIT: i64 = 1 << 32;

/// The two parts of a wide value or array.
#[derive(Clone, Copy)]
struct Halves {
    low: ExprId,
    high: ExprId,
}

pub fn run(module: &mut Module, context: &mut Context) {
    let has_arithmetic = context.machine.has(Feature::I64);
    if is_needless(module, context.machine) {
        return;
    }
    context.has_new_code = true;
    let mut high_globals = Vec::new();
    for index in 0..module.globals.len() {
        let high = split_variable(&mut module.globals[index]);
        high_globals.push(high.map(|high| module.add_global(high)));
    }
    let mut high_result = None;
    if module.functions.iter().any(|function| function.result == Type::I64) {
        high_result = Some(module.add_global(Variable::new("_high", Type::I32)));
    }
    // `cells` will turn loads into calls, and no 64-bit operand may be waiting across a call.
    let loads_are_calls = !context.machine.has(Feature::IndexedMemory);
    for function in &mut module.functions {
        hoist(function, |exprs, id| {
            let own = exprs.own_effects(exprs.head(id), exprs.ty(id), exprs.operands(id));
            exprs.ty(id) != Type::Void && own.contains(Effects::WRITES)
                || loads_are_calls && exprs.head(id) == Head::Op(Op::Load)
        });
        let new_locals = split_signature_and_locals(function);
        Builder::rebuild(function, |builder, block| {
            let mut splitter = Splitter {
                builder,
                has_arithmetic,
                high_globals: &high_globals,
                new_locals: &new_locals,
                high_result,
            };
            splitter.block(block);
        });
    }
}

/// With the arithmetic, a wide value may stay on the stack unless a call or a load would spill it.
/// A machine's own calls and loads do not, and then a result stays whole too.
fn is_needless(module: &Module, machine: &Capabilities) -> bool {
    if module.variables().any(|variable| is_wide(variable.ty)) {
        false
    } else if machine.has(Feature::I64) {
        let has_arrays = module.variables().any(|variable| variable.length.is_some());
        machine.keeps_i64_on_stack() || module.functions.len() == 1 && !has_arrays
    } else {
        !module.functions.iter().any(|function| function.exprs.has_type(is_wide))
    }
}

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::I64 | Type::I64Array)
}

/// Narrows a wide variable to its low half, and gives its high half.
fn split_variable(variable: &mut Variable) -> Option<Variable> {
    variable.ty = match variable.ty {
        Type::I64 => Type::I32,
        Type::I64Array => Type::I32Array,
        _ => return None,
    };
    let name =
        if variable.name.is_empty() { String::new() } else { format!("{}.high", variable.name) };
    Some(Variable { name, ..variable.clone() })
}

/// Gives the new id of each local. A high half follows its low half.
fn split_signature_and_locals(function: &mut Function) -> Vec<LocalId> {
    if function.result == Type::I64 {
        function.result = Type::I32;
    }
    let old_parameter_count = function.parameter_count;
    let mut new_ids = Vec::new();
    for (index, mut local) in std::mem::take(&mut function.locals).into_iter().enumerate() {
        let high = split_variable(&mut local);
        new_ids.push(function.add_local(local));
        function.locals.extend(high);
        if index < old_parameter_count {
            function.parameter_count = function.locals.len();
        }
    }
    new_ids
}

struct Splitter<'s> {
    builder: &'s mut Builder,
    has_arithmetic: bool,
    /// For each global that was wide, its high half.
    high_globals: &'s [Option<GlobalId>],
    new_locals: &'s [LocalId],
    high_result: Option<GlobalId>,
}

impl Splitter<'_> {
    /// What a variable is now called; for a wide one, its low half.
    fn low_variable(&self, var: Var) -> Var {
        match var {
            Var::Local(local) => self.new_locals[local.index()].into(),
            Var::Global(_) => var,
        }
    }

    fn high_variable(&self, var: Var) -> Var {
        match var {
            Var::Local(local) => LocalId(self.new_locals[local.index()].0 + 1).into(),
            Var::Global(global) => self.high_globals[global.index()].expect("it was wide").into(),
        }
    }

    fn high_result(&self) -> GlobalId {
        self.high_result.expect("some function returns an i64")
    }

    fn block(&mut self, mut block: Block) {
        for statement in block.statements {
            self.statement(statement);
        }
        self.builder.span = block.span;
        if let Terminator::Return(Some(result)) = &mut block.terminator
            && self.builder.ty(*result) == Type::I64
        {
            let Halves { low, high } = self.halves(*result);
            self.builder.set(self.high_result(), high);
            *result = low;
        } else if let Some(value) = block.terminator.value_mut() {
            *value = self.whole(*value);
        }
        self.builder.terminate(block.terminator);
    }

    fn statement(&mut self, Statement { target, value, span }: Statement) {
        self.builder.span = span;
        let low_target = target.map(|target| self.low_variable(target));
        if let Some((Op::Store, &[array, index, element])) = self.builder.as_op(value)
            && self.builder.ty(element) == Type::I64
        {
            let array = self.halves(array);
            let index = self.reusable(index);
            let element = self.halves(element);
            self.builder.run_op(Op::Store, &[array.low, index, element.low]);
            self.builder.run_op(Op::Store, &[array.high, index, element.high]);
        } else if self.builder.ty(value) != Type::I64 {
            let value = self.whole(value);
            self.builder.assign(low_target, value);
        } else if let Head::Call(_) = self.builder.head(value) {
            let call = self.call(value, Type::I32);
            self.builder.assign(low_target, call);
            if let Some(target) = target {
                let high_result = self.high_result();
                let high = self.builder.get(high_result, Type::I32);
                self.builder.set(self.high_variable(target), high);
            }
        } else {
            let Halves { low, high } = self.halves(value);
            self.builder.assign(low_target, low);
            self.builder.assign(target.map(|target| self.high_variable(target)), high);
        }
    }

    /// Passes each wide argument as two. `ty` is the type that the callee now returns.
    fn call(&mut self, call: ExprId, ty: Type) -> ExprId {
        let mut arguments = Vec::new();
        for argument in self.builder.operands(call).to_vec() {
            if is_wide(self.builder.ty(argument)) {
                let Halves { low, high } = self.halves(argument);
                arguments.extend([low, high]);
            } else {
                arguments.push(self.whole(argument));
            }
        }
        let head = self.builder.head(call);
        self.builder.add(head, ty, &arguments)
    }

    /// Whether the node reads a variable or an element that is now in halves.
    fn reads_halves(&self, id: ExprId) -> bool {
        self.builder.ty(id) == Type::I64
            && matches!(self.builder.head(id), Head::Get(_) | Head::Op(Op::Load))
    }

    /// A tree as one value, which is wide only on a machine with the arithmetic.
    fn whole(&mut self, id: ExprId) -> ExprId {
        if self.reads_halves(id) {
            let Halves { low, high } = self.halves(id);
            let low = self.builder.op(Op::ToI64, &[low]);
            let high = self.builder.op(Op::ToI64, &[high]);
            let high = self.builder.op_const(Op::Mul, high, HIGH_UNIT);
            return self.builder.op(Op::Add, &[high, low]);
        }
        let ty = self.builder.ty(id);
        let mut operands = self.builder.operands(id).to_vec();
        let is_in_halves = |operand| {
            self.reads_halves(operand)
                || !self.has_arithmetic && self.builder.ty(operand) == Type::I64
        };
        match self.builder.head(id) {
            Head::Get(var) => {
                let var = self.low_variable(var);
                self.builder.get(var, ty)
            }
            Head::Call(_) => self.call(id, ty),
            Head::Op(Op::ToI32) if is_in_halves(operands[0]) => self.halves(operands[0]).low,
            Head::Op(Op::High) if is_in_halves(operands[0]) => self.halves(operands[0]).high,
            _ => {
                for operand in &mut operands {
                    *operand = self.whole(*operand);
                }
                self.builder.with_operands(id, &operands)
            }
        }
    }

    /// A narrow tree as a leaf that assigning to a wide variable cannot change.
    fn reusable(&mut self, id: ExprId) -> ExprId {
        let value = self.whole(id);
        if self.builder.operands(id).is_empty() { value } else { self.builder.save(value) }
    }

    /// A wide tree as two narrow ones. Assigning the low one does not disturb the high one.
    fn halves(&mut self, id: ExprId) -> Halves {
        match (self.builder.head(id), self.builder.operands(id)) {
            (Head::Const(Value(whole)), _) => {
                // A low half that counts as negative must be made up for in the high one.
                let signed_low = if self.has_arithmetic { whole as i32 } else { 0 };
                let high = whole.wrapping_sub(signed_low.into()) >> 32;
                Halves { low: self.builder.i32(whole as i32), high: self.builder.i32(high as i32) }
            }
            (Head::Get(var), _) => {
                let ty = if self.builder.ty(id) == Type::I64 { Type::I32 } else { Type::I32Array };
                let (low, high) = (self.low_variable(var), self.high_variable(var));
                Halves { low: self.builder.get(low, ty), high: self.builder.get(high, ty) }
            }
            (Head::Op(Op::Load), &[array, index]) => {
                let index = self.reusable(index);
                let array = self.halves(array);
                Halves {
                    low: self.builder.op(Op::Load, &[array.low, index]),
                    high: self.builder.op(Op::Load, &[array.high, index]),
                }
            }
            (Head::Op(Op::Join), &[high, low]) => {
                Halves { low: self.reusable(low), high: self.reusable(high) }
            }
            (Head::Op(Op::ToI64), &[narrow]) => {
                let low = self.reusable(narrow);
                self.widen(low)
            }
            _ => self.take_apart(id),
        }
    }

    /// Computes a value in 64 bits. Without its low half it is a multiple of 2^32, so the division
    /// that gives the high half is exact.
    fn take_apart(&mut self, id: ExprId) -> Halves {
        let whole = self.whole(id);
        let low = self.builder.op(Op::ToI32, &[whole]);
        let low = self.builder.save(low);
        let widened = self.builder.op(Op::ToI64, &[low]);
        let rest = self.builder.op(Op::Sub, &[whole, widened]);
        let high = self.builder.op_const(Op::Div, rest, HIGH_UNIT);
        let high = self.builder.op(Op::ToI32, &[high]);
        Halves { low, high: self.builder.save(high) }
    }

    /// Sign extension of a `bool` or an `i32`.
    fn widen(&mut self, low: ExprId) -> Halves {
        let builder = &mut *self.builder;
        if builder.ty(low) == Type::Bool {
            return Halves { low: builder.op(Op::ToI32, &[low]), high: builder.i32(0) };
        }
        if self.has_arithmetic {
            return Halves { low, high: builder.i32(0) };
        }
        let is_negative = builder.op_const(Op::Lt, low, 0);
        let sign = builder.op(Op::ToI32, &[is_negative]);
        Halves { low, high: builder.op(Op::Neg, &[sign]) }
    }
}
