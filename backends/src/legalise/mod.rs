//! Removes from a module what its target lacks. Each pass is IR to IR, and is chosen by a
//! capability, never by the name of a target.

mod arrays;
mod calls;
mod cells;
mod clear;
mod depth;
mod difference;
mod floats;
mod gaps;
mod halves;
mod input;
mod low_bits;
mod plan;
mod routines;
mod wrap;

use toolkit_ir::{Module, Type, assert_valid, opt};
use toolkit_source::Diagnostics;

use crate::runtime::Linker;
use crate::{Capabilities, Feature};
pub use difference::Difference;
use gaps::Gaps;
pub use gaps::Warning;

pub struct Context<'c> {
    capabilities: &'c Capabilities,
    linker: Linker,
    gaps: Gaps<'c>,
    level: opt::Level,
    /// Whether there is anything new for the optimiser.
    changed: bool,
}

/// A name, the feature that makes the pass needless, and the pass.
type Pass = (&'static str, Option<Feature>, fn(&mut Module, &mut Context));

const PASSES: [Pass; 12] = [
    ("depth", None, depth::run),
    ("input", None, input::run),
    ("single", Some(Feature::F32), floats::singles_as_doubles),
    ("routines", None, routines::run),
    ("clear", None, clear::run),
    ("arrays", Some(Feature::ArrayReferences), arrays::run),
    ("soft-floats", Some(Feature::F64), floats::doubles_as_bits),
    ("halves", Some(Feature::I64Variables), halves::run),
    ("tidy", None, tidy),
    ("cells", Some(Feature::IndexedMemory), cells::run),
    ("calls", Some(Feature::Calls), calls::run),
    ("wrap", Some(Feature::I32), wrap::run),
];

pub fn pass_names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|pass| pass.0)
}

/// Gives the warnings about what differs at an edge, or else the errors about what the target
/// cannot express. Stops after the pass named `last`, so that its work can be seen.
pub fn legalise(
    module: &mut Module,
    capabilities: &Capabilities,
    level: opt::Level,
    last: Option<&str>,
) -> Result<Vec<Warning>, Diagnostics> {
    let (linker, gaps) = (Linker::default(), Gaps::new(capabilities));
    let mut context = Context { capabilities, linker, gaps, level, changed: false };
    for (name, needless_with, run) in PASSES {
        if !needless_with.is_some_and(|feature| capabilities.has(feature)) {
            run(module, &mut context);
            context.gaps.check()?;
            assert_valid(module, name);
        }
        if last == Some(name) {
            break;
        }
    }
    // A backend would cut such a variable short without a word.
    debug_assert!(
        last.is_some() || capabilities.has(Feature::I64Variables) || !has_i64_variables(module)
    );
    Ok(context.gaps.into_warnings())
}

fn has_i64_variables(module: &Module) -> bool {
    let locals = module.functions.iter().flat_map(|function| &function.locals);
    locals.chain(&module.globals).any(|variable| variable.ty == Type::I64)
}

/// The passes of `-O1` add no variables and no operations, so the module stays legal.
fn tidy(module: &mut Module, context: &mut Context) {
    if context.changed || context.linker.is_used() {
        let mut options = context.capabilities.optimiser_options(context.level.min(opt::Level::O1));
        options.target.has_mask = false;
        opt::optimise(module, &options);
    }
}
