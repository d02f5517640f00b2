//! The optimiser. No pass changes a program's output, exit status or faults.
//!
//! This file is the pass manager. A few passes look at the whole module; then each function goes
//! through the rest, callees first. Every pass has a file of its own, which opens with an example.

mod arguments;
mod common;
mod dead_stores;
mod fold;
mod globals;
mod inline;
mod interval;
mod invariants;
mod invert_loops;
mod options;
mod propagate;
mod ranges;
mod remainders;
mod share_slots;
mod signs;
mod specialise;
mod substitute;
mod tail_calls;
mod thread;

pub use fold::fold;
pub use options::{Level, Options, TargetCosts};

use crate::analysis::{CallGraph, StackUse};
use crate::blame::{assert_valid, assert_valid_function};
use crate::function::Function;
use crate::module::Module;
use crate::transform::{drop_unused_functions, drop_unused_globals};
use inline::Inliner;
use options::Context;

struct Pass<Action> {
    name: &'static str,
    /// The lowest level at which the pass runs.
    level: Level,
    action: Action,
}

const fn pass<Action>(name: &'static str, level: Level, action: Action) -> Pass<Action> {
    Pass { name, level, action }
}

/// A pass that adds or removes calls must bring the call graph up to date.
type OnModule = fn(&mut Module, &mut CallGraph);

enum OnFunction {
    Rewrite(fn(&mut Function, &Context)),
    /// The one pass that needs the bodies of other functions.
    Inline,
}

const MODULE_PASSES: [Pass<OnModule>; 3] = [
    pass("globals", Level::O1, |module, _| globals::run(module)),
    pass("arguments", Level::O1, |module, _| arguments::run(module)),
    pass("specialise", Level::O2, specialise::run),
];

/// Some passes run again, under a numbered name, because those in between leave new work for them.
const FUNCTION_PASSES: [Pass<OnFunction>; 16] = [
    pass("inline", Level::O2, OnFunction::Inline),
    pass("tail-calls", Level::O2, OnFunction::Rewrite(tail_calls::run)),
    pass("propagate", Level::O1, OnFunction::Rewrite(propagate::run)),
    pass("thread", Level::O1, OnFunction::Rewrite(thread::run)),
    pass("dead-stores", Level::O1, OnFunction::Rewrite(dead_stores::run)),
    pass("substitute", Level::O1, OnFunction::Rewrite(substitute::run)),
    pass("propagate-2", Level::O1, OnFunction::Rewrite(propagate::run)),
    pass("ranges", Level::O1, OnFunction::Rewrite(ranges::run)),
    pass("invariants", Level::O2, OnFunction::Rewrite(invariants::run)),
    pass("common", Level::O2, OnFunction::Rewrite(common::run)),
    pass("dead-stores-2", Level::O1, OnFunction::Rewrite(dead_stores::run)),
    pass("share-slots", Level::O1, OnFunction::Rewrite(share_slots::run)),
    pass("thread-2", Level::O1, OnFunction::Rewrite(thread::run)),
    pass("invert-loops", Level::O1, OnFunction::Rewrite(invert_loops::run)),
    // A loop's first test now stands alone, and is often known.
    pass("propagate-3", Level::O2, OnFunction::Rewrite(propagate::run)),
    pass("thread-3", Level::O2, OnFunction::Rewrite(thread::run)),
];

/// Runs every pass of the chosen level.
pub fn optimise(module: &mut Module, options: &Options) {
    optimise_until(module, options, None);
}

/// Stops after the pass named `last`, so that its work can be seen.
pub fn optimise_until(module: &mut Module, options: &Options, last: Option<&str>) {
    if options.level == Level::O0 {
        return;
    }
    let mut graph = drop_unused_functions(module, |_| false);
    for pass in &MODULE_PASSES {
        if pass.level <= options.level {
            (pass.action)(module, &mut graph);
            assert_valid(module, pass.name);
        }
        if last == Some(pass.name) {
            return;
        }
    }
    let passes = match FUNCTION_PASSES.iter().position(|pass| last == Some(pass.name)) {
        Some(position) => &FUNCTION_PASSES[..=position],
        None => &FUNCTION_PASSES,
    };
    run_on_each_function(module, &graph, options, passes);
    drop_unused_functions(module, |_| false);
    drop_unused_globals(module);
    assert_valid(module, "pruning");
}

/// The names of the passes, in the order in which they run.
pub fn pass_names() -> Vec<&'static str> {
    let on_module = MODULE_PASSES.iter().map(|pass| pass.name);
    on_module.chain(FUNCTION_PASSES.iter().map(|pass| pass.name)).collect()
}

/// Runs one pass alone, for its tests. Gives `false` if there is none of that name.
pub fn run_pass(module: &mut Module, name: &str, target: TargetCosts) -> bool {
    let mut graph = CallGraph::new(module);
    if let Some(pass) = MODULE_PASSES.iter().find(|pass| pass.name == name) {
        (pass.action)(module, &mut graph);
    } else if let Some(pass) = FUNCTION_PASSES.iter().find(|pass| pass.name == name) {
        let options = Options { level: Level::O2, target };
        run_on_each_function(module, &graph, &options, std::slice::from_ref(pass));
    } else {
        return false;
    }
    true
}

/// Callees go first, so that what is inlined is already optimised. A function that would need
/// more stack than it may have is put back as it was, and done again at a lower level.
fn run_on_each_function(
    module: &mut Module,
    graph: &CallGraph,
    options: &Options,
    passes: &[Pass<OnFunction>],
) {
    let stack = StackUse::new(module, graph, options.target.stack);
    let mut inliner = Inliner::new(graph, options.target);
    for &id in &graph.bottom_up {
        let context = Context {
            target: options.target,
            id,
            leads_to_recursion: stack.leads_to_recursion(id),
            has_spare_stack: stack.has_spare_stack(id),
        };
        let may_grow = stack.may_grow(id);
        let backup = if may_grow { None } else { Some(module.function(id).clone()) };
        for level in [Level::O2, Level::O1].into_iter().filter(|&level| level <= options.level) {
            for pass in passes.iter().filter(|pass| pass.level <= level) {
                match pass.action {
                    OnFunction::Rewrite(run) => run(module.function_mut(id), &context),
                    OnFunction::Inline => inliner.run(module, id, may_grow),
                }
                assert_valid_function(module, id, pass.name);
            }
            match &backup {
                Some(backup) if !stack.fits_as_well(id, module.function(id)) => {
                    *module.function_mut(id) = backup.clone();
                }
                _ => break,
            }
        }
        module.function_mut(id).compact();
        inliner.consider(module, graph, id);
    }
}
