//! Builds a random, well-typed tree from a choice of features.
//!
//! The program ends: each loop has a counter of its own, a function calls only earlier ones, and a
//! recursive one counts down its first parameter. Whether it is fair is left to `repair`.

mod arrays;
mod builder;
mod conditions;
mod control;
mod declarations;
mod expressions;
mod functions;
mod layout;
mod literals;
mod statements;

use crate::dialect::Dialect;
use crate::dice::Dice;
use crate::feature::Feature::*;
use crate::feature::{Feature, Features};
use crate::tree::Program;

/// Without these there would be little for the other features to work on.
const BACKBONE: [Feature; 16] = [
    Output,
    Variables,
    Assignment,
    If,
    Addition,
    Less,
    Subtraction,
    LineEnds,
    Functions,
    Results,
    Parameters,
    SeveralParameters,
    While,
    ComputedLocals,
    InnerDeclarations,
    Arrays,
];

/// Each program leaves out many of the `allowed` features, which is called swarm testing (Groce and
/// others, 2012). The rest then meet more often, and one slip of a compiler cannot hide all others.
pub fn build(dialect: &'static Dialect, allowed: &Features, dice: &mut Dice) -> Program {
    let share = dice.one_of([35, 60, 85]);
    let mut chosen = allowed.clone();
    chosen.retain(|feature| dice.percent(if BACKBONE.contains(feature) { 93 } else { share }));
    let mut builder = builder::Builder::new(dialect, chosen, dice);
    let is_refereed = allowed.iter().all(|&feature| dialect.is_fair(feature));
    builder.may_overrun = is_refereed || !dialect.family.is_mandrill();
    builder.whole_program();
    builder.disarrange();
    builder.program
}
