//! Legalisation: removes from a module what its target lacks, so that a backend need only select
//! instructions. Each pass is IR to IR, and is chosen by a capability, never by a target's name.
//!
//! This file is the pass manager. Every pass has a file of its own, which opens with an example.

mod array_layout;
mod arrays;
mod calls;
mod cells;
mod clear;
mod context;
mod depth;
mod difference;
mod encode_singles;
mod gaps;
mod halves;
mod heap;
mod input;
mod low_bits;
mod plan;
mod remainders;
mod retype;
mod routines;
mod single;
mod soft_floats;
mod tidy;
mod wrap;

use toolkit_ir::{Module, Type, assert_valid, opt};
use toolkit_source::Diagnostics;

use crate::capabilities::{Capabilities, Feature};
use context::Context;
pub use difference::Difference;
pub use gaps::Warning;

struct Pass {
    name: &'static str,
    /// A machine with this feature skips the pass.
    needless_with: Option<Feature>,
    run: fn(&mut Module, &mut Context),
}

/// A pass may write what a later one removes: `routines` writes calls, `arrays` writes globals.
const PASSES: [Pass; 14] = [
    Pass { name: "depth", needless_with: None, run: depth::run },
    Pass { name: "input", needless_with: None, run: input::run },
    Pass { name: "heap", needless_with: Some(Feature::Heap), run: heap::run },
    Pass { name: "encode-singles", needless_with: Some(Feature::F32), run: encode_singles::run },
    Pass { name: "single", needless_with: Some(Feature::F32), run: single::run },
    Pass { name: "routines", needless_with: None, run: routines::run },
    Pass { name: "clear", needless_with: None, run: clear::run },
    Pass { name: "arrays", needless_with: Some(Feature::ArrayReferences), run: arrays::run },
    Pass { name: "soft-floats", needless_with: Some(Feature::F64), run: soft_floats::run },
    Pass { name: "halves", needless_with: Some(Feature::I64Variables), run: halves::run },
    Pass { name: "tidy", needless_with: None, run: tidy::run },
    Pass { name: "cells", needless_with: Some(Feature::IndexedMemory), run: cells::run },
    Pass { name: "calls", needless_with: Some(Feature::Calls), run: calls::run },
    Pass { name: "wrap", needless_with: Some(Feature::I32), run: wrap::run },
];

/// What `--after` calls the passes, in the order in which they run.
pub fn pass_names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|pass| pass.name)
}

/// Gives the warnings about what differs at an edge, or else the errors about what the target
/// cannot express. Stops after the pass named `last`, so that its work can be seen.
pub fn legalise(
    module: &mut Module,
    capabilities: &Capabilities,
    level: opt::Level,
    last: Option<&str>,
) -> Result<Vec<Warning>, Diagnostics> {
    let mut context = Context::new(capabilities, level);
    for pass in &PASSES {
        if !pass.needless_with.is_some_and(|feature| capabilities.has(feature)) {
            (pass.run)(module, &mut context);
            context.gaps.check()?;
            assert_valid(module, pass.name);
        }
        if last == Some(pass.name) {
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
    module.variables().any(|variable| variable.ty == Type::I64)
}
