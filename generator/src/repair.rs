//! Makes a program fair, by taking out each statement that the survey or the referee objects to.
//!
//! ```text
//! a = 0;                          a = 0;
//! write = 7 / a;        =>        write = a;
//! write = a;
//! ```
//!
//! So neither the builder nor the shrinker has to foresee what a program will do. Each round takes
//! something out or makes it plain, and so the rounds come to an end.

use crate::feature::{Feature, Features};
use crate::referee::{self, Run};
use crate::survey::survey;
use crate::tree::{Expr, Head, Kind, Program, Scalar, Spacing, Statement, StatementId};

/// A function's missing `return` is the one thing that is put in, so in rare cases two repairs undo each other.
const MOST_ROUNDS: usize = 200;

/// `None` if the trouble lies in `main` itself.
pub fn repair(program: &mut Program, allowed: &Features) -> Option<Run> {
    for _ in 0..MOST_ROUNDS {
        repair_text(program, allowed)?;
        match referee::run(program, allowed) {
            Ok(run) => return Some(run),
            Err(statement) => mend(program, statement, Feature::Doubtful)?,
        }
    }
    None
}

/// Looks only at the text: the program will compile, but may do anything when it runs.
pub fn repair_text(program: &mut Program, allowed: &Features) -> Option<()> {
    for _ in 0..MOST_ROUNDS {
        let mut offences = survey(program);
        offences.retain(|it| !allowed.contains(&it.feature));
        offences.dedup_by_key(|it| it.statement);
        if offences.is_empty() {
            return Some(());
        }
        for offence in offences {
            mend(program, offence.statement, offence.feature)?;
        }
    }
    None
}

fn mend(program: &mut Program, id: StatementId, offence: Feature) -> Option<()> {
    // It may have gone with a statement around it.
    let Some(old) = program.statements().into_iter().find(|it| it.id == id) else {
        return Some(());
    };
    let mut new = old.clone();
    match new.kind {
        Kind::Function(function) if offence == Feature::OpenEnd => {
            let value = if program.main == Some(function) {
                Expr::int(0)
            } else {
                Expr::plain(program[function].result, program.dialect)
            };
            new.bodies[0].statements.push(program.statement(Kind::Return, [value]));
            program.replace(id, [new]);
        }
        Kind::Function(_) if program.is_main(old) => return None,
        _ => {
            // Other statements depend on a declaration or a `return`, so it gets a second chance.
            make_plain(program, &mut new);
            let kept = if new == *old { None } else { Some(new) };
            program.replace(id, kept);
        }
    }
    Some(())
}

fn make_plain(program: &Program, statement: &mut Statement) {
    if let Some(id) = statement.declared() {
        let variable = &program[id];
        let has_initialiser = program.initialiser(statement).is_some();
        let lengths = &variable.lengths[..program.written_lengths(id)];
        statement.values = lengths.iter().map(|&length| Expr::int(length)).collect();
        if has_initialiser {
            statement.values.push(plain_initialiser(program, variable.scalar, &variable.lengths));
        }
        (statement.kind, statement.spacing) = (Kind::Declare(id), Spacing::Plain);
    } else if let (Kind::Return, [value]) = (statement.kind, &mut statement.values[..]) {
        let is_number = !value.ty.is_array() && value.ty.scalar.is_number();
        *value = if is_number {
            Expr::whole(value.ty.scalar, 0)
        } else {
            Expr::plain(value.ty, program.dialect)
        };
    }
}

pub fn plain_initialiser(program: &Program, scalar: Scalar, lengths: &[u32]) -> Expr {
    let one = Expr::plain(scalar.into(), program.dialect);
    if lengths.is_empty() {
        return one;
    }
    let size: u32 = lengths.iter().product();
    Expr::new(Head::List, Scalar::Void, vec![one; size as usize])
}
