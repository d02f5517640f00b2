//! What makes one program simpler than another.

use crate::feature::Feature;
use crate::referee::Run;
use crate::survey::survey;
use crate::tree::{Expr, Head, Kind, Literal, Number, Program};

/// To do without a special feature counts for more than any length. So the greatest feature that
/// is left in the end is one that the failure needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Measure {
    greatest_feature: Option<Feature>,
    size: u64,
}

pub fn measure(program: &Program, run: &Run) -> Measure {
    let mut features: Vec<Feature> = survey(program).iter().map(|it| it.feature).collect();
    features.extend(&run.features);
    let mut size: u64 = features.iter().map(|&feature| 1 + feature as u64 / 4).sum();
    for statement in program.statements() {
        size += match statement.kind {
            Kind::Function(id) => 2000 + 500 * program[id].parameters.len() as u64,
            Kind::Comment(text) => 500 + text.len() as u64,
            _ => 500 + 500 * statement.bodies.len() as u64,
        };
    }
    // What can stand in `main` reads best there.
    for item in program.items.iter().filter(|item| !program.is_main(item)) {
        item.walk(&mut |_| size += 1);
    }
    size += program.expressions().into_iter().map(weight).sum::<u64>();
    Measure { greatest_feature: features.into_iter().max(), size }
}

/// A variable weighs more than any constant that could stand for it.
fn weight(expr: &Expr) -> u64 {
    match &expr.head {
        Head::Literal(Literal { value, text, .. }) => {
            let bits = match *value {
                Number::Int(value) => 64 - value.leading_zeros(),
                Number::Real(value) => u32::from(value != 0.0) + u32::from(value > 1.0),
            };
            10 + u64::from(bits) + text.len() as u64
        }
        Head::Text(glyphs) => 10 + 10 * glyphs.len() as u64,
        Head::Unary(_) | Head::Binary(_) | Head::Cast | Head::Group | Head::List => 150,
        _ => 1000,
    }
}
