//! Expressions. C0's types are the IR's own: `int` is `i64` and `double` is `f64`.

use toolkit_ir::{ExprId, Op, Type, Value};

use super::lower::{Binding, LibraryFunction, Lowerer, Symbol};
use crate::lowering::{Lower, usual_operation};
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

fn spell(ty: Type) -> &'static str {
    match ty {
        Type::I64 => "`int`",
        Type::F64 => "`double`",
        Type::Bool => "a comparison",
        _ => "`void`",
    }
}

fn is_number(ty: Type) -> bool {
    matches!(ty, Type::I64 | Type::F64)
}

impl<'s> Lowerer<'s> {
    /// An expression that must have the type `ty`.
    pub fn typed(&mut self, expr: &Expr<'s>, ty: Type) -> Option<ExprId> {
        let value = self.expr(expr)?;
        match self.context.builder.ty(value) {
            found if found == ty => Some(value),
            found if is_number(found) && is_number(ty) => {
                let found = format!("{}; convert it with `as`", spell(found));
                self.context.errors.mismatch(expr.span, spell(ty), &found)
            }
            found => self.context.errors.mismatch(expr.span, spell(ty), spell(found)),
        }
    }

    pub fn expr(&mut self, expr: &Expr<'s>) -> Option<ExprId> {
        let builder = &mut self.context.builder;
        match &expr.kind {
            &ExprKind::Literal(Literal::Int(bits), _) => Some(builder.i64(bits as i64)),
            &ExprKind::Literal(Literal::Char(byte), _) => Some(builder.i64(byte.into())),
            &ExprKind::Literal(Literal::Double(value), _) => {
                Some(builder.constant(Type::F64, Value::from_float(value)))
            }
            ExprKind::Literal(Literal::String(text), _) => {
                self.strings.number(text, expr.span, &mut self.context)
            }
            &ExprKind::Name(name) => {
                let Binding { var, ty, .. } = self.variable(name)?;
                Some(self.context.builder.get(var, ty))
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Unary(operator, operand) => {
                let operand = self.number(*operator, operand)?;
                Some(self.context.builder.op(Op::Neg, &[operand]))
            }
            ExprKind::Cast(operand, ty) => self.cast(operand, *ty),
            ExprKind::Binary(operator, sides) if operator.text == "=" => {
                // An assignment is `void`, which whatever uses it here will refuse.
                self.assign(&sides[0], &sides[1])?;
                Some(self.context.text(""))
            }
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides),
            ExprKind::Group(inner) => self.expr(inner),
            _ => unreachable!("C0's grammar has no such expression"),
        }
    }

    fn variable(&mut self, name: Name) -> Option<Binding> {
        let errors = &mut self.context.errors;
        let (symbol, _) = self.names.resolve("variable", name, errors)?;
        match *symbol {
            Symbol::Variable(binding) => Some(binding),
            Symbol::Broken => None,
            Symbol::Function(_) | Symbol::Library(_) => errors.not_a_variable(name),
        }
    }

    pub fn assignable(&mut self, name: Name) -> Option<Binding> {
        let binding = self.variable(name)?;
        if binding.constant {
            let (_, declared) = self.names.get(name.text)?;
            return self.context.errors.assigns_constant(name, declared);
        }
        Some(binding)
    }

    fn number(&mut self, operator: Name, operand: &Expr<'s>) -> Option<ExprId> {
        let value = self.expr(operand)?;
        match self.context.builder.ty(value) {
            ty if is_number(ty) => Some(value),
            ty => self.context.errors.operands(operator, "`int` or `double`", spell(ty)),
        }
    }

    fn cast(&mut self, operand: &Expr<'s>, to: Name) -> Option<ExprId> {
        let value = self.number(Name { text: "as", span: operand.span }, operand);
        let (to, value) = (self.value_type(to)?, value?);
        let builder = &mut self.context.builder;
        Some(match to {
            _ if builder.ty(value) == to => value,
            Type::I64 => builder.op(Op::ToI64, &[value]),
            _ => builder.op(Op::ToF64, &[value]),
        })
    }

