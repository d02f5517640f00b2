//! Checks that a module is well formed:
//!
//! - every variable, function and block that is named exists;
//! - operands, arguments, assignments, conditions and results have the right types;
//! - an array is a parameter or is owned by its variable, and no such variable is assigned;
//! - `clear` names an owned array, and the length in `check_index` neither writes nor faults;
//! - `allocate` and `release` name a global array of length 0;
//! - the only constant `ref` is null, and no operation makes one from a number;
//! - `exit` and faults stand only at the root of a `stop`;
//! - the entry function takes nothing, never returns and is never called.

use std::fmt;

use toolkit_source::Span;

use crate::expr::Head;
use crate::function::{Block, Function, Statement, Terminator};
use crate::ids::ExprId;
use crate::module::Module;
use crate::op::Op;
use crate::types::{Type, Value};
use crate::variable::{Var, Variable};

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

/// Checks that names exist, types agree, and arrays, exits and the entry function are used rightly.
pub fn verify(module: &Module) -> Result<(), Violation> {
    let broken = |message: &str, span| Err(Violation { message: message.to_owned(), span });
    let Some(entry) = module.functions.get(module.entry.index()) else {
        return broken("there is no entry function", Span::NONE);
    };
    let returns = |block: &Block| matches!(block.terminator, Terminator::Return(_));
    if entry.parameter_count > 0 || entry.result != Type::Void || entry.blocks.iter().any(returns) {
        return broken("the entry function takes or returns", entry.span);
    }
    if let Some(global) = module.globals.iter().find(|global| !has_storage(global)) {
        return broken("a global has no storage", global.span);
    }
    for function in &module.functions {
        verify_function(module, function)?;
    }
    Ok(())
}

/// The rules that concern one function.
pub(crate) fn verify_function(module: &Module, function: &Function) -> Result<(), Violation> {
    let at = |span: Span| {
        move |cause: &str| Violation { message: format!("in @{}: {cause}", function.name), span }
    };
    let checker = Checker { module, function };
    checker.declarations().map_err(at(function.span))?;
    for block in &function.blocks {
        for statement in &block.statements {
            checker.statement(statement).map_err(at(statement.span))?;
        }
        checker.terminator(&block.terminator).map_err(at(block.span))?;
    }
    Ok(())
}

/// The error is the rule that is broken.
type Checked<T> = Result<T, &'static str>;

fn ensure(holds: bool, cause: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(cause) }
}

/// A scalar, or the owner of an array.
fn has_storage(variable: &Variable) -> bool {
    variable.ty != Type::Void && variable.ty.element().is_some() == variable.length.is_some()
}

struct Checker<'m> {
    module: &'m Module,
    function: &'m Function,
}

impl Checker<'_> {
    fn declarations(&self) -> Checked<()> {
        let (parameters, locals) = self.function.locals.split_at(self.function.parameter_count);
        let is_value =
            |parameter: &Variable| parameter.ty != Type::Void && parameter.length.is_none();
        ensure(parameters.iter().all(is_value), "a parameter is void or owns an array")?;
        ensure(locals.iter().all(has_storage), "a local has no storage")?;
        ensure(self.function.result.element().is_none(), "the result is an array")?;
        ensure(!self.function.blocks.is_empty(), "there is no body")
    }

    fn statement(&self, statement: &Statement) -> Checked<()> {
        let ty = self.value(statement.value)?;
        if let Some(target) = statement.target {
            ensure(self.variable(target)?.ty == ty, "an assignment has the wrong type")?;
            ensure(ty.element().is_none(), "an array variable is assigned")?;
        }
        Ok(())
    }

    fn terminator(&self, terminator: &Terminator) -> Checked<()> {
        for target in terminator.successors() {
            ensure(target.index() < self.function.blocks.len(), "a jump leaves the function")?;
        }
        let expect = |value, ty, cause| ensure(self.value(value)? == ty, cause);
        match *terminator {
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
                self.node(value)
            }
        }
    }

    fn stops(&self, id: ExprId) -> bool {
        matches!(self.function.exprs.head(id), Head::Op(Op::Exit) | Head::Fault(_))
    }

    /// Checks a tree that is not the root of a `stop`, and gives its type.
    fn value(&self, id: ExprId) -> Checked<Type> {
        ensure(!self.stops(id), "an exit or a fault stands outside `stop`")?;
        self.node(id)?;
        Ok(self.function.exprs.ty(id))
    }

    fn node(&self, id: ExprId) -> Checked<()> {
        let exprs = &self.function.exprs;
        let mut types = Vec::new();
        for &operand in exprs.operands(id) {
            types.push(self.value(operand)?);
        }
        ensure(self.is_well_typed(id, &types)?, "an expression has the wrong type or operands")?;
        match exprs.as_op(id) {
            Some((Op::CheckIndex, &[_, length])) => {
                ensure(exprs.effects(length).is_read_only(), "a length has effects")
            }
            Some((Op::Clear, &[array])) => {
                let owner = exprs.as_var(array).ok_or("`clear` needs an owner")?;
                ensure(self.variable(owner)?.length.is_some(), "`clear` needs an owner")
            }
            Some((Op::Allocate | Op::Release, &[array, ..])) => {
                let Some(global @ Var::Global(_)) = exprs.as_var(array) else {
                    return Err("only a global array is allocated");
                };
                ensure(self.variable(global)?.length == Some(0), "the array has storage already")
            }
            _ => Ok(()),
        }
    }

    /// Whether the node takes such operands, and then gives the type that it claims.
    fn is_well_typed(&self, id: ExprId, operands: &[Type]) -> Checked<bool> {
        let ty = self.function.exprs.ty(id);
        Ok(match self.function.exprs.head(id) {
            Head::Const(value) if ty == Type::Ref => value == Value::ZERO,
            Head::Const(_) => Type::SCALARS.contains(&ty),
            Head::Get(var) => self.variable(var)?.ty == ty,
            Head::Op(op) => op.result(operands) == Some(ty),
            Head::Text(_) => ty == Type::Void,
            Head::Fault(trap) => {
                ty == Type::Void && operands == vec![Type::I32; trap.operand_count()]
            }
            Head::Call(callee) => {
                ensure(callee != self.module.entry, "the entry function is called")?;
                let callee = self.module.functions.get(callee.index()).ok_or("no such function")?;
                let parameters = callee.parameters().iter().map(|parameter| &parameter.ty);
                callee.result == ty && parameters.eq(operands)
            }
        })
    }

    fn variable(&self, var: Var) -> Checked<&Variable> {
        let variable = match var {
            Var::Local(local) => self.function.locals.get(local.index()),
            Var::Global(global) => self.module.globals.get(global.index()),
        };
        variable.ok_or("no such variable")
    }
}
