//! The syntax tree as text: a line for each statement, with expressions in prefix form.

use toolkit_source::printable;

use super::ast::{Declaration, Expr, ExprKind, Statement, StatementKind};

pub fn dump(items: &[Statement]) -> String {
    let mut out = String::new();
    items.iter().for_each(|item| statement(item, 0, &mut out));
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

fn statement<'e>(item: &'e Statement<'e>, depth: usize, out: &mut String) {
    match &item.kind {
        StatementKind::Declare(all) => {
            all.iter().for_each(|one| declaration("variable", one, depth, out))
        }
        StatementKind::Function(function) => {
            let result = function.result.map_or("void", |result| result.text);
            line(depth, &format!("function {} -> {result}", function.name.text), [], out);
            function
                .parameters
                .iter()
                .for_each(|one| declaration("parameter", one, depth + 1, out));
            function.body.iter().for_each(|inner| statement(inner, depth + 1, out));
        }
        StatementKind::Assign(sides) => line(depth, "assign", &sides[..], out),
        StatementKind::Expr(value) => line(depth, "evaluate", [value], out),
        StatementKind::Empty => line(depth, "empty", [], out),
        StatementKind::Block(body) => {
            line(depth, "block", [], out);
            body.iter().for_each(|inner| statement(inner, depth + 1, out));
        }
        StatementKind::If(arms, otherwise) => {
            for (position, (condition, body)) in arms.iter().enumerate() {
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
    for (length, _) in &declared.lengths {
        head.push('[');
        length.iter().for_each(|length| expression(length, &mut head));
        head.push(']');
    }
    head += if declared.value.is_some() { " =" } else { "" };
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