    fn binary(&mut self, operator: Name, [left, right]: &[Expr<'s>; 2]) -> Option<ExprId> {
        let (left, right) = (self.expr(left), self.expr(right));
        let operands = [left?, right?];
        let builder = &mut self.context.builder;
        let [ty, other] = operands.map(|operand| builder.ty(operand));
        if ty != other || !is_number(ty) {
            let found = format!("{} and {}", spell(ty), spell(other));
            return self.context.errors.operands(operator, "two `int`s or two `double`s", &found);
        }
        // navm takes NaN as equal to everything, and gives -1 for the minimum divided by -1.
        let opposite = match (usual_operation(operator.text), ty) {
            (Op::Eq, Type::F64) => Op::Differs,
            (Op::Le, Type::F64) => Op::Gt,
            (Op::Ge, Type::F64) => Op::Lt,
            (Op::Ne, Type::F64) => return Some(builder.op(Op::Differs, &operands)),
            (Op::Div, Type::I64) => return Some(builder.op(Op::DivMinusOne, &operands)),
            (op, _) => return Some(builder.op(op, &operands)),
        };
        let opposite = builder.op(opposite, &operands);
        Some(builder.op(Op::Not, &[opposite]))
    }

    fn call(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<ExprId> {
        let callee = self.callee(name);
        let Some(parameters) = self.parameter_types(callee, name, arguments.len()) else {
            // The arguments may hold errors of their own.
            for argument in arguments {
                self.expr(argument);
            }
            return None;
        };
        if let (Symbol::Library(LibraryFunction { op: None, .. }), [argument]) = (callee, arguments)
            && let ExprKind::Literal(Literal::String(text), _) =
                &argument.without_parentheses().kind
        {
            let write = self.strings.write_literal(text, argument.span, &mut self.context);
            self.strings.enter(name.text, &self.context);
            return write;
        }
        let mut values = Vec::with_capacity(arguments.len());
        for (argument, ty) in arguments.iter().zip(parameters) {
            values.extend(self.typed(argument, ty));
        }
        if values.len() < arguments.len() {
            return None;
        }
        match callee {
            Symbol::Function(id) => Some(self.context.call(id, &values)),
            Symbol::Library(function) => Some(self.library_call(name, function, &values)),
            Symbol::Variable(_) | Symbol::Broken => None,
        }
    }

    /// A call looks past locals, so that one may be named like a function.
    fn callee(&mut self, name: Name) -> Symbol {
        let errors = &mut self.context.errors;
        let global = self.names.get_global(name.text);
        match global.or_else(|| self.names.resolve("function", name, errors)) {
            Some((&symbol, _)) => symbol,
            None => Symbol::Broken,
        }
    }

    /// `None` if the callee cannot be called with that many arguments.
    fn parameter_types(&mut self, callee: Symbol, name: Name, count: usize) -> Option<Vec<Type>> {
        let types: Vec<Type> = match callee {
            Symbol::Function(id) => {
                self.context.module.function(id).parameters().iter().map(|one| one.ty).collect()
            }
            Symbol::Library(function) => function.parameters.to_vec(),
            Symbol::Variable(_) => return self.context.errors.not_a_function(name),
            Symbol::Broken => return None,
        };
        self.context.errors.check_argument_count(name, types.len(), count)?;
        Some(types)
    }

    fn library_call(&mut self, name: Name, function: LibraryFunction, values: &[ExprId]) -> ExprId {
        let context = &mut self.context;
        self.strings.enter(name.text, context);
        match function.op {
            Some(Op::ReadByteOrFault) => {
                let byte = context.builder.op(Op::ReadByteOrFault, &[]);
                context.builder.op(Op::ToI64, &[byte])
            }
            Some(op) => context.builder.op(op, values),
            None => self.strings.write_numbered(values[0], context),
        }
    }
}
