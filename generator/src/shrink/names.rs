//! Edits of variables and names, after which a case reads as a teacher would write it.

use std::collections::HashMap;

use crate::referee::Run;
use crate::tree::{
    Expr, FunctionId, Head, Kind, ODD_NAMES, Program, Scalar, VariableId, plain_function_name,
    plain_name,
};

/// The places are the variables, and then the functions.
pub fn simplify(program: &Program, _: &Run, place: usize) -> Option<Vec<Program>> {
    let with = |change: &dyn Fn(&mut Program)| {
        let mut edit = program.clone();
        change(&mut edit);
        edit
    };
    if let Some(place) = place.checked_sub(program.variables.len()) {
        let id = FunctionId(place);
        let is_odd = is_odd(&program.functions.get(place)?.name);
        let renamed = with(&|edit| edit[id].name = program.free_name(plain_function_name));
        return Some(if is_odd { vec![renamed] } else { Vec::new() });
    }
    let id = VariableId(place);
    if !in_order_of_appearance(program).contains(&id) {
        return Some(Vec::new());
    }
    let mut edits = vec![
        with(&|edit| edit[id].name = program.free_name(plain_name)),
        with(&|edit| edit[id].is_constant = false),
    ];
    // Two variables may have to keep sharing a name, but not this one.
    edits.push(with(&|edit| {
        for namesake in edit.variables.iter_mut().filter(|it| it.name == program[id].name) {
            namesake.name = program.free_name(plain_name);
        }
    }));
    let is_used = program.expressions().iter().any(|it| it.head == Head::Place(id));
    if !is_used && !program[id].is_parameter && !program.dialect.family.is_mandrill() {
        edits.push(with(&|edit| {
            (edit[id].scalar, edit[id].lengths) = (Scalar::Int, Vec::new());
            edit.for_each_statement(|statement| {
                if statement.declared() == Some(id) {
                    statement.values = vec![Expr::int(0)];
                }
            });
        }));
    }
    if program[id].is_implicit && program[id].lengths.is_empty() {
        edits.push(with(&|edit| {
            let zero = edit.statement(Kind::Assign, [program.place(id, []), Expr::int(0)]);
            edit.items.insert(0, zero);
        }));
    }
    Some(edits)
}

fn is_odd(name: &str) -> bool {
    ODD_NAMES.iter().any(|(_, names)| names.contains(&name))
}

fn in_order_of_appearance(program: &Program) -> Vec<VariableId> {
    let mut all = Vec::new();
    for statement in program.statements() {
        match statement.kind {
            Kind::Function(id) => all.extend(&program[id].parameters),
            Kind::Declare(id) | Kind::AlsoDeclare(id) | Kind::Global(id) => all.push(id),
            _ => {}
        }
        for value in &statement.values {
            value.walk(&mut |part| {
                if let Head::Place(id) = part.head {
                    all.push(id);
                }
            });
        }
    }
    all
}

/// `a`, `b`, `c` and `f`, `g`, `h`. What shared a name still does, and an odd name that has lasted so far stays.
pub fn in_alphabetical_order(program: &Program) -> Program {
    let mut new_names = HashMap::new();
    for item in &program.items {
        if let Kind::Function(id) = item.kind
            && program.main != Some(id)
        {
            new_names.insert(&program[id].name, plain_function_name(new_names.len()));
        }
    }
    let functions = new_names.len();
    for id in in_order_of_appearance(program) {
        let next = plain_name(new_names.len() - functions);
        new_names.entry(&program[id].name).or_insert(next);
    }
    let mut edit = program.clone();
    let variables = edit.variables.iter_mut().map(|it| &mut it.name);
    for name in variables.chain(edit.functions.iter_mut().map(|it| &mut it.name)) {
        if !is_odd(name)
            && let Some(new) = new_names.get(&*name)
        {
            name.clone_from(new);
        }
    }
    edit
}
