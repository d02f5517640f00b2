//! Which feature of a shrunk program is the cause of its failure.
//!
//! It is the greatest one, since shrinking has taken out every greater one that it could. But an `if`
//! cannot do without some condition. So other conditions are tried, and if the program fails with
//! those too, only what all the versions have in common is suspect.

use crate::feature::{Feature, Features};
use crate::generator::Generator;
use crate::referee::{self, Run};
use crate::sample::Sample;
use crate::shrink::StillFails;
use crate::survey::survey;
use crate::tree::{Expr, Kind, Operator, Program, Scalar};

/// `None` if the least program fails, whether it prints or not.
pub fn blame(
    generator: &Generator,
    program: &Program,
    still_fails: StillFails<'_>,
) -> Option<Feature> {
    let run = referee::run(program, &generator.allowed).ok()?;
    let mut suspects = features(program, &run);
    let mut common = suspects.clone();
    if suspects.last() <= Some(&Feature::Output) {
        let other = with_or_without_output(program);
        let other_run = referee::run(&other, &generator.dialect.fair()).ok()?;
        let fails_anyway = still_fails(&Sample::valid(&other, &other_run)) == Some(true);
        return if fails_anyway { None } else { suspects.pop_last() };
    }
    if !suspects.contains(&Feature::If) {
        return suspects.pop_last();
    }
    for operator in [Operator::Greater, Operator::NotEqual] {
        let other = with_conditions(program, &run, operator);
        let Ok(other_run) = referee::run(&other, &generator.dialect.fair()) else {
            return suspects.pop_last();
        };
        if still_fails(&Sample::valid(&other, &other_run)) != Some(true) {
            return suspects.pop_last();
        }
        common = &common & &features(&other, &other_run);
    }
    common.pop_last()
}

fn features(program: &Program, run: &Run) -> Features {
    survey(program).iter().map(|it| it.feature).chain(run.features.iter().copied()).collect()
}

/// Takes out what a program prints, or makes one that is silent print 0.
fn with_or_without_output(program: &Program) -> Program {
    let mut other = program.clone();
    for print in program.statements().iter().filter(|it| matches!(it.kind, Kind::Print(_))) {
        other.replace(print.id, []);
    }
    if other.items == program.items {
        let print = other.statement(Kind::Print(Scalar::Int), [Expr::int(0)]);
        other.prepend_to_main(print);
    }
    other
}

/// Each `if` that ran gets `1 OPERATOR 0` if it held, and `0 OPERATOR 0` if not.
fn with_conditions(program: &Program, run: &Run, operator: Operator) -> Program {
    let mut other = program.clone();
    for statement in program.statements().into_iter().filter(|it| it.kind == Kind::If) {
        if let Some(value) = run.first_value(&statement.values[0]) {
            let left = Expr::int(value.is_true().into());
            let condition = Expr::binary(operator, left, Expr::int(0), program.dialect);
            other.edit(statement.id, |list, position| list[position].values = vec![condition]);
        }
    }
    other
}
