//! Reads expression trees, by precedence climbing, and types them as they are built.

use toolkit_source::Diagnostic;

use super::lexer::{Kind, Token, unescape};
use super::literal::Literal;
use super::parser::{Parsed, Parser};
use super::syntax::{INFIX, PREFIX};
use crate::expr::{Exprs, Head};
use crate::ids::ExprId;
use crate::op::Op;
use crate::trap::Trap;
use crate::types::{Type, Value};

/// An expression of any type.
pub fn expression(parser: &mut Parser, exprs: &mut Exprs) -> Parsed<ExprId> {
    parser.nested(|parser| infix(parser, exprs, 0))
}

/// An expression that must have the type `ty`.
pub fn typed(parser: &mut Parser, exprs: &mut Exprs, ty: Type) -> Parsed<ExprId> {
    let span = parser.peek(0).span;
    let value = expression(parser, exprs)?;
    let value = widen_literal(exprs, value, ty);
    match exprs.ty(value) {
        found if found == ty => Ok(value),
        found => Err(Diagnostic::error(span, format!("expected {ty}, found {found}"))),
    }
}

/// Operands joined by operators that have at least the precedence `lowest`.
fn infix(parser: &mut Parser, exprs: &mut Exprs, lowest: u8) -> Parsed<ExprId> {
    let mut left = primary(parser, exprs)?;
    while let Some(operator) = INFIX.iter().find(|infix| infix.symbol == parser.peek(0).text)
        && operator.precedence >= lowest
    {
        let symbol = parser.advance();
        let right = parser.nested(|parser| infix(parser, exprs, operator.precedence + 1))?;
        left = operation(exprs, symbol, operator.op, vec![left, right])?;
    }
    Ok(left)
}

fn primary(parser: &mut Parser, exprs: &mut Exprs) -> Parsed<ExprId> {
    if let Some(Literal { ty, value }) = literal(parser) {
        return Ok(exprs.constant(ty, value));
    }
    let token = parser.advance();
    if let Some(operator) = PREFIX.iter().find(|prefix| prefix.symbol == token.text) {
        let operand = parser.nested(|parser| primary(parser, exprs))?;
        return operation(exprs, token, operator.op, vec![operand]);
    }
    match (token.kind, token.text) {
        (_, "(") => enclosed(parser, exprs, ")"),
        (_, "write") => text(parser, exprs),
        (_, "fault") => fault(parser, exprs),
        (Kind::Word | Kind::Global, _) if parser.peek(0).text == "(" => call(parser, exprs, token),
        (Kind::Word | Kind::Global, _) => variable_or_element(parser, exprs, token),
        (Kind::Number, _) => Err(Diagnostic::error(token.span, "the number is bad or too large")),
        _ => Err(Diagnostic::error(token.span, "expected an expression")),
    }
}

/// Takes a constant and its sign, if that is what comes next.
fn literal(parser: &mut Parser) -> Option<Literal> {
    let is_negative = parser.peek(0).text == "-";
    let sign_tokens = usize::from(is_negative);
    // A text may have a local of this name, though the printer never writes one.
    if parser.peek(sign_tokens).text == "null" && parser.variables.contains_key("null") {
        return None;
    }
    let literal = Literal::parse(parser.peek(sign_tokens), is_negative)?;
    parser.position += sign_tokens + 1;
    Some(literal)
}

fn enclosed(parser: &mut Parser, exprs: &mut Exprs, closer: &str) -> Parsed<ExprId> {
    let value = expression(parser, exprs)?;
    parser.expect(closer)?;
    Ok(value)
}

fn text(parser: &mut Parser, exprs: &mut Exprs) -> Parsed<ExprId> {
    let token = parser.take(Kind::String, "text in quotes")?;
    let Some(bytes) = unescape(token.text) else {
        return Err(Diagnostic::error(token.span, "bad escape"));
    };
    Ok(exprs.add(Head::Text(parser.module.add_text(&bytes)), Type::Void, &[]))
}

fn fault(parser: &mut Parser, exprs: &mut Exprs) -> Parsed<ExprId> {
    let Some(trap) = Trap::ALL.into_iter().find(|trap| trap.name() == parser.peek(0).text) else {
        return parser.expected("the name of a fault");
    };
    parser.advance();
    let operands = arguments(parser, exprs)?;
    Ok(exprs.add(Head::Fault(trap), Type::Void, &operands))
}

fn variable_or_element(parser: &mut Parser, exprs: &mut Exprs, name: Token) -> Parsed<ExprId> {
    let binding = parser.look_up(name)?;
    let variable = exprs.get(binding.var, binding.ty);
    if !parser.eat("[") {
        return Ok(variable);
    }
    let index = enclosed(parser, exprs, "]")?;
    operation(exprs, name, Op::Load, vec![variable, index])
}

/// `operation(...)` or `@function(...)`. The verifier checks a function's arguments.
fn call(parser: &mut Parser, exprs: &mut Exprs, name: Token) -> Parsed<ExprId> {
    let mut arguments = arguments(parser, exprs)?;
    if let Some(op) = Op::from_name(name.text) {
        return operation(exprs, name, op, arguments);
    }
    let Some(&id) = parser.functions.get(name.text) else {
        return Err(Diagnostic::error(name.span, format!("unknown function `{}`", name.text)));
    };
    let callee = parser.module.function(id);
    for (argument, parameter) in arguments.iter_mut().zip(callee.parameters()) {
        *argument = widen_literal(exprs, *argument, parameter.ty);
    }
    Ok(exprs.add(Head::Call(id), callee.result, &arguments))
}

fn arguments(parser: &mut Parser, exprs: &mut Exprs) -> Parsed<Vec<ExprId>> {
    parser.expect("(")?;
    let mut arguments = Vec::new();
    while !parser.eat(")") {
        if !arguments.is_empty() {
            parser.expect(",")?;
        }
        arguments.push(expression(parser, exprs)?);
    }
    Ok(arguments)
}

fn operation(exprs: &mut Exprs, at: Token, op: Op, mut operands: Vec<ExprId>) -> Parsed<ExprId> {
    if let [left, right] = &mut operands[..] {
        let (left_type, right_type) = (exprs.ty(*left), exprs.ty(*right));
        *left = widen_literal(exprs, *left, right_type);
        *right = widen_literal(exprs, *right, left_type);
    }
    exprs.try_op(op, &operands).ok_or_else(|| {
        let types: Vec<String> = operands.iter().map(|&id| exprs.ty(id).to_string()).collect();
        let message = format!("`{}` does not take ({})", op.name(), types.join(", "));
        Diagnostic::error(at.span, message)
    })
}

/// An integer needs no `L` where only an `i64` can stand.
fn widen_literal(exprs: &mut Exprs, value: ExprId, wanted: Type) -> ExprId {
    match exprs.as_const(value) {
        Some(Value(n)) if exprs.ty(value) == Type::I32 && wanted == Type::I64 => exprs.i64(n),
        _ => value,
    }
}
