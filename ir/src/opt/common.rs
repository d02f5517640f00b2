//! Common subexpressions within a block, where a temporary is cheaper than computing them again.

use std::collections::HashMap;

use super::{Setting, VARIABLE_COST, node_cost};
use crate::{Effects, ExprId, Exprs, Function, Head, LocalId, Op, Statement, Type, Var, Variable};

/// A longer block is taken in parts of this many statements, which keeps the tables small.
const LONGEST_PART: usize = 256;

pub fn run(function: &mut Function, setting: &Setting) {
    let Function { blocks, exprs, locals, .. } = function;
    for block in blocks {
        // The terminator's value takes part as a last statement.
        let last = block.terminator.value().map(|value| Statement {
            target: None,
            value,
            span: block.span,
        });
        let statements: Vec<Statement> = block.statements.drain(..).chain(last).collect();
        for part in statements.chunks(LONGEST_PART) {
            let mut values = Values::default();
            let trees: Vec<Numbered> = part.iter().map(|it| values.add(exprs, it)).collect();
            for (&statement, tree) in part.iter().zip(&trees) {
                let mut save = |exprs: &mut Exprs, value| {
                    let ty = Some(exprs.ty(value)).filter(|&ty| setting.may_keep(ty))?;
                    let temporary = LocalId::new(locals.len());
                    locals.push(Variable::new("", ty));
                    block.statements.push(Statement {
                        target: Some(temporary.into()),
                        value,
                        ..statement
                    });
                    Some(exprs.get(temporary, ty))
                };
                let value = values.share(exprs, statement.value, tree, &mut save);
                block.statements.push(Statement { value, ..statement });
            }
        }
        if let Some(root) = block.terminator.value_mut() {
            *root = block.statements.pop().map_or(*root, |last| last.value);
        }
    }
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
    fn add(&mut self, exprs: &Exprs, statement: &Statement) -> Numbered {
        let has_calls = exprs.effects(statement.value).has(Effects::CALLS);
        let tree = self.number(exprs, statement.value, has_calls);
        self.count(&tree);
        self.calls += usize::from(has_calls);
        statement.target.into_iter().for_each(|var| *self.versions.entry(var).or_default() += 1);
        tree
    }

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

    /// `save` assigns a value to a new temporary before the statement, and gives a read of that.
    fn share(
        &mut self,
        exprs: &mut Exprs,
        id: ExprId,
        tree: &Numbered,
        save: &mut impl FnMut(&mut Exprs, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        if let Some(saved) = tree.number.and_then(|number| self.shared[number].saved) {
            return saved;
        }
        let mut trees = tree.operands.iter();
        let id = exprs.map_operands(id, |exprs, operand| {
            trees.next().map_or(operand, |tree| self.share(exprs, operand, tree, save))
        });
        let Some(value) = tree.number.map(|number| &mut self.shared[number]) else { return id };
        // One store and a load for each use, against computing it again.
        if value.uses.saturating_sub(1) * value.cost > (value.uses + 1) * VARIABLE_COST {
            value.saved = save(exprs, id);
        }
        value.saved.unwrap_or(id)
    }
}
