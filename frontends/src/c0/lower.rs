//! Declarations, functions and statements.

use toolkit_ir::{ExprId, FunctionId, LocalId, Op, Type, Value, Var, Variable};
use toolkit_source::{Diagnostics, Source};

use super::dialect::Dialect;
use super::strings::{Layout, Strings};
use crate::frontend::Lowered;
use crate::lowering::{Context, Lower, Scopes};
use crate::syntax::ast::{Declaration, Expr, ExprKind, Function, Name};
use crate::syntax::each_item;

/// A function that every program has.
#[derive(Clone, Copy)]
pub struct LibraryFunction {
    name: &'static str,
    /// `None` for `putstr`, which has no operation of its own.
    pub op: Option<Op>,
    pub parameters: &'static [Type],
}

const fn library(name: &'static str, op: Op, parameters: &'static [Type]) -> LibraryFunction {
    LibraryFunction { name, op: Some(op), parameters }
}

const LIBRARY: [LibraryFunction; 8] = [
    library("getint", Op::ReadWordI64, &[]),
    library("getdouble", Op::ReadWordF64, &[]),
    library("getchar", Op::ReadByteOrFault, &[]),
    library("putint", Op::WriteInt, &[Type::I64]),
    library("putdouble", Op::WriteFloatCapital, &[Type::F64]),
    library("putchar", Op::WriteChar, &[Type::I64]),
    library("putln", Op::WriteLine, &[]),
    LibraryFunction { name: "putstr", op: None, parameters: &[Type::I64] },
];

#[derive(Clone, Copy)]
pub struct Binding {
    pub var: Var,
    pub ty: Type,
    pub constant: bool,
}

/// What a name means. Variables and functions share one name space.
#[derive(Clone, Copy)]
pub enum Symbol {
    Variable(Binding),
    Function(FunctionId),
    Library(LibraryFunction),
    /// Its declaration had an error.
    Broken,
}

pub struct Lowerer<'s> {
    pub context: Context,
    pub names: Scopes<'s, Symbol>,
    pub strings: Strings,
    /// The result type of the current function, unless it is misspelt.
    result: Option<Type>,
}

pub fn lower(c0: &Dialect, source: &Source) -> Result<Lowered, Diagnostics> {
    lower_with(c0, source, Layout::default())
}

/// A program that uses a string as a number is lowered twice, since `layout` is known only at the end.
fn lower_with(c0: &Dialect, source: &Source, layout: Layout) -> Result<Lowered, Diagnostics> {
    let library = LIBRARY.map(|function| (function.name, Symbol::Library(function)));
    let mut lowerer = Lowerer {
        context: Context::new(),
        names: Scopes::with_library(library),
        strings: Strings::new(source.encoding(), layout),
        result: None,
    };
    each_item(c0, source, |item| lowerer.statement(&item))?;
    let Lowerer { mut context, names, strings, .. } = lowerer;
    if let Some(layout) = strings.corrected_layout(&context) {
        return lower_with(c0, source, layout);
    }
    strings.finish(&mut context);
    match names.get("main") {
        Some((&Symbol::Function(main), span))
            if context.module.function(main).parameter_count > 0 =>
        {
            context.errors.main_has_parameters(span)
        }
        Some((&Symbol::Function(main), _)) => {
            let call = context.call_main(main);
            context.builder.run(call);
            Some(())
        }
        Some((Symbol::Broken, _)) => None,
        _ => context.no_main(),
    };
    context.finish(None)
}

impl<'s> Lowerer<'s> {
    fn named_type(&mut self, name: Name) -> Option<Type> {
        match name.text {
            "int" => Some(Type::I64),
            "double" => Some(Type::F64),
            "void" => Some(Type::Void),
            _ => self.context.errors.at(
                name.span,
                format!("unknown type `{}`; the types are `int`, `double` and `void`", name.text),
            ),
        }
    }

    /// A type that a variable can have.
    pub fn value_type(&mut self, name: Name) -> Option<Type> {
        match self.named_type(name)? {
            Type::Void => self.context.errors.mismatch(name.span, "`int` or `double`", "`void`"),
            ty => Some(ty),
        }
    }

