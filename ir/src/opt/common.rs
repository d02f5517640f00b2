//! Common subexpressions within a block, where a temporary is cheaper than computing them again.

use std::collections::HashMap;

use super::{Setting, VARIABLE_COST, node_cost};
use crate::{Builder, Effects, ExprId, Exprs, Function, Head, Op, Type, Var};

pub fn run(function: &mut Function, setting: &Setting) {
    Builder::rebuild(function, |builder, mut block| {
        let targets: Vec<Option<Var>> =
            block.statements.iter().map(|statement| statement.target).collect();
        let mut values = Values::default();
        let mut numbered = Vec::new();
        for (position, (root, _)) in block.roots().enumerate() {
            let has_calls = builder.effects(root).has(Effects::CALLS);
            let tree = values.number(builder, root, has_calls);
            values.count(&tree);
            numbered.push(tree);
            values.calls += usize::from(has_calls);
            targets
                .get(position)
                .copied()
                .flatten()
                .into_iter()
                .for_each(|var| *values.versions.entry(var).or_default() += 1);
        }
        for (position, ((root, span), tree)) in block.roots_mut().zip(numbered).enumerate() {
            builder.span = span;
            *root = values.share(builder, *root, &tree, setting);
            targets.get(position).into_iter().for_each(|&target| builder.assign(target, *root));
        }
        builder.span = block.span;
        builder.terminate(block.terminator);
    });
}

/// A tree in which equal values have equal numbers. One that cannot be shared has none.
struct Numbered {
    number: Option<usize>,
    operands: Vec<Numbered>,
}

struct Shared {
    cost: usize,
    uses: usize,
    saved: Option<ExprId>,
}

#[derive(Default)]
struct Values {
    numbers: HashMap<(Head, Type, [usize; 2]), usize>,
    shared: Vec<Shared>,
    /// How often each variable has been assigned, and how often a call may have changed a global.
    versions: HashMap<Var, usize>,
    calls: usize,
}

impl Values {
    fn number(&mut self, exprs: &Exprs, id: ExprId, has_calls: bool) -> Numbered {
        let operands: Vec<Numbered> = exprs
            .operands(id)
            .iter()
            .map(|&operand| self.number(exprs, operand, has_calls))
            .collect();
        let version = |var| self.versions.get(&var).copied().unwrap_or(0);
        let identity = match (exprs.head(id), &operands[..]) {
            (Head::Get(var @ Var::Global(_)), _) => {
                (!has_calls).then(|| [version(var), self.calls])
            }
            (Head::Get(var), _) => Some([version(var), 0]),
            (Head::Const(_), _) => Some([0, 0]),
            (head, _) if head == Head::Op(Op::Load) || !exprs.effects(id).is_quiet() => None,
            (_, all) => all.first().zip(all.last()).and_then(|(a, b)| Some([a.number?, b.number?])),
        };
        let number = identity.map(|identity| {
            *self.numbers.entry((exprs.head(id), exprs.ty(id), identity)).or_insert_with(|| {
                let below: usize = operands
                    .iter()
                    .filter_map(|operand| Some(self.shared[operand.number?].cost))
                    .sum();
                self.shared.push(Shared {
                    cost: below + node_cost(exprs, id),
                    uses: 0,
                    saved: None,
                });
                self.shared.len() - 1
            })
        });
        Numbered { number, operands }
    }

    /// The parts of a tree that repeats are counted only the first time.
    fn count(&mut self, tree: &Numbered) {
        if let Some(number) = tree.number {
            self.shared[number].uses += 1;
        }
        if tree.number.is_none_or(|number| self.shared[number].uses == 1) {
            tree.operands.iter().for_each(|operand| self.count(operand));
        }
    }

    fn share(
        &mut self,
        builder: &mut Builder,
        id: ExprId,
        tree: &Numbered,
        setting: &Setting,
    ) -> ExprId {
        if let Some(saved) = tree.number.and_then(|number| self.shared[number].saved) {
            return saved;
        }
        let pairs = builder.operands(id).to_vec().into_iter().zip(&tree.operands);
        let operands: Vec<ExprId> =
            pairs.map(|(operand, tree)| self.share(builder, operand, tree, setting)).collect();
        let id = builder.with_operands(id, &operands);
        let Some(value) = tree.number.map(|number| &mut self.shared[number]) else { return id };
        // One store and a load for each use, against computing it again.
        let pays = value.uses.saturating_sub(1) * value.cost > (value.uses + 1) * VARIABLE_COST;
        if pays && setting.may_keep(builder.ty(id)) {
            *value.saved.insert(builder.save(id))
        } else {
            id
        }
    }
}
