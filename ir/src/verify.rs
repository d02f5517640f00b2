//! Checks that a module is well formed:
//!
//! - every variable, function and block that is named exists;
//! - operands, arguments, assignments, conditions and results have the right types;
//! - an array is a parameter or is owned by its variable, and no such variable is assigned;
//! - `clear` names an owned array, and the length in `check_index` is quiet;
//! - `exit` and faults stand only at the root of a `stop`;
//! - the entry function takes nothing, never returns and is never called.

use std::cell::Cell;
use std::fmt;

use toolkit_source::Span;

use crate::{Block, ExprId, Function, Head, Module, Op, Terminator, Type, Var, Variable, text};

/// The first rule that a module breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// Names the rule, and the function if it is one function's fault.
    pub message: String,
    /// The statement or declaration, as far as the module records places.
    pub span: Span,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Checks every rule above.
pub fn verify(module: &Module) -> Result<(), Violation> {
    let broken = |message: &str, span| Err(Violation { message: message.to_owned(), span });
    let Some(entry) = module.functions.get(module.entry.index()) else {
        return broken("there is no entry function", Span::NONE);
    };
    let returns =
        entry.blocks.iter().any(|block| matches!(block.terminator, Terminator::Return(_)));
    if entry.parameter_count > 0 || returns {
        return broken("the entry function takes or returns", entry.span);
    }
    if let Some(global) = module.globals.iter().find(|global| !has_storage(global)) {
        return broken("a global has no storage", global.span);
    }
    for function in &module.functions {
        let checker = Checker::new(module, function);
        if let Err(cause) = checker.function() {
            return broken(&format!("in @{}: {cause}", function.name), checker.span.get());
        }
    }
    Ok(())
}

/// In a debug build, blames the pass that has just run for a malformed module.
pub fn assert_valid(module: &Module, pass: &str) {
    if cfg!(debug_assertions)
        && let Err(cause) = verify(module)
    {
        panic!("after `{pass}`: {cause}\n{}", text::print(module));
    }
}

/// Likewise for a pass that changed one function.
pub(crate) fn assert_valid_function(module: &Module, id: crate::FunctionId, pass: &str) {
    if cfg!(debug_assertions) && Checker::new(module, module.function(id)).function().is_err() {
        assert_valid(module, pass);
    }
}

fn ensure(holds: bool, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause.to_owned()) }
}

fn has_storage(variable: &Variable) -> bool {
    variable.ty != Type::Void && variable.ty.element().is_some() == variable.length.is_some()
}

struct Checker<'m> {
    module: &'m Module,
    function: &'m Function,
    /// What is being checked.
    span: Cell<Span>,
}

impl<'m> Checker<'m> {
    fn new(module: &'m Module, function: &'m Function) -> Checker<'m> {
        Checker { module, function, span: Cell::new(function.span) }
    }

    fn function(&self) -> Result<(), String> {
        let (parameters, locals) = self.function.locals.split_at(self.function.parameter_count);
        let is_value =
            |parameter: &Variable| parameter.ty != Type::Void && parameter.length.is_none();
        ensure(parameters.iter().all(is_value), "a parameter is void or owns an array")?;
        ensure(locals.iter().all(has_storage), "a local has no storage")?;
        ensure(self.function.result.element().is_none(), "the result is an array")?;
        ensure(!self.function.blocks.is_empty(), "there is no body")?;
        self.function.blocks.iter().try_for_each(|block| self.block(block))
    }

    fn block(&self, block: &Block) -> Result<(), String> {
        for statement in &block.statements {
            self.span.set(statement.span);
            let ty = self.value(statement.value)?;
            if let Some(target) = statement.target {
                ensure(self.variable(target)?.ty == ty, "an assignment has the wrong type")?;
                ensure(ty.element().is_none(), "an array variable is assigned")?;
            }
        }
        self.span.set(block.span);
        let exists = block.terminator.successors().iter();
        let exists = exists.map(|target| target.index()).all(|at| at < self.function.blocks.len());
        ensure(exists, "a jump leaves the function")?;
        let expect = |value, ty, cause| ensure(self.value(value)? == ty, cause);
        match block.terminator {
            Terminator::Jump(_) => Ok(()),
            Terminator::Branch(value, _) => expect(value, Type::Bool, "a condition is not bool"),
            Terminator::Switch(value, _) => expect(value, Type::I32, "a switch is not on an i32"),
            Terminator::Return(None) => ensure(self.function.result == Type::Void, "no result"),
            Terminator::Return(Some(value)) => {
                ensure(self.function.result != Type::Void, "a void function gives a result")?;
                expect(value, self.function.result, "a result has the wrong type")
            }
            Terminator::Stop(value) => {
                ensure(self.stops(value), "`stop` needs an exit or a fault")?;
                self.node(value).map(drop)
            }
        }
    }

    fn stops(&self, id: ExprId) -> bool {
        matches!(self.function.exprs.head(id), Head::Op(Op::Exit) | Head::Fault(_))
    }

    fn value(&self, id: ExprId) -> Result<Type, String> {
        ensure(!self.stops(id), "an exit or a fault stands outside `stop`")?;
        self.node(id)
    }

    fn node(&self, id: ExprId) -> Result<Type, String> {
        let exprs = &self.function.exprs;
        let operands = exprs.operands(id);
        let mut types = Vec::new();
        for &operand in operands {
            types.push(self.value(operand)?);
        }
        let ty = self.result(id, &types)?;
        ensure(ty == Some(exprs.ty(id)), "an expression has the wrong type or operands")?;
        match exprs.as_op(id) {
            Some((Op::CheckIndex, &[_, length])) => {
                ensure(exprs.effects(length).is_quiet(), "a length has effects")?;
            }
            Some((Op::Clear, &[array])) => {
                let owner = exprs.as_var(array).map(|var| self.variable(var)).transpose()?;
                ensure(
                    owner.is_some_and(|owner| owner.length.is_some()),
                    "`clear` needs an owner",
                )?;
            }
            _ => {}
        }
        Ok(exprs.ty(id))
    }

    fn result(&self, id: ExprId, operands: &[Type]) -> Result<Option<Type>, String> {
        let ty = self.function.exprs.ty(id);
        Ok(match self.function.exprs.head(id) {
            Head::Const(_) => Type::SCALARS.contains(&ty).then_some(ty),
            Head::Get(var) => Some(self.variable(var)?.ty),
            Head::Op(op) => op.result(operands),
            Head::Text(_) => Some(Type::Void),
            Head::Fault(trap) => {
                (operands == vec![Type::I32; trap.operand_count()]).then_some(Type::Void)
            }
            Head::Call(callee) => {
                ensure(callee != self.module.entry, "the entry function is called")?;
                let callee = self.module.functions.get(callee.index()).ok_or("no such function")?;
                let parameters = callee.parameters().iter().map(|parameter| &parameter.ty);
                parameters.eq(operands).then_some(callee.result)
            }
        })
    }

    fn variable(&self, var: Var) -> Result<&Variable, String> {
        let variable = match var {
            Var::Local(local) => self.function.locals.get(local.index()),
            Var::Global(global) => self.module.globals.get(global.index()),
        };
        Ok(variable.ok_or("no such variable")?)
    }
}
