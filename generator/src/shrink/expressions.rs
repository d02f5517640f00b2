//! Edits of expressions.

use crate::referee::Run;
use crate::tree::{Expr, Head, Kind, Number, Operator, Program, Scalar, Statement};

/// Replaces a statement by one that prints a part of it: `if (a < f(b)) {...}` by `print(f(b));`.
pub fn print_a_part(program: &Program, _: &Run, place: usize) -> Option<Vec<Program>> {
    let old = *program.statements().get(place)?;
    let mut parts = Vec::new();
    for value in &old.values {
        value.walk(&mut |part| parts.push(part));
    }
    parts.retain(|part| !part.ty.is_array() && part.ty.scalar != Scalar::Void);
    let mut edits = Vec::new();
    for part in parts {
        let (kind, values) = (Kind::Print(part.ty.scalar), vec![part.clone()]);
        let mut edit = program.clone();
        edit.replace(old.id, [Statement { kind, values, bodies: Vec::new(), ..old.clone() }]);
        edits.push(edit);
    }
    Some(edits)
}

pub fn simplify(program: &Program, run: &Run, place: usize) -> Option<Vec<Program>> {
    let old = *program.expressions().get(place)?;
    let is_target = program
        .statements()
        .iter()
        .any(|it| it.kind == Kind::Assign && std::ptr::eq(&it.values[0], old));
    let mut edits = Vec::new();
    for new in if is_target { Vec::new() } else { replacements(old, program, run) } {
        if new != *old {
            edits.push(with_replaced(program, place, new));
        }
    }
    Some(edits)
}

fn with_replaced(program: &Program, place: usize, new: Expr) -> Program {
    let (mut edit, mut new, mut count) = (program.clone(), Some(new), 0);
    edit.for_each_expression(|expr| {
        if let Some(new) = new.take_if(|_| count == place) {
            *expr = new;
        }
        count += 1;
    });
    edit
}

/// All have the type of the old one.
fn replacements(old: &Expr, program: &Program, run: &Run) -> Vec<Expr> {
    let (scalar, dialect) = (old.ty.scalar, program.dialect);
    let mut all = Vec::new();
    if !old.ty.is_array() {
        let mut values = vec![Number::whole(scalar, 0), Number::whole(scalar, 1)];
        values.extend(run.first_value(old));
        if let Some(value @ 3..) = old.as_int() {
            values.extend([2, 1 << value.ilog2(), value / 2].map(Number::Int));
        }
        all.extend(values.into_iter().filter_map(|value| Expr::constant(scalar, value, dialect)));
    }
    if old.head != Head::List {
        all.extend(old.operands.iter().filter(|operand| operand.ty == old.ty).cloned());
    }
    let with = |change: &dyn Fn(&mut Expr)| {
        let mut new = old.clone();
        change(&mut new);
        new
    };
    match &old.head {
        Head::Binary(operator) if !old.ty.is_array() => {
            // Often the operands must change together, as when they must stay equal.
            for pair in [[0, 0], [1, 1], [0, 1], [1, 0], [3, 2]] {
                let operands = old.operands.iter().zip(pair);
                let small = operands.filter_map(|(it, n)| {
                    Expr::constant(it.ty.scalar, Number::whole(it.ty.scalar, n), dialect)
                });
                let small: Vec<Expr> = small.collect();
                if small.len() == 2 {
                    all.push(with(&|new| new.operands = small.clone()));
                }
            }
            let plainest = if operator.is_arithmetic() { Operator::Add } else { Operator::Less };
            if !operator.is_logical() {
                all.push(with(&|new| new.head = Head::Binary(plainest)));
            }
        }
        Head::Text(glyphs) => {
            all.push(Expr::plain(old.ty, dialect));
            for position in 0..glyphs.len() {
                let rest = [&glyphs[..position], &glyphs[position + 1..]].concat();
                all.push(with(&|new| new.head = Head::Text(rest.clone())));
            }
        }
        Head::List => {
            all.push(with(&|new| new.operands.clear()));
            all.push(with(&|new| drop(new.operands.pop())));
        }
        _ => {}
    }
    // If parentheses change nothing, precedence is not the cause.
    for position in (0..old.operands.len()).filter(|&position| old.binding(position).is_some()) {
        all.push(with(&|new| new.operands[position] = old.operands[position].clone().grouped()));
    }
    all
}
