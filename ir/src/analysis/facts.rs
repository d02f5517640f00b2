//! Carries what is known about variables forwards through a function, in one pass.

use super::{Assignments, Loop, loops, predecessors};
use crate::{Effects, ExprId, Exprs, Function, Terminator, Var};

/// The oldest facts are forgotten beyond this many, which keeps the pass linear.
const CAPACITY: usize = 24;

/// Something that is known about the value of a variable.
pub trait Fact: Copy {
    /// What is known after control comes from either of two places.
    fn merge(self, other: Self) -> Option<Self>;

    /// Another variable whose change would end this fact.
    fn depends_on(self) -> Option<Var> {
        None
    }
}

#[derive(Clone)]
pub struct Facts<F>(Vec<(Var, F)>);

impl<F: Fact> Facts<F> {
    pub fn get(&self, var: Var) -> Option<F> {
        self.0.iter().find(|known| known.0 == var).map(|known| known.1)
    }

    /// Records a fact about a variable that has not changed.
    pub fn learn(&mut self, var: Var, fact: F) {
        self.0.retain(|known| known.0 != var);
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
            let merged = other.get(*var).and_then(|other| fact.merge(other));
            merged.map(|merged| *fact = merged).is_some()
        });
    }
}

/// Visits the blocks in order, with the facts that hold at each point.
///
/// `rewrite` replaces a tree and tells what is known of its value. `assume` adds what follows
/// from a condition having a value.
pub fn flow_forward<F: Fact>(
    function: &mut Function,
    mut rewrite: impl FnMut(&mut Exprs, ExprId, &Facts<F>) -> (ExprId, Option<F>),
    mut assume: impl FnMut(&Exprs, ExprId, bool, &mut Facts<F>),
) {
    let loops = loops(&predecessors(function));
    let assignments = Assignments::new(function);
    let mut arriving: Vec<Option<Facts<F>>> = vec![None; function.blocks.len()];
    let exprs = &mut function.exprs;
    for (index, block) in function.blocks.iter_mut().enumerate() {
        // A block that no earlier one leads to is dead, unless it is entered sideways from a later one.
        let may_run = index == 0 || loops[index].is_some_and(|within| !within.has_one_entrance);
        let Some(mut facts) = arriving[index].take().or(may_run.then(|| Facts(Vec::new()))) else {
            continue;
        };
        if let Some(within @ Loop { has_one_entrance, .. }) = loops[index] {
            facts.forget(|var| !has_one_entrance || assignments.may_change(var, within));
        }
        let mut visit = |exprs: &mut Exprs, root: &mut ExprId, facts: &mut Facts<F>| {
            if exprs.effects(*root).has(Effects::CALLS) {
                facts.forget(|var| matches!(var, Var::Global(_)));
            }
            let fact;
            (*root, fact) = rewrite(exprs, *root, facts);
            fact
        };
        for statement in &mut block.statements {
            let fact = visit(exprs, &mut statement.value, &mut facts);
            if let Some(target) = statement.target {
                facts.forget(|var| var == target);
                if let Some(fact) = fact.filter(|fact| fact.depends_on() != Some(target)) {
                    facts.learn(target, fact);
                }
            }
        }
        if let Some(root) = block.terminator.value_mut() {
            visit(exprs, root, &mut facts);
        }
        if let Terminator::Branch(condition, targets) = block.terminator
            && let Some(value) = exprs.as_const(condition)
        {
            block.terminator = Terminator::Jump(targets[usize::from(value.0 == 0)]);
        }
        for (position, target) in block.terminator.successors().iter().enumerate() {
            if target.index() <= index {
                continue;
            }
            let mut facts = facts.clone();
            if let Terminator::Branch(condition, _) = block.terminator
                && !exprs.effects(condition).has(Effects::CALLS)
            {
                assume(exprs, condition, position == 0, &mut facts);
            }
            match &mut arriving[target.index()] {
                Some(earlier) => earlier.merge(&facts),
                nothing => *nothing = Some(facts),
            }
        }
    }
    function.drop_unreachable_blocks();
}
