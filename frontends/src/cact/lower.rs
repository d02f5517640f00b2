//! Declarations, functions and statements.

use std::collections::{BTreeSet, HashMap};

use toolkit_ir::{
    BlockId, ExprId, FunctionId, LocalId, Op, Terminator, Type, Value, Var, Variable,
};
use toolkit_source::{Diagnostics, Source, Span};

use super::edition::{Cact, Edition};
use super::symbols::{Binding, Callee, Known, Signature, library};
use super::types::{Scalar, Shape, element_count};
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower, Scopes};
use crate::syntax::ast::{Declaration, Expr, ExprKind, Function, Name};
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
    /// Where the current item has a `&&` or a `||`.
    pub short_circuits: BTreeSet<u32>,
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
        short_circuits: BTreeSet::new(),
        result: Scalar::Void,
    };
    each_item(&cact, source, |item| {
        lowerer.find_short_circuits(&item);
        lowerer.statement(&item);
    })?;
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
        Binding { var, shape, constant: false, known: Known::Nothing, length, offset }
    }

    /// At the top level of SysY, variables and functions share their names.
    fn check_name_is_free(&mut self, name: Name, other_kind: Option<Span>) {
        if let Some(first) = other_kind
            && self.cact.edition == Edition::SysY
            && self.context.is_global()
        {
            self.context.errors.duplicate(name, first);
        }
    }

    /// A name is in scope in its own initialiser, where a local is still zero.
    pub fn initialise_scalar(
        &mut self,
        var: Var,
        scalar: Scalar,
        declaration: &Declaration<'s>,
    ) -> Option<()> {
        let mut needs_zero = declaration.value.is_none();
        if let Some(value) = &declaration.value {
            value.walk(&mut |part| {
                needs_zero |=
                    matches!(part.kind, ExprKind::Name(name) if name.text == declaration.name.text);
            });
        }
        if needs_zero && !self.context.is_global() {
            let zero = self.context.builder.constant(scalar.ir(), Value::ZERO);
            self.context.builder.set(var, zero);
        }
        let value = self.typed(declaration.value.as_ref()?, scalar)?;
        self.context.builder.set(var, value);
        Some(())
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
        self.check_name_is_free(
            function.name,
            self.variables.get(function.name.text).map(|it| it.1),
        );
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
        if matches!(self.cact.edition, Edition::Y2023 | Edition::Y2025) {
            self.context.check_return_paths(function.name, function.end);
        }
        self.context.end_function(function.end);
    }

    fn declare(&mut self, declaration: &Declaration<'s>) -> Option<()> {
        let &Declaration { name, constant, .. } = declaration;
        let shape = self.declared_shape(declaration);
        let var = self.context.declare_variable(storage(name.text, &shape).at(name.span));
        let known = Known::Nothing;
        let binding =
            Binding { var, shape: shape.clone(), constant, known, length: None, offset: None };
        self.check_name_is_free(name, self.functions.get(name.text).map(|it| it.1));
        self.variables.declare(name, binding, &mut self.context.errors);
        if self.cact.edition == Edition::SysY {
            return self.initialise_as_sysy(var, &shape, declaration);
        }
        if shape.is_array() {
            return self.initialise_array(var, &shape, declaration.value.as_ref());
        }
        self.initialise_scalar(var, shape.scalar, declaration)
    }

    /// `&&` and `||` short-circuit, so they become branches.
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
            ExprKind::Group(inner) if self.has_short_circuit(inner) => {
                self.branch(inner, if_true, if_false);
            }
            ExprKind::Unary(Name { text: "!", .. }, inner) if self.has_short_circuit(inner) => {
                self.branch(inner, if_false, if_true);
            }
            _ => self.branch_on_value(condition, if_true, if_false),
        }
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        self.truth(condition)
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let (ExprKind::Name(name) | ExprKind::Index(name, _)) = target.kind else { return None };
        let Some(mut place) = self.place(name, target.children()) else {
            return self.discard(value);
        };
        if let Some((Binding { constant: true, .. }, declared)) = self.variables.get(name.text) {
            self.context.errors.assigns_constant::<()>(name, declared);
        }
        if place.shape.is_array() {
            return self.assign_array(&place, target.span, value);
        }
        self.hold_before(value, &mut place.offset);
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
            Some(shape) if self.cact.edition == Edition::SysY => {
                let message = format!("too few indices: this is an array, {shape}");
                return self.context.errors.at(value.span, message);
            }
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
