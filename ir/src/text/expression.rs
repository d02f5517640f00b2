//! Reads expression trees.

use toolkit_source::Diagnostic;

use super::lexer::{Kind, Token, unescape};
use super::parse::{Parsed, Parser};
use super::{INFIX, PREFIX};
use crate::{Builder, ExprId, Head, Op, Trap, Type, Value};

impl Parser<'_> {
    pub fn expr(&mut self, builder: &mut Builder) -> Parsed<ExprId> {
        self.infix(builder, 0)
    }

    pub fn typed(&mut self, builder: &mut Builder, ty: Type) -> Parsed<ExprId> {
        let span = self.peek(0).span;
        let value = self.expr(builder)?;
        let value = widen_literal(builder, value, ty);
        match builder.ty(value) {
            found if found == ty => Ok(value),
            found => Err(Diagnostic::error(span, format!("expected {ty}, found {found}"))),
        }
    }

    fn infix(&mut self, builder: &mut Builder, binding: u8) -> Parsed<ExprId> {
        let mut left = self.primary(builder)?;
        while let Some(&(_, op, own)) =
            INFIX.iter().find(|infix| infix.0 == self.peek(0).text && infix.2 >= binding)
        {
            self.deepen()?;
            let symbol = self.next();
            let right = self.infix(builder, own + 1)?;
            left = operation(builder, symbol, op, vec![left, right])?;
        }
        Ok(left)
    }

    fn primary(&mut self, builder: &mut Builder) -> Parsed<ExprId> {
        let token = self.next();
        let negative = token.text == "-";
        if let Some((ty, value)) = constant(if negative { self.peek(0) } else { token }, negative) {
            if negative {
                self.next();
            }
            return Ok(builder.constant(ty, value));
        }
        if let Some(&(_, op)) = PREFIX.iter().find(|prefix| prefix.0 == token.text) {
            self.deepen()?;
            let operand = self.primary(builder)?;
            return operation(builder, token, op, vec![operand]);
        }
        match (token.kind, token.text) {
            (_, "(") => self.enclosed(builder, ")"),
            (_, "write") => {
                let text = unescape(self.take(Kind::String, "text in quotes")?.text);
                let text = text.ok_or_else(|| Diagnostic::error(token.span, "bad escape"))?;
                Ok(builder.add(Head::Text(self.module.add_text(&text)), Type::Void, &[]))
            }
            (_, "fault") => {
                let trap = Trap::ALL.into_iter().find(|trap| self.eat(trap.name()));
                let Some(trap) = trap else { return self.expected("the name of a fault") };
                let operands = self.arguments(builder)?;
                Ok(builder.add(Head::Fault(trap), Type::Void, &operands))
            }
            (Kind::Word | Kind::Global, _) if self.peek(0).text == "(" => self.call(builder, token),
            (Kind::Word | Kind::Global, _) => {
                let (var, ty) = self.variable(token)?;
                let value = builder.get(var, ty);
                if !self.eat("[") {
                    return Ok(value);
                }
                let index = self.enclosed(builder, "]")?;
                operation(builder, token, Op::Load, vec![value, index])
            }
            _ => Err(Diagnostic::error(token.span, "expected an expression")),
        }
    }

    fn enclosed(&mut self, builder: &mut Builder, closer: &str) -> Parsed<ExprId> {
        self.deepen()?;
        let value = self.expr(builder)?;
        self.expect(closer)?;
        Ok(value)
    }

    fn call(&mut self, builder: &mut Builder, name: Token) -> Parsed<ExprId> {
        let mut arguments = self.arguments(builder)?;
        if let Some(op) = Op::from_name(name.text) {
            return operation(builder, name, op, arguments);
        }
        let unknown = || Diagnostic::error(name.span, format!("unknown function `{}`", name.text));
        let id = *self.functions.get(name.text).ok_or_else(unknown)?;
        let callee = self.module.function(id);
        for (argument, parameter) in arguments.iter_mut().zip(callee.parameters()) {
            *argument = widen_literal(builder, *argument, parameter.ty);
        }
        Ok(builder.add(Head::Call(id), callee.result, &arguments))
    }

    fn arguments(&mut self, builder: &mut Builder) -> Parsed<Vec<ExprId>> {
        self.deepen()?;
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.expr(builder)?);
        }
        Ok(arguments)
    }
}

fn operation(
    builder: &mut Builder,
    at: Token,
    op: Op,
    mut operands: Vec<ExprId>,
) -> Parsed<ExprId> {
    if let [left, right] = operands[..] {
        let types = (builder.ty(left), builder.ty(right));
        operands =
            vec![widen_literal(builder, left, types.1), widen_literal(builder, right, types.0)];
    }
    let mistyped = || format!("`{}` does not take these operands", op.name());
    builder.try_op(op, &operands).ok_or_else(|| Diagnostic::error(at.span, mistyped()))
}

/// An integer needs no `L` where only an `i64` can stand.
fn widen_literal(builder: &mut Builder, value: ExprId, wanted: Type) -> ExprId {
    match builder.as_const(value) {
        Some(Value(n)) if (builder.ty(value), wanted) == (Type::I32, Type::I64) => builder.i64(n),
        _ => value,
    }
}

fn constant(token: Token, negative: bool) -> Option<(Type, Value)> {
    let text = token.text;
    let sign = if negative { -1 } else { 1 };
    let float = |ty, value: f64| Some((ty, Value::from_float(value.copysign(sign as f64))));
    match text {
        "true" | "false" if !negative => return Some((Type::Bool, (text == "true").into())),
        "inf" | "inff" | "nan" | "nanf" => {}
        _ if token.kind == Kind::Number => {}
        _ if token.kind == Kind::Character && !negative => {
            return Some((Type::I32, Value(text.as_bytes()[1].into())));
        }
        _ => return None,
    }
    let (digits, ty) = text.strip_suffix('L').map_or((text, Type::I32), |rest| (rest, Type::I64));
    let (digits, radix) = digits.strip_prefix("0x").map_or((digits, 10), |rest| (rest, 16));
    if let Ok(magnitude) = u64::from_str_radix(digits, radix) {
        let value = i64::try_from(i128::from(magnitude) * sign).ok().map(Value)?;
        return (value.fit(ty) == value).then_some((ty, value));
    }
    match text.parse() {
        Ok(value) => float(Type::F64, value),
        Err(_) => float(Type::F32, text.strip_suffix('f')?.parse::<f32>().ok()?.into()),
    }
}
