//! What a name means, and its type: `i32` for an int and `ref` for an array.
//!
//! A name with no declaration in scope is a global. A global needs no declaration, and takes its
//! type from its first appearance in the text.

use std::collections::HashMap;

use toolkit_ir::{LocalId, Type, Var, Variable};
use toolkit_source::{Diagnostic, Span};

use crate::lowering::{Context, Scopes};
use crate::syntax::ast::{Declaration, Name};

/// A variable of the source.
#[derive(Clone, Copy)]
pub struct Binding {
    pub var: Var,
    pub ty: Type,
    /// The appearance that fixed its type.
    first: Span,
}

/// What a declaration makes of a name.
enum Declared {
    Local(Binding),
    Global,
}

/// The globals that have appeared so far, and the declarations in scope.
pub struct Variables<'s> {
    /// `None` if the first appearance had an error, so that the type is unknown.
    globals: HashMap<&'s str, Option<Binding>>,
    scopes: Scopes<'s, Declared>,
}

impl<'s> Variables<'s> {
    pub fn new() -> Variables<'s> {
        Variables { globals: HashMap::new(), scopes: Scopes::new() }
    }

    pub fn enter_scope(&mut self) {
        self.scopes.enter();
    }

    pub fn leave_scope(&mut self) {
        self.scopes.leave();
    }

    /// The variable that a name means here, if it has appeared before.
    pub fn known(&self, name: Name) -> Option<Binding> {
        match self.scopes.get(name.text) {
            Some((&Declared::Local(local), _)) => Some(local),
            _ => *self.globals.get(name.text)?,
        }
    }

    /// The variable that a name means here. If this is its first appearance, it gets the type `ty`.
    pub fn find(&mut self, name: Name<'s>, ty: Type, context: &mut Context) -> Option<Binding> {
        self.known(name).or_else(|| self.global(name, ty, context))
    }

    /// Like `find`, but any other type than `ty` is an error.
    pub fn expect(&mut self, name: Name<'s>, ty: Type, context: &mut Context) -> Option<Binding> {
        let binding = self.find(name, ty, context)?;
        check_type(name, binding, ty, context)
    }

    /// Notes that a name is assigned something wrong. If it is new, no later use is blamed for that.
    pub fn leave_untyped(&mut self, name: Name<'s>) {
        if self.known(name).is_none() {
            self.globals.insert(name.text, None);
        }
    }

    /// Declares a parameter of the current function, and gives its variable.
    pub fn parameter(&mut self, name: Name<'s>, local: LocalId, context: &mut Context) -> Var {
        let ty = context.builder.function.locals[local.index()].ty;
        let binding = Binding { var: local.into(), ty, first: name.span };
        self.scopes.declare(name, Declared::Local(binding), &mut context.errors);
        binding.var
    }

    /// `local x;` or `global x;`. Outside every block the two mean the same.
    pub fn declare(&mut self, declaration: &Declaration<'s>, context: &mut Context) {
        let (name, ty) = (declaration.name, declared_type(declaration));
        if declaration.ty.text == "local" && !self.scopes.is_global() {
            let var = context.declare_variable(Variable::new(name.text, ty).at(name.span));
            let local = Declared::Local(Binding { var, ty, first: name.span });
            return self.scopes.declare(name, local, &mut context.errors);
        }
        if let Some(global) = self.global(name, ty, context) {
            check_type(name, global, ty, context);
        }
        if !matches!(self.scopes.get_innermost(name.text), Some(Declared::Global)) {
            self.scopes.declare(name, Declared::Global, &mut context.errors);
        }
    }

    fn global(&mut self, name: Name<'s>, ty: Type, context: &mut Context) -> Option<Binding> {
        *self.globals.entry(name.text).or_insert_with(|| {
            let global = context.module.add_global(Variable::new(name.text, ty).at(name.span));
            Some(Binding { var: global.into(), ty, first: name.span })
        })
    }
}

/// The type of a parameter or a declared variable.
pub fn declared_type(declaration: &Declaration) -> Type {
    if declaration.dimensions.is_empty() { Type::I32 } else { Type::Ref }
}

/// What a message calls a type. An int is a `bool`, an `i32` or an `i64` in the IR.
pub fn describe(ty: Type) -> &'static str {
    if ty == Type::Ref { "an array" } else { "an int" }
}

fn check_type(name: Name, binding: Binding, ty: Type, context: &mut Context) -> Option<Binding> {
    if binding.ty == ty {
        return Some(binding);
    }
    let (is, used_as) = (describe(binding.ty), describe(ty));
    let message = format!("`{}` is {is}, but here it is used as {used_as}", name.text);
    let error = Diagnostic::error(name.span, message);
    context.errors.add(error.with_related(binding.first, "its first appearance fixes its type"))
}
