//! Functions and statements. What stands outside every function is the entry function.

use std::collections::VecDeque;

use toolkit_ir::{
    Builder, ExprId, FunctionId, LocalId, Op, Terminator, Type, Value, Var, Variable,
};
use toolkit_source::{Diagnostics, Span};

use super::bounds::Bounds;
use super::strings::{self, Strings};
use super::variables::{Variables, declared_type};
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower, Scopes};
use crate::mandrill::widths::{narrow, widen};
use crate::syntax::ast::{
    Declaration, Expr, ExprKind, Function, Literal, Name, Statement, StatementKind,
};

/// A recursion this deep works on the course's simulator.
const PROMISED_DEPTH: u64 = 100_000;

pub struct Lowerer<'s> {
    pub context: Context,
    pub variables: Variables<'s>,
    /// A name space of their own.
    pub functions: Scopes<'s, FunctionId>,
    pub strings: Strings,
    pub bounds: Bounds<'s>,
    /// The functions whose bodies are yet to come, in the order of the text.
    undefined: VecDeque<FunctionId>,
}

/// A function may be called before its definition, so all are declared first.
pub fn lower(items: &[Statement]) -> Result<Lowered, Diagnostics> {
    let mut lowerer = Lowerer {
        context: Context::new(),
        variables: Variables::new(),
        functions: Scopes::new(),
        strings: Strings::default(),
        bounds: Bounds::default(),
        undefined: VecDeque::new(),
    };
    for item in items {
        if let StatementKind::Function(function) = &item.kind {
            lowerer.declare_function(function);
        }
    }
    lowerer.statements(items);
    let Lowerer { mut context, bounds, .. } = lowerer;
    context.errors.found.extend(bounds.warnings());
    context.module.promised_depth = Some(PROMISED_DEPTH);
    context.finish(None)
}

impl<'s> Lowerer<'s> {
    /// An int result has 64 bits, since a returned value is not narrowed.
    fn declare_function(&mut self, function: &Function<'s>) {
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let Name { text, span } = parameter.name;
            parameters.push(Variable::new(text, declared_type(parameter)).at(span));
        }
        let result = if function.result.is_some() { Type::Ref } else { Type::I64 };
        let id = self.context.declare_function(function.name, parameters, result);
        self.functions.declare(function.name, id, &mut self.context.errors);
        self.undefined.push_back(id);
    }

    /// `write = value;`. Nobody could see the array of a literal, so it is not made.
    fn write(&mut self, value: &Expr<'s>) -> Option<()> {
        if let ExprKind::Literal(Literal::String(text), _) = &value.without_parentheses().kind {
            self.context.write_text(text.split('\0').next().unwrap_or_default());
            return Some(());
        }
        let value = self.stored(value)?;
        let builder = &mut self.context.builder;
        let op = if builder.ty(value) == Type::Ref { Op::WriteString } else { Op::WriteInt };
        builder.run_op(op, &[value]);
        Some(())
    }

    /// `put = value;`.
    fn put(&mut self, value: &Expr<'s>) -> Option<()> {
        let code = self.narrow_int(value)?;
        self.context.builder.run_op(Op::WriteCodePoint, &[code]);
        Some(())
    }

    /// `name[index] = value;`, in which the value is evaluated first.
    fn assign_element(&mut self, name: Name<'s>, index: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let value = self.narrow_int(value);
        let [array, index] = self.element(name, index)?;
        self.context.builder.run_op(Op::StoreHeap, &[value?, array, index]);
        Some(())
    }

    /// `name[] = source;`: reads a string, shares an array, or makes one of a given length.
    fn assign_array(&mut self, name: Name<'s>, source: &Expr<'s>) -> Option<()> {
        let value = if is_read(source) {
            Some(self.context.builder.op(Op::ReadToken, &[]))
        } else {
            self.stored(source)
        };
        let array = self.variables.expect(name, Type::Ref, &mut self.context)?.var;
        let mut value = value?;
        if self.context.builder.ty(value) != Type::Ref {
            self.bounds.made(array, value, source.span, &mut self.context);
            value = self.context.builder.op(Op::NewArray, &[value]);
        }
        self.set(array, value, source);
        Some(())
    }

    /// `name = source;`, which gives a new variable the type of its value.
    fn assign_variable(&mut self, name: Name<'s>, source: &Expr<'s>) -> Option<()> {
        let is_array = self.variables.known(name).is_some_and(|known| known.ty == Type::Ref);
        if is_array && is_read(source) {
            return self.assign_array(name, source);
        }
        let Some(value) = self.stored(source) else {
            self.variables.leave_untyped(name);
            return None;
        };
        let ty = self.context.builder.ty(value);
        let variable = self.variables.expect(name, ty, &mut self.context)?;
        self.set(variable.var, value, source);
        Some(())
    }

    /// Assigns `value`, which was made from `source`.
    fn set(&mut self, var: Var, value: ExprId, source: &Expr<'s>) {
        if let ExprKind::Literal(Literal::String(text), _) = &source.kind {
            let length = self.context.builder.i32(strings::length(text));
            self.bounds.made(var, length, source.span, &mut self.context);
        }
        self.bounds.assigned(var, &self.context);
        self.context.builder.set(var, value);
    }

    /// A value as a variable would hold it: a `ref` or an `i32`.
    fn stored(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(expr)?;
        let builder = &mut self.context.builder;
        Some(if builder.ty(value) == Type::Ref { value } else { narrow(builder, value) })
    }
}

