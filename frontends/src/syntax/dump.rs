//! The syntax tree as text: a line for each statement, with expressions in prefix form.

use toolkit_source::printable;

use super::ast::{Arm, Declaration, Expr, ExprKind, Statement, StatementKind};

pub fn dump(items: &[Statement]) -> String {
    let mut out = String::new();
    statements(items, 0, &mut out);
    out
}

fn line<'e>(
    depth: usize,
    head: &str,
    values: impl IntoIterator<Item = &'e Expr<'e>>,
    out: &mut String,
) {
    out.extend(std::iter::repeat_n("  ", depth));
    *out += head;
    for value in values {
        out.push(' ');
        expression(value, out);
    }
    out.push('\n');
}

fn statements<'e>(items: &'e [Statement<'e>], depth: usize, out: &mut String) {
    for item in items {
        statement(item, depth, out);
    }
}

fn statement<'e>(item: &'e Statement<'e>, depth: usize, out: &mut String) {
    match &item.kind {
        StatementKind::Declare(all) => {
            for variable in all {
                declaration("variable", variable, depth, out);
            }
        }
        StatementKind::Function(function) => {
            let result = function.result.map_or("void", |result| result.text);
            line(depth, &format!("function {} -> {result}", function.name.text), [], out);
            for parameter in &function.parameters {
                declaration("parameter", parameter, depth + 1, out);
            }
            statements(&function.body, depth + 1, out);
        }
        StatementKind::Assign(sides) => line(depth, "assign", &sides[..], out),
        StatementKind::Expr(value) => line(depth, "evaluate", [value], out),
        StatementKind::Empty => line(depth, "empty", [], out),
        StatementKind::Block(body) => {
            line(depth, "block", [], out);
            statements(body, depth + 1, out);
        }
        StatementKind::If(arms, otherwise) => {
            for (position, Arm { condition, body }) in arms.iter().enumerate() {
                line(depth, if position == 0 { "if" } else { "else if" }, [condition], out);
                statement(body, depth + 1, out);
            }
            if let Some(body) = otherwise {
                line(depth, "else", [], out);
                statement(body, depth + 1, out);
            }
        }
        StatementKind::While(condition, body) => {
            line(depth, "while", [condition], out);
            statement(body, depth + 1, out);
        }
        StatementKind::Break => line(depth, "break", [], out),
        StatementKind::Continue => line(depth, "continue", [], out),
        StatementKind::Return(value) => line(depth, "return", value, out),
    }
}

fn declaration<'e>(role: &str, declared: &'e Declaration<'e>, depth: usize, out: &mut String) {
    let constant = if declared.constant { "constant " } else { "" };
    let mut head = format!("{constant}{role} {}: {}", declared.name.text, declared.ty.text);
    for dimension in &declared.dimensions {
        head.push('[');
        if let Some(length) = &dimension.length {
            expression(length, &mut head);
        }
        head.push(']');
    }
    if declared.value.is_some() {
        head += " =";
    }
    line(depth, &head, &declared.value, out);
}

fn expression(value: &Expr, out: &mut String) {
    let (head, name) = match &value.kind {
        ExprKind::Literal(_, text) => return *out += &printable(text),
        ExprKind::Name(name) => return *out += name.text,
        ExprKind::Group(inner) => return expression(inner, out),
        ExprKind::Unary(operator, _) | ExprKind::Binary(operator, _) => ("(", operator.text),
        ExprKind::Call(name, _) => ("(call ", name.text),
        ExprKind::Index(name, _) => ("(index ", name.text),
        ExprKind::Cast(_, ty) => ("(as ", ty.text),
        ExprKind::List(_) => ("(list", ""),
    };
    out.extend([head, name]);
    for child in value.children() {
        out.push(' ');
        expression(child, out);
    }
    out.push(')');
}
