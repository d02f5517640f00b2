//! The module that a front end is building, and the function that it is in.

use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, Head, Module, Op, Terminator, Type, Value, Var,
    Variable,
};
use toolkit_source::{Diagnostic, Diagnostics, Span, did_you_mean};

use super::errors::Errors;
use crate::frontend::Lowered;
use crate::syntax::ast::Name;
use crate::syntax::in_source_order;

/// The module being built, and the function being written.
pub struct Context {
    pub module: Module,
    pub errors: Errors,
    pub builder: Builder,
    pub function: FunctionId,
    /// The loops around the current statement, outermost first.
    pub(super) loops: Vec<Loop>,
    /// The functions that the current one interrupts. The outermost is the entry function.
    suspended: Vec<Suspended>,
}

#[derive(Clone, Copy)]
pub struct Loop {
    /// Where `continue` goes.
    pub test: BlockId,
    /// Where `break` goes.
    pub after: BlockId,
}

/// A function whose body is put aside while one inside it is lowered.
struct Suspended {
    function: FunctionId,
    builder: Builder,
    loops: Vec<Loop>,
}

impl Context {
    /// Starts in the entry function, where globals are initialised.
    pub fn new() -> Context {
        let mut module = Module::default();
        let function = module.add_function(Function::new("_start", Vec::new(), Type::Void));
        let builder = Builder::new(module.function_mut(function).take());
        let errors = Errors::default();
        Context { module, errors, builder, function, loops: Vec::new(), suspended: Vec::new() }
    }

    /// Whether we are outside every function.
    pub fn is_global(&self) -> bool {
        self.suspended.is_empty()
    }

    /// Adds a function with no body yet, so that calls can name it.
    pub fn declare_function(
        &mut self,
        name: Name,
        parameters: Vec<Variable>,
        result: Type,
    ) -> FunctionId {
        let function = Function::new(name.text, parameters, result);
        self.module.add_function(Function { span: name.span, ..function })
    }

    /// Statements go into this function until [`Context::end_function`].
    pub fn begin_function(&mut self, id: FunctionId) {
        let builder = Builder::new(self.module.function_mut(id).take());
        self.suspended.push(Suspended {
            function: std::mem::replace(&mut self.function, id),
            builder: std::mem::replace(&mut self.builder, builder),
            loops: std::mem::take(&mut self.loops),
        });
    }

    /// Control that reaches the closing brace returns zero, or nothing.
    pub fn end_function(&mut self, brace: Span) {
        self.builder.span = brace;
        let result = self.builder.function.result;
        let value = match result {
            Type::Void => None,
            _ => Some(self.builder.constant(result, Value::ZERO)),
        };
        self.builder.terminate(Terminator::Return(value));
        let outer = self.suspended.pop().expect("a function was begun");
        let finished = std::mem::replace(&mut self.builder, outer.builder).finish();
        *self.module.function_mut(self.function) = finished;
        self.function = outer.function;
        self.loops = outer.loops;
    }

    /// For the languages in which a function with a result must not reach its end.
    pub fn check_return_paths(&mut self, name: Name, brace: Span) {
        if self.builder.function.result != Type::Void && self.builder.is_reachable() {
            self.errors.open_return_path(name, brace);
        }
    }

    /// A global at the top level, and a local elsewhere.
    pub fn declare_variable(&mut self, variable: Variable) -> Var {
        if self.is_global() {
            self.module.add_global(variable).into()
        } else {
            self.builder.function.add_local(variable).into()
        }
    }

    pub fn call(&mut self, callee: FunctionId, arguments: &[ExprId]) -> ExprId {
        self.builder.add(Head::Call(callee), self.module.function(callee).result, arguments)
    }

    /// Reports that `main` is missing, at a function that was probably meant for it if there is one.
    pub fn no_main<T>(&mut self) -> Option<T> {
        let error = Diagnostic::unplaced("the program has no `main` function");
        for function in &self.module.functions {
            if let Some(help) = did_you_mean(&function.name, ["main"])
                && function.name != "main"
            {
                return self
                    .errors
                    .add(Diagnostic { span: Some(function.span), ..error }.with_help(help));
            }
        }
        self.errors.add(error)
    }

    /// Calls `main` from the entry function.
    pub fn call_main(&mut self, main: FunctionId) -> ExprId {
        self.builder.span = Span::NONE;
        self.call(main, &[])
    }

    /// An expression that writes `text`.
    pub fn text(&mut self, text: &str) -> ExprId {
        self.builder.add(Head::Text(self.module.add_text(text.as_bytes())), Type::Void, &[])
    }

    pub fn write_text(&mut self, text: &str) {
        let text = self.text(text);
        self.builder.run(text);
    }

    /// A `bool` as it is, or whether a number is not zero.
    pub fn truth(&mut self, value: ExprId) -> ExprId {
        match self.builder.ty(value) {
            Type::Bool => value,
            _ => self.builder.op_const(Op::Ne, value, 0),
        }
    }

    /// Ends the entry function with `status`, or with 0.
    pub fn finish(mut self, status: Option<ExprId>) -> Result<Lowered, Diagnostics> {
        let (errors, warnings) = self.errors.found.into_iter().partition(|found| found.is_error());
        in_source_order(errors)?;
        let status = status.unwrap_or_else(|| self.builder.i32(0));
        self.builder.exit(status);
        *self.module.function_mut(self.function) = self.builder.finish();
        toolkit_ir::assert_valid(&self.module, "lowering");
        Ok(Lowered { module: self.module, warnings })
    }
}