impl<'s> Lower<'s> for Lowerer<'s> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        let value = self.int(condition)?;
        Some(self.context.truth(value))
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        match &target.kind {
            ExprKind::Name(Name { text: "write", .. }) => self.write(value),
            ExprKind::Name(Name { text: "put", .. }) => self.put(value),
            ExprKind::Name(name) => self.assign_variable(*name, value),
            ExprKind::Index(name, indices) => match indices.first() {
                Some(index) => self.assign_element(*name, index, value),
                None => self.assign_array(*name, value),
            },
            _ => unreachable!("the grammar has no such target"),
        }
    }

    fn declare(&mut self, declaration: &Declaration<'s>) -> Option<()> {
        self.variables.declare(declaration, &mut self.context);
        Some(())
    }

    /// The body is a scope inside that of the parameters.
    fn function(&mut self, function: &Function<'s>) {
        let id = self.undefined.pop_front().expect("every function has been declared");
        self.context.begin_function(id);
        self.enter_scope();
        for (index, parameter) in function.parameters.iter().enumerate() {
            let local = LocalId::new(index);
            let var = self.variables.parameter(parameter.name, local, &mut self.context);
            self.bounds.assigned(var, &self.context);
        }
        self.scoped(&function.body);
        self.leave_scope();
        self.context.end_function(function.end);
        zero_locals(self.context.module.function_mut(id));
    }

    fn enter_scope(&mut self) {
        self.variables.enter_scope();
    }

    fn leave_scope(&mut self) {
        self.variables.leave_scope();
    }

    fn leave_function(&mut self, value: Option<&Expr<'s>>, span: Span) {
        let value = value.expect("the grammar gives `return` a value");
        let result = match self.context.builder.function.result {
            Type::Void => {
                self.expr(value);
                self.context.errors.at(span, "`return` is outside any function")
            }
            Type::Ref => self.array(value),
            _ => self.int(value).map(|value| widen(&mut self.context.builder, value)),
        };
        self.context.builder.terminate(Terminator::Return(result));
    }
}

/// Only a bare `read` can read a string.
fn is_read(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Name(Name { text: "read", .. }))
}

/// A local is 0 or null when the call starts. Its declaration does nothing, even in a loop.
fn zero_locals(function: &mut toolkit_ir::Function) {
    let locals = function.parameter_count..function.locals.len();
    if locals.is_empty() {
        return;
    }
    Builder::prepend(function, |builder| {
        for index in locals {
            let ty = builder.function.locals[index].ty;
            let zero = builder.constant(ty, Value::ZERO);
            builder.set(LocalId::new(index), zero);
        }
    });
}