    fn bind(&mut self, name: Name<'s>, symbol: Option<Symbol>) {
        if name.text == "_start" && self.context.is_global() {
            self.context
                .errors
                .note(name.span, "`_start` is reserved for the code that runs before `main`");
        }
        self.names.declare(name, symbol.unwrap_or(Symbol::Broken), &mut self.context.errors);
    }
}

impl<'s> Lower<'s> for Lowerer<'s> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn enter_scope(&mut self) {
        self.names.enter();
    }

    fn leave_scope(&mut self) {
        self.names.leave();
    }

    fn function(&mut self, function: &Function<'s>) {
        let declared = &function.parameters;
        let types: Vec<Option<Type>> = declared.iter().map(|one| self.value_type(one.ty)).collect();
        self.result = function.result.and_then(|result| self.named_type(result));
        let parameters = declared.iter().zip(&types).map(|(one, ty)| {
            Variable::new(one.name.text, ty.unwrap_or(Type::I64)).at(one.name.span)
        });
        let result = self.result.unwrap_or(Type::I64);
        let id = self.context.declare_function(function.name, parameters.collect(), result);
        let is_whole = self.result.is_some() && types.iter().all(Option::is_some);
        self.bind(
            function.name,
            Some(if is_whole { Symbol::Function(id) } else { Symbol::Broken }),
        );

        self.context.begin_function(id);
        self.names.enter();
        for (index, (one, ty)) in declared.iter().zip(types).enumerate() {
            let (var, constant) = (LocalId::new(index).into(), one.constant);
            self.bind(one.name, ty.map(|ty| Symbol::Variable(Binding { var, ty, constant })));
        }
        self.statements(&function.body);
        self.names.leave();
        if self.result.is_some() {
            self.context.check_return_paths(function.name, function.end);
        }
        self.strings.enter(function.name.text, &self.context);
        self.context.end_function(function.end);
    }

    fn declare(&mut self, declaration: &Declaration<'s>) -> Option<()> {
        let &Declaration { name, constant, .. } = declaration;
        let Some(ty) = self.value_type(declaration.ty) else {
            self.bind(name, None);
            return self.discard(declaration.value.as_ref()?);
        };
        let var = self.context.declare_variable(Variable::new(name.text, ty).at(name.span));
        // The name is visible in its own initialiser, where it is zero.
        self.bind(name, Some(Symbol::Variable(Binding { var, ty, constant })));
        let value = match &declaration.value {
            Some(value) => Some(self.typed(value, ty)?),
            None => None,
        };
        let builder = &mut self.context.builder;
        let mut needs_zero = value.is_none();
        if let Some(value) = value {
            builder.each_read(value, |read| needs_zero |= read == var);
        }
        if needs_zero && matches!(var, Var::Local(_)) {
            let zero = builder.constant(ty, Value::ZERO);
            builder.set(var, zero);
        }
        builder.set(var, value?);
        Some(())
    }

    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(condition)?;
        match self.context.builder.ty(value) {
            Type::Void if matches!(condition.without_parentheses().kind, ExprKind::Binary(..)) => {
                self.context.errors.mismatch(
                    condition.span,
                    "a condition",
                    "an assignment; to compare, write `==`",
                )
            }
            Type::Void => self.context.errors.mismatch(condition.span, "a condition", "`void`"),
            Type::F64 => Some(self.context.builder.op(Op::AnyBit, &[value])),
            _ => Some(self.context.truth(value)),
        }
    }

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()> {
        let variable = match target.without_parentheses().kind {
            ExprKind::Name(name) => self.assignable(name),
            _ => self.context.errors.at(target.span, "only a variable can be assigned to"),
        };
        let Some(Binding { var, ty, .. }) = variable else { return self.discard(value).and(None) };
        let value = self.typed(value, ty)?;
        self.context.builder.set(var, value);
        Some(())
    }

    fn discard(&mut self, value: &Expr<'s>) -> Option<()> {
        match &value.without_parentheses().kind {
            ExprKind::Binary(operator, sides) if operator.text == "=" => {
                self.assign(&sides[0], &sides[1])
            }
            _ => self.expr(value).map(|value| self.context.builder.run(value)),
        }
    }

    fn result(&mut self, value: &Expr<'s>) -> Option<ExprId> {
        match self.result {
            Some(ty) => self.typed(value, ty),
            None => self.expr(value),
        }
    }
}
