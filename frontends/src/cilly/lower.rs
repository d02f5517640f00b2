//! Declarations, functions and statements.

use toolkit_ir::{ExprId, FunctionId, LocalId, Type, Var, Variable};
use toolkit_source::{Diagnostics, Span};

use super::captures::Captures;
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower, Scopes};
use crate::syntax::ast::{Declaration, Expr, ExprKind, Function, Statement, StatementKind};

/// What the course's VM manages.
const RECURSION_DEPTH: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub struct Binding {
    pub var: Var,
    /// The function that declares it.
    pub owner: FunctionId,
    pub constant: bool,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Print,
    GetInt,
    Defined(FunctionId),
}

pub struct Lowerer<'s> {
    pub context: Context,
    pub variables: Scopes<'s, Binding>,
    pub functions: Scopes<'s, Callee>,
    pub captures: Captures,
}

/// Initialisers see every function but only earlier globals; function bodies see everything.
pub fn lower(items: &[Statement]) -> Result<Lowered, Diagnostics> {
    let mut lowerer = Lowerer {
        context: Context::new(),
        variables: Scopes::new(),
        functions: Scopes::with_library([("print", Callee::Print), ("getint", Callee::GetInt)]),
        captures: Captures::default(),
    };
    let (mut functions, mut globals) = (Vec::new(), Vec::new());
    for item in items {
        match &item.kind {
            StatementKind::Function(function) => {
                functions.push((lowerer.announce(function), function))
            }
            _ => globals.push(item),
        }
    }
    for global in globals {
        lowerer.statement(global);
    }
    for (id, function) in functions {
        lowerer.define(id, function);
    }

    let Lowerer { mut context, functions, .. } = lowerer;
    context.module.promised_depth = Some(RECURSION_DEPTH);
    match functions.get("main") {
        Some((&Callee::Defined(main), _)) if context.module.function(main).parameter_count == 0 => {
            let call = context.call_main(main);
            context.builder.run(call);
            Some(())
        }
        Some((_, span)) => context.errors.main_has_parameters(span),
        None => context.no_main(),
    };
    context.finish(None)
}

fn variable(declaration: &Declaration) -> Variable {
    Variable::new(declaration.name.text, Type::I32).at(declaration.name.span)
}

impl<'s> Lowerer<'s> {
    /// Makes a function callable, before its body is lowered.
    fn announce(&mut self, function: &Function<'s>) -> FunctionId {
        let parameters = function.parameters.iter().map(variable).collect();
        let result = function.result.map_or(Type::Void, |_| Type::I32);
        let id = self.context.declare_function(function.name, parameters, result);
        match self.functions.get(function.name.text) {
            // Not even a nested function may hide the library's.
            Some((Callee::Print | Callee::GetInt, _)) => {
                self.context.errors.duplicate(function.name, Span::NONE)
            }
            _ => {
                self.functions.declare(function.name, Callee::Defined(id), &mut self.context.errors)
            }
        }
        id
    }

    fn define(&mut self, id: FunctionId, function: &Function<'s>) {
        self.context.begin_function(id);
        self.variables.enter();
        for (index, parameter) in function.parameters.iter().enumerate() {
            self.bind(parameter, LocalId::new(index).into());
        }
        self.scoped(&function.body);
        self.variables.leave();
        self.context.end_function(function.end);
        self.captures.release(self.context.module.function_mut(id), id);
    }

    fn bind(&mut self, declaration: &Declaration<'s>, var: Var) {
        let binding = Binding { var, owner: self.context.function, constant: declaration.constant };
        self.variables.declare(declaration.name, binding, &mut self.context.errors);
    }
}

impl<'s> Lower<'s> for Lowerer<'s> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn enter_scope(&mut self) {
        self.variables.enter();
        self.functions.enter();
    }

    fn leave_scope(&mut self) {
        self.variables.leave();
        self.functions.leave();
    }

    fn function(&mut self, function: &Function<'s>) {
        let id = self.announce(function);
        self.define(id, function);
    }

    fn declare(&mut self, declaration: &Declaration<'s>) -> Option<()> {
        // The name is not visible in its own initialiser.
        let value = self.integer(declaration.value.as_ref()?);
        let var = self.context.declare_variable(variable(declaration));
        self.bind(declaration, var);
        self.context.builder.set(var, value?);
        Some(())
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        self.truth(condition)
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let ExprKind::Name(name) = target.kind else { return None };
        let value = self.integer(value);
        let var = self.variable(name)?;
        if let Some((Binding { constant: true, .. }, declared)) = self.variables.get(name.text) {
            return self.context.errors.assigns_constant(name, declared);
        }
        self.context.builder.set(var, value?);
        Some(())
    }

    fn discard(&mut self, value: &Expr<'s>) -> Option<()> {
        let value = match &value.without_parentheses().kind {
            ExprKind::Call(name, arguments) if name.text == "print" => {
                return self.print(arguments);
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments)?,
            _ => self.integer(value)?,
        };
        self.context.builder.run(value);
        Some(())
    }

    fn result(&mut self, value: &Expr<'s>) -> Option<ExprId> {
        self.integer(value)
    }
}
