//! Expressions. C0's types are the IR's own: `int` is `i64` and `double` is `f64`.

use toolkit_ir::{ExprId, Op, Type, Value, Var};

use super::lower::{Lowerer, Symbol};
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
                let (var, ty, _) = self.variable(name)?;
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
            _ => self.expr(expr.children().first()?),
        }
    }

    /// The variable, its type and whether it is constant.
    fn variable(&mut self, name: Name) -> Option<(Var, Type, bool)> {
        let errors = &mut self.context.errors;
        match *self.names.resolve("variable", name, errors)?.0 {
            Symbol::Variable { var, ty, constant } => Some((var, ty, constant)),
            Symbol::Broken => None,
            _ => errors.not_a_variable(name),
        }
    }

    pub fn assignable(&mut self, name: Name) -> Option<(Var, Type)> {
        match self.variable(name)? {
            (var, ty, false) => Some((var, ty)),
            _ => self.context.errors.assigns_constant(name, self.names.get(name.text)?.1),
        }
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
        let errors = &mut self.context.errors;
        // A call looks past locals, so that one may be named like a function.
        let callee = self
            .names
            .get_global(name.text)
            .or_else(|| self.names.resolve("function", name, errors));
        let callee = callee.map_or(Symbol::Broken, |found| *found.0);
        let parameters: Option<Vec<Type>> = match callee {
            Symbol::Function(id) => Some(
                self.context.module.function(id).parameters().iter().map(|one| one.ty).collect(),
            ),
            Symbol::Library(_, parameter) => Some(parameter.into_iter().collect()),
            Symbol::Variable { .. } => errors.not_a_function(name),
            Symbol::Broken => None,
        };
        let errors = &mut self.context.errors;
        let Some(parameters) = parameters
            .filter(|all| errors.check_argument_count(name, all.len(), arguments.len()).is_some())
        else {
            arguments.iter().for_each(|argument| _ = self.expr(argument));
            return None;
        };
        if let (Symbol::Library(None, _), [argument]) = (callee, arguments)
            && let ExprKind::Literal(Literal::String(text), _) =
                &argument.without_parentheses().kind
        {
            let write = self.strings.write_literal(text, argument.span, &mut self.context);
            self.strings.enter(name.text, &self.context);
            return write;
        }
        let values: Vec<Option<ExprId>> = arguments
            .iter()
            .zip(parameters)
            .map(|(argument, ty)| self.typed(argument, ty))
            .collect();
        let values: Vec<ExprId> = values.into_iter().collect::<Option<_>>()?;
        let context = &mut self.context;
        if let Symbol::Library(..) = callee {
            self.strings.enter(name.text, context);
        }
        Some(match callee {
            Symbol::Function(id) => context.call(id, &values),
            Symbol::Library(Some(Op::ReadByteOrFault), _) => {
                let byte = context.builder.op(Op::ReadByteOrFault, &[]);
                context.builder.op(Op::ToI64, &[byte])
            }
            Symbol::Library(Some(op), _) => context.builder.op(op, &values),
            _ => self.strings.write_numbered(values[0], context),
        })
    }
}
