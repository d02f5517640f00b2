//! Forward data-flow analysis in one sweep, which constant propagation and range analysis share.
//!
//! The textbook algorithm visits the blocks again and again until nothing changes. This one visits
//! each once, in the order of the code. Where paths join, it keeps what holds on all of them. At
//! the head of a loop it has not yet seen the path that jumps back, so it forgets every variable
//! that the loop may change. That learns less, but a fact is final as soon as it is known, so the
//! same sweep can rewrite the code.

use super::assignments::Assignments;
use super::loops::{loops, predecessors};
use crate::effects::Effects;
use crate::expr::Exprs;
use crate::function::{Block, Function, Terminator};
use crate::ids::ExprId;
use crate::variable::Var;

/// The oldest facts are forgotten beyond this many, which keeps the sweep linear.
const CAPACITY: usize = 24;

/// Something that is known about the value of a variable.
pub trait Fact: Copy {
    /// What is known after control comes from either of two places: the lattice's meet.
    fn merge(self, other: Self) -> Option<Self>;

    /// Another variable whose change would end this fact.
    fn depends_on(self) -> Option<Var> {
        None
    }
}

/// A pass that [`flow_forward`] drives.
pub trait ForwardPass {
    /// What the pass knows of one variable.
    type Fact: Fact;

    /// Improves a tree by the facts that hold before it, and tells what is known of its value.
    fn rewrite(
        &self,
        exprs: &mut Exprs,
        root: ExprId,
        facts: &Facts<Self::Fact>,
    ) -> (ExprId, Option<Self::Fact>);

    /// Adds what follows from a branch's condition having turned out true, or false.
    fn assume(&self, _: &Exprs, _condition: ExprId, _holds: bool, _: &mut Facts<Self::Fact>) {}
}

/// What is known at one point of a function, oldest first.
#[derive(Clone)]
pub struct Facts<F>(Vec<(Var, F)>);

impl<F: Fact> Facts<F> {
    /// What is known of the variable, if anything.
    pub fn get(&self, var: Var) -> Option<F> {
        self.0.iter().find(|&&(known, _)| known == var).map(|&(_, fact)| fact)
    }

    /// Records a fact about a variable that has not changed.
    pub fn learn(&mut self, var: Var, fact: F) {
        self.0.retain(|&(known, _)| known != var);
        if self.0.len() == CAPACITY {
            self.0.remove(0);
        }
        self.0.push((var, fact));
    }

    fn forget(&mut self, changes: impl Fn(Var) -> bool) {
        self.0.retain(|&(var, fact)| !changes(var) && !fact.depends_on().is_some_and(&changes));
    }

    fn merge(&mut self, other: &Facts<F>) {
        self.0.retain_mut(|(var, fact)| {
            let Some(merged) = other.get(*var).and_then(|other| fact.merge(other)) else {
                return false;
            };
            *fact = merged;
            true
        });
    }
}

/// Lets `pass` rewrite each tree with the facts that hold there. A branch whose condition becomes
/// a constant turns into a jump, and the code that this cuts off is dropped.
pub fn flow_forward<P: ForwardPass>(function: &mut Function, pass: &P) {
    let loops = loops(&predecessors(function));
    let assignments = Assignments::new(function);
    // For each block, what holds on all the edges into it that have been seen so far.
    let mut arriving: Vec<Option<Facts<P::Fact>>> = vec![None; function.blocks.len()];
    let exprs = &mut function.exprs;
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let has_side_entrance = loops[index].is_some_and(|within| !within.has_one_entrance);
        let mut facts = match arriving[index].take() {
            Some(facts) => facts,
            None if index == 0 || has_side_entrance => Facts(Vec::new()),
            // No earlier block leads here, and no later one that can run.
            None => continue,
        };
        if let Some(within) = loops[index] {
            facts.forget(|var| has_side_entrance || assignments.may_change(var, within));
        }
        flow_through(pass, exprs, block, &mut facts);

        for (position, target) in block.terminator.successors().iter().enumerate() {
            if target.index() <= index {
                continue;
            }
            let mut on_edge = facts.clone();
            if let Terminator::Branch(condition, _) = block.terminator
                && !exprs.effects(condition).contains(Effects::CALLS)
            {
                pass.assume(exprs, condition, position == 0, &mut on_edge);
            }
            match &mut arriving[target.index()] {
                Some(earlier) => earlier.merge(&on_edge),
                nothing => *nothing = Some(on_edge),
            }
        }
    }
    function.drop_unreachable_blocks();
}

/// The transfer function: rewrites a block, and moves `facts` from its start to its end.
fn flow_through<P: ForwardPass>(
    pass: &P,
    exprs: &mut Exprs,
    block: &mut Block,
    facts: &mut Facts<P::Fact>,
) {
    let mut rewrite = |root: &mut ExprId, facts: &mut Facts<P::Fact>| {
        if exprs.effects(*root).contains(Effects::CALLS) {
            facts.forget(|var| matches!(var, Var::Global(_)));
        }
        let (new_root, fact) = pass.rewrite(exprs, *root, facts);
        *root = new_root;
        fact
    };
    for statement in &mut block.statements {
        let fact = rewrite(&mut statement.value, facts);
        let Some(target) = statement.target else { continue };
        facts.forget(|var| var == target);
        if let Some(fact) = fact
            && fact.depends_on() != Some(target)
        {
            facts.learn(target, fact);
        }
    }
    if let Some(root) = block.terminator.value_mut() {
        rewrite(root, facts);
    }
    if let Terminator::Branch(condition, [if_true, if_false]) = block.terminator
        && let Some(value) = exprs.as_const(condition)
    {
        block.terminator = Terminator::Jump(if value.0 != 0 { if_true } else { if_false });
    }
}
