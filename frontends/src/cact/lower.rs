//! Declarations, functions and statements.

use std::collections::HashMap;

use toolkit_ir::{BlockId, ExprId, FunctionId, LocalId, Op, Terminator, Type, Value, Variable};
use toolkit_source::{Diagnostics, Source};

use super::edition::{Cact, Edition};
use super::symbols::{Binding, Callee, Signature, library};
use super::types::{Scalar, Shape, element_count};
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower, Scopes};
use crate::syntax::ast::{Declaration, Expr, ExprKind, Function};
use crate::syntax::each_item;

/// How deep a program may count on recursing. A target with less stack warns.
const RECURSION_DEPTH: u64 = 10_000;

pub struct Lowerer<'s> {
    pub cact: Cact,
    pub context: Context,
    pub variables: Scopes<'s, Binding>,
    pub functions: Scopes<'s, Callee>,
    /// The functions that ask for a number and read it, as far as they have been needed.
    pub prompting_readers: HashMap<Scalar, FunctionId>,
    /// The counter of the loop over a whole-array expression, while one is being lowered.
    pub element: Option<ExprId>,
    result: Scalar,
}

pub fn lower(cact: Cact, source: &Source) -> Result<Lowered, Diagnostics> {
    let mut lowerer = Lowerer {
        cact,
        context: Context::new(),
        variables: Scopes::new(),
        functions: Scopes::with_library(library(cact.edition)),
        prompting_readers: HashMap::new(),
        element: None,
        result: Scalar::Void,
    };
    each_item(&cact, source, |item| lowerer.statement(&item))?;
    let Lowerer { mut context, functions, .. } = lowerer;
    context.module.promised_depth = Some(RECURSION_DEPTH);
    let status = match functions.get("main") {
        Some((Callee::Defined(main), span)) if !main.parameters.is_empty() => {
            context.errors.main_has_parameters(span)
        }
        Some((Callee::Defined(main), _)) if main.result == Scalar::Int => {
            run_main(&mut context, main.id)
        }
        Some((_, span)) => context.errors.at(span, "the result of `main` is an `int`"),
        None => context.no_main(),
    };
    context.finish(status)
}

/// Gives the exit status, unless it is plainly 0, which every target can report.
fn run_main(context: &mut Context, id: FunctionId) -> Option<ExprId> {
    let call = context.call_main(id);
    let main = context.module.function(id);
    let non_zero = main.blocks.iter().find(|block| match block.terminator {
        Terminator::Return(Some(value)) => main.exprs.as_const(value) != Some(Value::ZERO),
        _ => false,
    });
    let Some(block) = non_zero else {
        context.builder.run(call);
        return None;
    };
    let status = context.builder.save(call);
    context.builder.span = block.span;
    Some(status)
}

impl<'s> Lowerer<'s> {
    /// Adds the one to three IR parameters that stand for one of CACT's.
    fn parameter(&mut self, declaration: &Declaration<'s>, all: &mut Vec<Variable>) -> Binding {
        let (name, shape) = (declaration.name, self.declared_shape(declaration));
        let mut add = |suffix: &str, ty| {
            all.push(Variable::new(format!("{}{suffix}", name.text), ty).at(name.span));
            LocalId::new(all.len() - 1)
        };
        let ty = shape.scalar.ir();
        let var = add("", if shape.is_array() { ty.array() } else { ty }).into();
        let has_rows = shape.is_array() && self.cact.edition != Edition::Y2021;
        let lacks_length = shape.lengths.first() == Some(&None);
        let offset = if has_rows { Some(add(".offset", Type::I32)) } else { None };
        let length = if lacks_length { Some(add(".length", Type::I32)) } else { None };
        Binding { var, shape, constant: false, length, offset }
    }
}

