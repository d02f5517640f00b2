//! Loop-invariant code motion: computes once, before a loop, what does not change in it.
//!
//! ```text
//!                                     t = n * n
//! while i < n * n {           =>      while i < t {
//!     i = i + 1                           i = i + 1
//! }                                   }
//! ```
//!
//! A tree is invariant if the loop changes none of the variables that it reads. The largest such
//! trees move to the loop's *preheader*: the one block that leads into it and nowhere else.
//!
//! A moved tree is evaluated even if the loop, or its branch of the loop, never runs. So only trees
//! that neither write nor fault move, and `a / b` stays. Loads stay too: a store may change the
//! element, and an index is in range only after its check.

use super::options::{Context, TargetCosts};
use crate::analysis::{Assignments, Lists, Loop, loops, predecessors};
use crate::expr::{Exprs, Head};
use crate::function::{Function, Statement, Terminator};
use crate::ids::{BlockId, ExprId, LocalId};
use crate::op::Op;
use crate::variable::Variable;

pub fn run(function: &mut Function, context: &Context) {
    // A tree that is moved may run where it would not have, and need more stack than the rest.
    if !context.has_spare_stack {
        return;
    }
    let assignments = Assignments::new(function);
    // Going backwards, what leaves an inner loop is then tried on the outer one.
    for (index, innermost) in innermost_loops(function).into_iter().enumerate().rev() {
        let Some(EnclosingLoop { blocks, preheader: Some(preheader) }) = innermost else {
            continue;
        };
        let mut hoister = Hoister {
            target: &context.target,
            assignments: &assignments,
            within: blocks,
            locals: &mut function.locals,
            hoisted: Vec::new(),
        };
        let mut statements = Vec::new();
        for (root, span) in function.blocks[index].roots_mut() {
            let tree = hoister.visit(&mut function.exprs, *root);
            *root = hoister.hoist_if_worthwhile(&mut function.exprs, tree);
            for (temporary, value) in hoister.hoisted.drain(..) {
                statements.push(Statement { target: Some(temporary.into()), value, span });
            }
        }
        function.blocks[preheader.index()].statements.extend(statements);
    }
}

#[derive(Clone, Copy)]
struct EnclosingLoop {
    blocks: Loop,
    preheader: Option<BlockId>,
}

/// For each block, the innermost loop that it lies in.
fn innermost_loops(function: &Function) -> Vec<Option<EnclosingLoop>> {
    let predecessors = predecessors(function);
    let mut innermost = Vec::with_capacity(function.blocks.len());
    let mut nest: Vec<EnclosingLoop> = Vec::new();
    for (index, starting_here) in loops(&predecessors).into_iter().enumerate() {
        while nest.last().is_some_and(|inner| inner.blocks.last < index) {
            nest.pop();
        }
        if let Some(blocks) = starting_here {
            let preheader = preheader(function, &predecessors, blocks);
            nest.push(EnclosingLoop { blocks, preheader });
        }
        innermost.push(nest.last().copied());
    }
    innermost
}

fn preheader(function: &Function, predecessors: &Lists<BlockId>, within: Loop) -> Option<BlockId> {
    let mut outside = predecessors[within.first].iter().filter(|from| from.index() < within.first);
    let (Some(&only), None) = (outside.next(), outside.next()) else { return None };
    let leads_nowhere_else =
        matches!(function.blocks[only.index()].terminator, Terminator::Jump(_));
    if within.has_one_entrance && leads_nowhere_else { Some(only) } else { None }
}

#[derive(Clone, Copy)]
enum Tree {
    /// Still in its place, since it may yet move as part of a larger tree.
    Invariant { id: ExprId, cost: usize },
    /// Its invariant parts have been moved out.
    Varying(ExprId),
}

struct Hoister<'h> {
    target: &'h TargetCosts,
    assignments: &'h Assignments,
    within: Loop,
    locals: &'h mut Vec<Variable>,
    /// The new temporaries, with the values that the preheader must give them.
    hoisted: Vec<(LocalId, ExprId)>,
}

impl Hoister<'_> {
    fn visit(&mut self, exprs: &mut Exprs, id: ExprId) -> Tree {
        let mut is_invariant = match exprs.head(id) {
            Head::Get(var) => !self.assignments.may_change(var, self.within),
            Head::Op(Op::Load | Op::LoadHeap) => false,
            _ => exprs.effects(id).is_read_only(),
        };
        let mut total_cost = self.target.node_cost(exprs, id);
        let mut subtrees = Vec::new();
        for position in 0..exprs.operands(id).len() {
            let subtree = self.visit(exprs, exprs.operands(id)[position]);
            match subtree {
                Tree::Invariant { cost, .. } => total_cost += cost,
                Tree::Varying(_) => is_invariant = false,
            }
            subtrees.push(subtree);
        }
        if is_invariant {
            return Tree::Invariant { id, cost: total_cost };
        }
        let mut operands = Vec::with_capacity(subtrees.len());
        for subtree in subtrees {
            operands.push(self.hoist_if_worthwhile(exprs, subtree));
        }
        Tree::Varying(exprs.with_operands(id, &operands))
    }

    /// An invariant tree moves if it costs more than reading the temporary will.
    fn hoist_if_worthwhile(&mut self, exprs: &mut Exprs, tree: Tree) -> ExprId {
        let (id, cost) = match tree {
            Tree::Invariant { id, cost } => (id, cost),
            Tree::Varying(id) => return id,
        };
        let ty = exprs.ty(id);
        if cost <= self.target.variable_access || !self.target.suits_temporary(ty) {
            return id;
        }
        let temporary = LocalId::new(self.locals.len());
        self.locals.push(Variable::new("", ty));
        self.hoisted.push((temporary, id));
        exprs.get(temporary, ty)
    }
}
