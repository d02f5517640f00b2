//! Edits of statements.

use crate::referee::Run;
use crate::repair::plain_initialiser;
use crate::tree::{Expr, Kind, Program, Scalar, Spacing, Statement};

/// All comments and odd spacing at once, and then each of the file's own oddities.
pub fn tidy_layout(program: &Program, _: &Run, place: usize) -> Option<Vec<Program>> {
    let mut edit = program.clone();
    match place {
        0 => edit.for_each_statement(|statement| statement.spacing = Spacing::Plain),
        1 => {
            for comment in
                program.statements().iter().filter(|it| matches!(it.kind, Kind::Comment(_)))
            {
                edit.replace(comment.id, []);
            }
        }
        2 => edit.has_crlf = false,
        3 => edit.lacks_last_line_end = false,
        _ => return None,
    }
    Some(vec![edit])
}

/// Cuts each list into runs of `LENGTH` statements, and takes out one run. Whatever needed those
/// statements goes in the repair.
pub fn remove<const LENGTH: usize>(
    program: &Program,
    _: &Run,
    place: usize,
) -> Option<Vec<Program>> {
    let statements = program.statements();
    let bodies = statements.iter().flat_map(|it| &it.bodies).map(|body| &body.statements);
    let lists = [&program.items].into_iter().chain(bodies);
    // From the end, since later statements depend on earlier ones.
    let mut runs = lists.flat_map(|list| list.rchunks(LENGTH)).filter(|run| run.len() > LENGTH / 4);
    let mut edit = program.clone();
    for statement in runs.nth(place)? {
        if !program.is_main(statement) && !matches!(statement.kind, Kind::Breach(_)) {
            edit.replace(statement.id, []);
        }
    }
    Some(vec![edit])
}

pub fn simplify(program: &Program, _: &Run, place: usize) -> Option<Vec<Program>> {
    let old = *program.statements().get(place)?;
    let mut edits = Vec::new();
    let mut propose = |statements: Vec<Statement>| {
        if statements != [old.clone()] {
            let mut edit = program.clone();
            edit.replace(old.id, statements);
            edits.push(edit);
        }
    };
    let with = |change: &dyn Fn(&mut Statement)| {
        let mut new = old.clone();
        change(&mut new);
        vec![new]
    };
    if !matches!(old.kind, Kind::Function(_)) {
        for (position, body) in old.bodies.iter().enumerate() {
            propose(body.statements.clone());
            propose(with(&|new| new.bodies = vec![body.clone()]));
            propose(with(&|new| new.bodies[position].wants_no_braces = false));
        }
    }
    propose(with(&|new| new.spacing = Spacing::Plain));
    match old.kind {
        Kind::While => propose(with(&|new| new.kind = Kind::If)),
        Kind::AlsoDeclare(id) => propose(with(&|new| new.kind = Kind::Declare(id))),
        Kind::Print(_) if old.values.len() > 1 => {
            for position in 0..old.values.len() {
                propose(with(&|new| drop(new.values.remove(position))));
            }
        }
        Kind::Comment(text) => {
            for plain in ["// a", "# a", "/* a */"] {
                if plain[..1] == text[..1] {
                    propose(with(&|new| new.kind = Kind::Comment(plain)));
                }
            }
        }
        // What stands in for a statement whose only part in a failure is to be there, or to print.
        Kind::Print(_)
        | Kind::Assign
        | Kind::Discard
        | Kind::EndLine
        | Kind::PrintByte
        | Kind::PrintText
        | Kind::Empty => {
            propose(with(&|new| {
                (new.kind, new.values) = (Kind::Print(Scalar::Int), vec![Expr::int(0)])
            }));
        }
        _ => {}
    }
    if let Some(id) = old.declared()
        && !program.dialect.family.is_mandrill()
    {
        let value = plain_initialiser(program, program[id].scalar, &program[id].lengths);
        let lengths = &old.values[..program.written_lengths(id)];
        propose(with(&|new| new.values = [lengths, std::slice::from_ref(&value)].concat()));
        propose(with(&|new| new.values = lengths.to_vec()));
    }
    let is_in_function = program.items.iter().all(|item| item.id != old.id);
    let can_move =
        old.declared().is_some() || matches!(old.kind, Kind::Breach(_)) && is_in_function;
    // The function or the block that it stood in may then be needless.
    if can_move && program.main.is_some() {
        let mut edit = program.clone();
        edit.replace(old.id, []);
        edit.prepend_to_main(old.clone());
        edits.push(edit);
    }
    Some(edits)
}