impl<'s> Lower<'s> for Lowerer<'s> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn enter_scope(&mut self) {
        self.variables.enter();
    }

    fn leave_scope(&mut self) {
        self.variables.leave();
    }

    fn function(&mut self, function: &Function<'s>) {
        let mut lowered = Vec::new();
        let parameters: Vec<Binding> =
            function.parameters.iter().map(|one| self.parameter(one, &mut lowered)).collect();
        self.result = function.result.map_or(Scalar::Void, |result| Scalar::named(result.text));
        let id = self.context.declare_function(function.name, lowered, self.result.ir());
        let signature = Signature { id, parameters: parameters.clone(), result: self.result };
        self.functions.declare(
            function.name,
            Callee::Defined(signature.into()),
            &mut self.context.errors,
        );

        self.context.begin_function(id);
        self.variables.enter();
        for (declaration, binding) in function.parameters.iter().zip(parameters) {
            self.variables.declare(declaration.name, binding, &mut self.context.errors);
        }
        self.statements(&function.body);
        self.variables.leave();
        if self.cact.edition != Edition::Y2021 {
            self.context.check_return_paths(function.name, function.end);
        }
        self.context.end_function(function.end);
    }

    fn declare(&mut self, declaration: &Declaration<'s>) -> Option<()> {
        let &Declaration { name, constant, .. } = declaration;
        let shape = self.declared_shape(declaration);
        let var = self.context.declare_variable(storage(name.text, &shape).at(name.span));
        let binding = Binding { var, shape: shape.clone(), constant, length: None, offset: None };
        self.variables.declare(name, binding, &mut self.context.errors);
        if shape.is_array() {
            return self.initialise_array(var, &shape, declaration.value.as_ref());
        }
        let value = match &declaration.value {
            Some(value) => self.typed(value, shape.scalar)?,
            None if self.context.is_global() => return Some(()),
            None => self.context.builder.constant(shape.scalar.ir(), Value::ZERO),
        };
        self.context.builder.set(var, value);
        Some(())
    }

    /// `&&` and `||` short-circuit, so they become branches and never values.
    fn branch(&mut self, condition: &Expr<'s>, if_true: BlockId, if_false: BlockId) {
        match &condition.kind {
            ExprKind::Binary(operator, sides) if matches!(operator.text, "&&" | "||") => {
                let second = self.context.builder.new_block();
                match operator.text {
                    "&&" => self.branch(&sides[0], second, if_false),
                    _ => self.branch(&sides[0], if_true, second),
                }
                self.context.builder.place(second);
                self.branch(&sides[1], if_true, if_false);
            }
            _ => self.branch_on_value(condition, if_true, if_false),
        }
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        self.truth(condition)
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let (ExprKind::Name(name) | ExprKind::Index(name, _)) = target.kind else { return None };
        let Some(place) = self.place(name, target.children()) else { return self.discard(value) };
        if let Some((Binding { constant: true, .. }, declared)) = self.variables.get(name.text) {
            self.context.errors.assigns_constant::<()>(name, declared);
        }
        if place.shape.is_array() {
            return self.assign_array(&place, target.span, value);
        }
        let value = self.typed(value, place.shape.scalar)?;
        let builder = &mut self.context.builder;
        match place.offset {
            Some(offset) => builder.run_op(Op::Store, &[place.variable, offset, value]),
            None => builder.assign(builder.as_var(place.variable), value),
        }
        Some(())
    }

    fn discard(&mut self, value: &Expr<'s>) -> Option<()> {
        let value = match self.array_shape(value) {
            // Its indices and its arithmetic may fault.
            Some(_) => {
                self.array_argument(value).and_then(|place| place.offset.or(place.length))?
            }
            None => self.expr(value)?.value,
        };
        self.context.builder.run(value);
        Some(())
    }

    fn result(&mut self, value: &Expr<'s>) -> Option<ExprId> {
        self.typed(value, self.result)
    }
}

/// Arrays are flattened, row by row.
pub fn storage(name: &str, shape: &Shape) -> Variable {
    if shape.is_array() {
        Variable::array(name, shape.scalar.ir(), element_count(&shape.lengths) as u32)
    } else {
        Variable::new(name, shape.scalar.ir())
    }
}
