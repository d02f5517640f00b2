//! What checking and lowering have in common in every language.
//!
//! One walk does both. An expression with an error gives `None`, which silences the errors that
//! would only follow from it; the IR of a program with errors is thrown away.

mod errors;
mod flow;
mod scopes;

use toolkit_ir::{
    BlockId, Builder, ExprId, Function, FunctionId, Head, Module, Op, Terminator, Type, Value, Var,
    Variable,
};
use toolkit_source::{Diagnostics, Span};

pub use errors::Errors;
pub use flow::Lower;
pub use scopes::Scopes;

use crate::Lowered;
use crate::syntax::ast::Name;
use crate::syntax::in_source_order;

/// The module being built, and the function being written.
pub struct Context {
    pub module: Module,
    pub errors: Errors,
    pub builder: Builder,
    pub function: FunctionId,
    loops: Vec<Loop>,
    /// The functions that the current one interrupts. The outermost is the entry function.
    suspended: Vec<(FunctionId, Builder, Vec<Loop>)>,
}

#[derive(Clone, Copy)]
struct Loop {
    test: BlockId,
    after: BlockId,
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

    pub fn is_global(&self) -> bool {
        self.suspended.is_empty()
    }

    pub fn declare_function(
        &mut self,
        name: Name,
        parameters: Vec<Variable>,
        result: Type,
    ) -> FunctionId {
        let function = Function::new(name.text, parameters, result);
        self.module.add_function(Function { span: name.span, ..function })
    }

    pub fn begin_function(&mut self, id: FunctionId) {
        let builder = Builder::new(self.module.function_mut(id).take());
        let builder = std::mem::replace(&mut self.builder, builder);
        let outer = std::mem::replace(&mut self.function, id);
        self.suspended.push((outer, builder, std::mem::take(&mut self.loops)));
    }

    /// Control that reaches the closing brace returns zero, or nothing.
    pub fn end_function(&mut self, brace: Span) {
        self.builder.span = brace;
        let result = self.builder.function.result;
        let zero = (result != Type::Void).then(|| self.builder.constant(result, Value::ZERO));
        self.builder.terminate(Terminator::Return(zero));
        let (outer, builder, loops) = self.suspended.pop().expect("a function was begun");
        let finished = std::mem::replace(&mut self.builder, builder).finish();
        *self.module.function_mut(self.function) = finished;
        (self.function, self.loops) = (outer, loops);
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

    /// Calls `main` from the entry function.
    pub fn call_main(&mut self, main: FunctionId) -> ExprId {
        self.builder.span = Span::NONE;
        self.call(main, &[])
    }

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

/// The operation that a binary operator names in most languages.
pub fn usual_operation(symbol: &str) -> Op {
    match symbol {
        "+" => Op::Add,
        "-" => Op::Sub,
        "*" => Op::Mul,
        "/" => Op::Div,
        "%" => Op::Rem,
        "==" => Op::Eq,
        "!=" => Op::Ne,
        "<" => Op::Lt,
        "<=" => Op::Le,
        ">" => Op::Gt,
        ">=" => Op::Ge,
        "&&" => Op::And,
        _ => Op::Or,
    }
}
