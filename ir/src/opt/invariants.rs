//! Computes once, before a loop, what does not change in it.

use std::collections::HashMap;

use super::{Setting, VARIABLE_COST, node_cost};
use crate::analysis::{Assignments, Loop, loops, predecessors};
use crate::{ExprId, Exprs, Function, Head, LocalId, Op, Statement, Terminator, Variable};

pub fn run(function: &mut Function, setting: &Setting) {
    // A tree that is moved may run where it would not have, and need more stack than the rest.
    if !setting.has_room {
        return;
    }
    let predecessors = predecessors(function);
    let assignments = Assignments::new(function);
    let mut open: Vec<Loop> = Vec::new();
    let innermost = loops(&predecessors).into_iter().enumerate().map(|(index, starting)| {
        while open.pop_if(|inner| inner.last < index).is_some() {}
        open.extend(starting);
        open.last().copied()
    });
    // The one block that leads into a loop, if it leads nowhere else.
    let mut entrances = HashMap::new();
    // Going backwards, what leaves an inner loop is then tried on the outer one.
    for (index, within) in innermost.enumerate().collect::<Vec<_>>().into_iter().rev() {
        let Some(within) = within.filter(|within| within.has_one_entrance) else { continue };
        let entrance = *entrances.entry(within.first).or_insert_with(|| {
            let mut outside = predecessors[within.first]
                .iter()
                .map(|from| from.index())
                .filter(|&from| from < within.first);
            outside.next().filter(|&from| {
                outside.next().is_none()
                    && matches!(function.blocks[from].terminator, Terminator::Jump(_))
            })
        });
        let Some(entrance) = entrance else { continue };
        let mut hoister = Hoister {
            setting,
            assignments: &assignments,
            within,
            locals: &mut function.locals,
            hoisted: Vec::new(),
        };
        let mut statements = Vec::new();
        for (root, span) in function.blocks[index].roots_mut() {
            let (value, cost) = hoister.visit(&mut function.exprs, *root);
            *root = hoister.hoist(&mut function.exprs, value, cost);
            statements.extend(hoister.hoisted.drain(..).map(|(to, value)| Statement {
                target: Some(to.into()),
                value,
                span,
            }));
        }
        function.blocks[entrance].statements.extend(statements);
    }
}

struct Hoister<'h> {
    setting: &'h Setting<'h>,
    assignments: &'h Assignments,
    within: Loop,
    locals: &'h mut Vec<Variable>,
    hoisted: Vec<(LocalId, ExprId)>,
}

impl Hoister<'_> {
    /// Gives the cost of an invariant tree; of any other, hoists the largest invariant parts.
    fn visit(&mut self, exprs: &mut Exprs, id: ExprId) -> (ExprId, Option<usize>) {
        let operands = exprs.operands(id).to_vec();
        let visited: Vec<_> =
            operands.into_iter().map(|operand| self.visit(exprs, operand)).collect();
        let is_invariant = match exprs.head(id) {
            Head::Get(var) => !self.assignments.may_change(var, self.within),
            head => exprs.effects(id).is_quiet() && head != Head::Op(Op::Load),
        };
        let cost: Option<usize> = visited.iter().map(|operand| operand.1).sum();
        if let Some(cost) = cost.filter(|_| is_invariant) {
            return (id, Some(cost + node_cost(exprs, id)));
        }
        let mut visited = visited.into_iter();
        let hoist = |exprs: &mut Exprs, old| {
            visited.next().map_or(old, |(new, cost)| self.hoist(exprs, new, cost))
        };
        (exprs.map_operands(id, hoist), None)
    }

    fn hoist(&mut self, exprs: &mut Exprs, id: ExprId, cost: Option<usize>) -> ExprId {
        let ty = exprs.ty(id);
        if cost.is_none_or(|cost| cost <= VARIABLE_COST) || !self.setting.may_keep(ty) {
            return id;
        }
        let temporary = LocalId::new(self.locals.len());
        self.locals.push(Variable::new("", ty));
        self.hoisted.push((temporary, id));
        exprs.get(temporary, ty)
    }
}
