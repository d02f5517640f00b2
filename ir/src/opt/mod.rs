//! The optimiser. No pass changes a program's output, exit status or faults.

mod arguments;
mod common;
mod dead_stores;
mod fold;
mod globals;
mod inline;
mod invariants;
mod invert_loops;
mod propagate;
mod ranges;
mod remainders;
mod share_slots;
mod specialise;
mod substitute;
mod tail_calls;
mod thread;

pub use fold::fold;

use crate::analysis::{CallGraph, StackUse};
use crate::{ExprId, Exprs, Function, FunctionId, Head, Module, Type, assert_valid, transform};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The plain translation.
    O0,
    /// The passes that add no variables.
    #[default]
    O1,
    O2,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub level: Level,
    /// On the target, keeping a 64-bit integer in a variable costs more than computing it again.
    pub i64_variables_are_dear: bool,
    /// The target has [`Op::Mask`](crate::Op::Mask).
    pub has_mask: bool,
}

/// What a pass may know besides its function.
struct Setting<'o> {
    options: &'o Options,
    id: FunctionId,
    /// The function's frame can lie under a recursion, where every slot counts.
    is_under_recursion: bool,
    /// The function never runs near the end of the stack, so its own operands may pile higher.
    has_room: bool,
}

enum Pass {
    Function(fn(&mut Function, &Setting)),
    Inline,
}

type ModulePass = (&'static str, Level, fn(&mut Module));

/// The passes over the whole module, which come first.
const MODULE_PASSES: [ModulePass; 3] = [
    ("globals", Level::O1, globals::run),
    ("arguments", Level::O1, arguments::run),
    ("specialise", Level::O2, specialise::run),
];

/// The passes over one function, in order, each with the level that turns it on.
const PASSES: [(&str, Level, Pass); 16] = [
    ("inline", Level::O2, Pass::Inline),
    ("tail-calls", Level::O2, Pass::Function(tail_calls::run)),
    ("propagate", Level::O1, Pass::Function(propagate::run)),
    ("thread", Level::O1, Pass::Function(thread::run)),
    ("dead-stores", Level::O1, Pass::Function(dead_stores::run)),
    ("substitute", Level::O1, Pass::Function(substitute::run)),
    ("propagate", Level::O1, Pass::Function(propagate::run)),
    ("ranges", Level::O1, Pass::Function(ranges::run)),
    ("invariants", Level::O2, Pass::Function(invariants::run)),
    ("common", Level::O2, Pass::Function(common::run)),
    ("dead-stores", Level::O1, Pass::Function(dead_stores::run)),
    ("share-slots", Level::O1, Pass::Function(share_slots::run)),
    ("thread", Level::O1, Pass::Function(thread::run)),
    ("invert-loops", Level::O1, Pass::Function(invert_loops::run)),
    // A loop's first test now stands alone, and is often known.
    ("propagate", Level::O2, Pass::Function(propagate::run)),
    ("thread", Level::O2, Pass::Function(thread::run)),
];

/// The names of the passes, in the order in which each first runs.
pub fn pass_names() -> Vec<&'static str> {
    let mut names: Vec<&str> = MODULE_PASSES.iter().map(|pass| pass.0).collect();
    for (name, ..) in &PASSES {
        names.extend((!names.contains(name)).then_some(name));
    }
    names
}

pub fn optimise(module: &mut Module, options: &Options) {
    optimise_until(module, options, None);
}

/// Stops after the first run of the pass named `last`, so that its work can be seen.
pub fn optimise_until(module: &mut Module, options: &Options, last: Option<&str>) {
    if options.level == Level::O0 {
        return;
    }
    let count =
        PASSES.iter().position(|pass| Some(pass.0) == last).map_or(PASSES.len(), |at| at + 1);
    transform::drop_unused_functions(module, |_| false);
    for (name, level, run) in MODULE_PASSES {
        if level <= options.level {
            run(module);
            assert_valid(module, name);
        }
        if last == Some(name) {
            return;
        }
    }
    run_passes(module, options, &PASSES[..count].iter().collect::<Vec<_>>());
    transform::drop_unused_functions(module, |_| false);
    transform::drop_unused_globals(module);
    assert_valid(module, "pruning");
}

/// Runs one pass alone, for its tests. Gives `false` if there is none of that name.
pub fn run_pass(module: &mut Module, name: &str) -> bool {
    let options = Options { level: Level::O2, has_mask: true, ..Options::default() };
    match PASSES.iter().find(|pass| pass.0 == name) {
        Some(pass) => run_passes(module, &options, &[pass]),
        None if let Some((.., run)) = MODULE_PASSES.iter().find(|pass| pass.0 == name) => {
            run(module)
        }
        None => return false,
    }
    true
}

/// Callees go first, so that what is inlined is already optimised. A function that would need
/// more stack than before is done again at a lower level.
fn run_passes(module: &mut Module, options: &Options, passes: &[&(&str, Level, Pass)]) {
    let graph = CallGraph::new(module);
    let stack = StackUse::new(module, &graph);
    let mut inliner = inline::Inliner::new(&graph);
    for &id in &graph.bottom_up {
        let setting = Setting {
            options,
            id,
            is_under_recursion: stack.leads_to_recursion(id),
            has_room: stack.has_room(id),
        };
        let original = (!stack.may_grow(id)).then(|| module.function(id).clone());
        for level in [Level::O2, Level::O1].into_iter().filter(|&level| level <= options.level) {
            for (name, _, pass) in passes.iter().filter(|pass| pass.1 <= level) {
                match pass {
                    Pass::Function(run) => run(module.function_mut(id), &setting),
                    Pass::Inline => inliner.run(module, id, stack.may_grow(id)),
                }
                crate::verify::assert_valid_function(module, id, name);
            }
            match &original {
                Some(original) if !stack.fits_as_well(id, module.function(id)) => {
                    *module.function_mut(id) = original.clone();
                }
                _ => break,
            }
        }
        module.function_mut(id).compact();
        inliner.consider(module, &graph, id);
    }
}

/// Instructions that a stack machine spends on a node; reading a variable can take two.
fn node_cost(exprs: &Exprs, id: ExprId) -> usize {
    if matches!(exprs.head(id), Head::Get(_)) { VARIABLE_COST } else { 1 }
}

const VARIABLE_COST: usize = 2;

impl Setting<'_> {
    /// Whether a value of this type is worth a temporary.
    fn may_keep(&self, ty: Type) -> bool {
        Type::SCALARS.contains(&ty) && !(ty == Type::I64 && self.options.i64_variables_are_dear)
    }
}
