//! Common subexpression elimination within a block, by local value numbering.
//!
//! ```text
//! x = (a * b + c) * 2             t = a * b + c
//! y = (a * b + c) * 3     =>      x = t * 2
//!                                 y = t * 3
//! ```
//!
//! A first walk numbers the trees so that equal numbers mean equal values, and counts the uses of
//! each number. A second walk saves a value at its first use and reads it back at the others. On a
//! stack machine a temporary is not free, so it does that only where it saves instructions.
//!
//! It is safe because a read of a variable gets a new number after each assignment to it, and a
//! read of a global after each call. Trees that load, fault or write get no number at all, so
//! computing a numbered tree just before its statement cannot be noticed.

use std::collections::HashMap;

use super::options::{Context, TargetCosts};
use crate::effects::Effects;
use crate::expr::{Exprs, Head};
use crate::function::{Function, Statement};
use crate::ids::{ExprId, LocalId};
use crate::op::Op;
use crate::types::Type;
use crate::variable::{Var, Variable};

/// A longer block is taken in parts of this many statements, which keeps the tables small.
const LONGEST_PART: usize = 256;

pub fn run(function: &mut Function, context: &Context) {
    let Function { blocks, exprs, locals, .. } = function;
    for block in blocks {
        // The terminator's value takes part as a last statement.
        let mut statements = std::mem::take(&mut block.statements);
        if let Some(value) = block.terminator.value() {
            statements.push(Statement { target: None, value, span: block.span });
        }
        for part in statements.chunks(LONGEST_PART) {
            let mut table = ValueTable::new(&context.target);
            let mut trees = Vec::with_capacity(part.len());
            for statement in part {
                trees.push(table.add_statement(exprs, statement));
            }
            for (&statement, tree) in part.iter().zip(&trees) {
                let mut save = |value: ExprId, ty: Type| {
                    let temporary = LocalId::new(locals.len());
                    locals.push(Variable::new("", ty));
                    let target = Some(temporary.into());
                    block.statements.push(Statement { target, value, ..statement });
                    temporary
                };
                let value = table.share(exprs, statement.value, tree, &mut save);
                block.statements.push(Statement { value, ..statement });
            }
        }
        if let Some(root) = block.terminator.value_mut() {
            *root = block.statements.pop().expect("the terminator's value came last").value;
        }
    }
}

/// The value numbers of a tree's nodes, in the shape of the tree.
struct Numbered {
    /// None for a tree that cannot be shared.
    number: Option<usize>,
    operands: Vec<Numbered>,
}

/// Two nodes with equal keys have the same value.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    head: Head,
    ty: Type,
    inputs: Inputs,
}

/// What a node's value depends on.
#[derive(PartialEq, Eq, Hash)]
enum Inputs {
    Constant,
    /// How many assignments to the variable, and calls that may change it, came before.
    Variable {
        assignments: usize,
        calls: usize,
    },
    /// The value numbers of the operands, of which there are at most two.
    Operands {
        first: usize,
        last: usize,
    },
}

/// What is known about one value number.
struct Entry {
    /// The instructions that computing it takes.
    cost: usize,
    uses: usize,
    /// A read of the temporary that holds it, once there is one.
    saved: Option<ExprId>,
}

struct ValueTable<'t> {
    target: &'t TargetCosts,
    numbers: HashMap<Key, usize>,
    entries: Vec<Entry>,
    /// How often each variable has been assigned so far.
    assignments: HashMap<Var, usize>,
    /// How many statements so far had calls.
    calls: usize,
}

impl<'t> ValueTable<'t> {
    fn new(target: &'t TargetCosts) -> ValueTable<'t> {
        let (numbers, assignments) = (HashMap::new(), HashMap::new());
        ValueTable { target, numbers, entries: Vec::new(), assignments, calls: 0 }
    }

    fn add_statement(&mut self, exprs: &Exprs, statement: &Statement) -> Numbered {
        let has_calls = exprs.effects(statement.value).contains(Effects::CALLS);
        let tree = self.number(exprs, statement.value, has_calls);
        self.count_uses(&tree);
        if has_calls {
            self.calls += 1;
        }
        if let Some(var) = statement.target {
            *self.assignments.entry(var).or_default() += 1;
        }
        tree
    }

    /// `has_calls` tells of the whole statement, in which a global may then change at any point.
    fn number(&mut self, exprs: &Exprs, id: ExprId, has_calls: bool) -> Numbered {
        let mut operands = Vec::new();
        for &operand in exprs.operands(id) {
            operands.push(self.number(exprs, operand, has_calls));
        }
        let Some(inputs) = self.inputs(exprs, id, &operands, has_calls) else {
            return Numbered { number: None, operands };
        };
        let key = Key { head: exprs.head(id), ty: exprs.ty(id), inputs };
        let number = *self.numbers.entry(key).or_insert(self.entries.len());
        if number == self.entries.len() {
            let mut cost = self.target.node_cost(exprs, id);
            for operand in operands.iter().filter_map(|operand| operand.number) {
                cost += self.entries[operand].cost;
            }
            self.entries.push(Entry { cost, uses: 0, saved: None });
        }
        Numbered { number: Some(number), operands }
    }

    /// None if the node cannot be shared.
    fn inputs(
        &self,
        exprs: &Exprs,
        id: ExprId,
        operands: &[Numbered],
        has_calls: bool,
    ) -> Option<Inputs> {
        match exprs.head(id) {
            Head::Const(_) => Some(Inputs::Constant),
            Head::Get(Var::Global(_)) if has_calls => None,
            Head::Get(var) => Some(Inputs::Variable {
                assignments: self.assignments.get(&var).copied().unwrap_or(0),
                calls: if matches!(var, Var::Global(_)) { self.calls } else { 0 },
            }),
            // Stores are not tracked, so an element may have changed since it was last loaded.
            Head::Op(Op::Load | Op::LoadHeap) => None,
            _ if !exprs.effects(id).is_read_only() => None,
            _ => Some(Inputs::Operands {
                first: operands.first()?.number?,
                last: operands.last()?.number?,
            }),
        }
    }

    /// The parts of a tree that repeats are counted only the first time.
    fn count_uses(&mut self, tree: &Numbered) {
        if let Some(number) = tree.number {
            self.entries[number].uses += 1;
            if self.entries[number].uses > 1 {
                return;
            }
        }
        for operand in &tree.operands {
            self.count_uses(operand);
        }
    }

    /// Rewrites a tree to use temporaries. `save` assigns a value to a new one, just before the
    /// current statement.
    fn share(
        &mut self,
        exprs: &mut Exprs,
        id: ExprId,
        tree: &Numbered,
        save: &mut impl FnMut(ExprId, Type) -> LocalId,
    ) -> ExprId {
        if let Some(number) = tree.number
            && let Some(saved) = self.entries[number].saved
        {
            return saved;
        }
        let mut subtrees = tree.operands.iter();
        let id = exprs.map_operands(id, |exprs, operand| {
            let subtree = subtrees.next().expect("the numbers have the shape of the tree");
            self.share(exprs, operand, subtree, save)
        });
        let Some(number) = tree.number else { return id };
        let (entry, ty) = (&mut self.entries[number], exprs.ty(id));
        let cost_of_repeating = entry.uses.saturating_sub(1) * entry.cost;
        // One store, and a load for each use.
        let cost_of_temporary = (1 + entry.uses) * self.target.variable_access;
        if cost_of_repeating <= cost_of_temporary || !self.target.suits_temporary(ty) {
            return id;
        }
        let read = exprs.get(save(id, ty), ty);
        entry.saved = Some(read);
        read
    }
}
