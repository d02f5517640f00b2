//! Edits of functions, and of the calls that must change with them.

use crate::referee::Run;
use crate::tree::{Expr, FunctionId, Head, Kind, Program, Scalar, Statement};

pub fn simplify(program: &Program, _: &Run, place: usize) -> Option<Vec<Program>> {
    let id = FunctionId(place);
    let signature = program.functions.get(place)?;
    let Some(definition) = program.definition(id) else { return Some(Vec::new()) };
    let mut edits = Vec::new();
    if program.main != Some(id) {
        edits.extend(inlined(program, id, definition));
        edits.push(moved_to_front(program, definition));
    }
    for position in 0..signature.parameters.len() {
        edits.push(without_parameter(program, id, position));
    }
    if !program.dialect.family.is_mandrill() {
        edits.push(without_result(program, id));
    }
    Some(edits)
}

fn calls(statement: &Statement, id: FunctionId) -> Option<&Expr> {
    let mut found = None;
    for value in &statement.values {
        value.walk(&mut |part| {
            if part.head == Head::Call(id) {
                found.get_or_insert(part);
            }
        });
    }
    found
}

/// Puts the body in the place of the last statement that calls the function. Its parameters become
/// variables, and it prints what it returned. A function that nothing calls goes into `main`.
fn inlined(program: &Program, id: FunctionId, definition: &Statement) -> Option<Program> {
    let mut edit = program.clone();
    edit.replace(definition.id, []);
    let is_called = edit.statements().iter().any(|it| calls(it, id).is_some());
    if !is_called && program[id].parameters.is_empty() {
        let call =
            edit.statement(Kind::Discard, [Expr::new(Head::Call(id), program[id].result, [])]);
        edit.prepend_to_main(call);
    }
    let caller = edit.statements().into_iter().rfind(|it| calls(it, id).is_some())?.clone();
    let is_mandrill = program.dialect.family.is_mandrill();
    let mut body = Vec::new();
    for (&parameter, argument) in program[id].parameters.iter().zip(&calls(&caller, id)?.operands) {
        if argument.ty.is_array() {
            return None;
        }
        edit[parameter].is_parameter = false;
        body.push(if is_mandrill {
            edit[parameter].is_implicit = true;
            edit.statement(Kind::Assign, [program.place(parameter, []), argument.clone()])
        } else {
            edit.statement(Kind::Declare(parameter), [argument.clone()])
        });
    }
    body.extend(definition.bodies[0].statements.iter().cloned());
    let mut locals = Vec::new();
    for statement in &mut body {
        statement.walk_mut(&mut |inner| {
            if inner.kind == Kind::Return {
                print_instead(inner);
            }
            locals.extend(inner.declared().map(|variable| (inner.id, variable)));
        });
    }
    edit.replace(caller.id, body);
    // Outside a function, Mandrill has only globals.
    if is_mandrill {
        for (declaration, variable) in locals {
            edit[variable].is_implicit = true;
            edit.replace(declaration, []);
        }
    }
    Some(edit)
}

fn print_instead(statement: &mut Statement) {
    statement.kind = match statement.values.first() {
        Some(value) if value.ty.is_array() => Kind::PrintText,
        Some(value) => Kind::Print(value.ty.scalar),
        None => Kind::Empty,
    };
}

/// Before the other functions, so that no call comes before it.
fn moved_to_front(program: &Program, definition: &Statement) -> Program {
    let mut edit = program.clone();
    edit.replace(definition.id, []);
    let is_user = |item: &Statement| {
        !item.bodies.is_empty()
            || item.values.iter().any(|it| it.any(|part| matches!(part.head, Head::Call(_))))
    };
    let position = edit.items.iter().position(is_user).unwrap_or(0);
    edit.items.insert(position, definition.clone());
    edit
}

fn without_parameter(program: &Program, id: FunctionId, position: usize) -> Program {
    let mut edit = program.clone();
    edit[id].parameters.remove(position);
    edit.for_each_expression(|expr| {
        if expr.head == Head::Call(id) {
            expr.operands.remove(position);
        }
    });
    edit
}

/// A statement that used the result now only makes the call.
fn without_result(program: &Program, id: FunctionId) -> Program {
    let mut edit = program.clone();
    edit[id].result = Scalar::Void.into();
    for item in edit.items.iter_mut().filter(|item| item.kind == Kind::Function(id)) {
        item.walk_mut(&mut |statement| {
            if statement.kind == Kind::Return {
                statement.values.clear();
            }
        });
        item.bodies[0].statements.pop_if(|last| last.kind == Kind::Return);
    }
    edit.for_each_statement(|statement| {
        if let Some(call) = calls(statement, id) {
            let call = Expr { ty: Scalar::Void.into(), ..call.clone() };
            (statement.kind, statement.values, statement.bodies) =
                (Kind::Discard, vec![call], Vec::new());
        }
    });
    edit
}
