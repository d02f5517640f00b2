//! Branch threading: jumps go straight to where they end up, and blocks in a row become one.

use super::Setting;
use crate::analysis::predecessors;
use crate::{BlockId, Function, Op, Statement, Terminator};

pub fn run(function: &mut Function, _: &Setting) {
    decide_known_branches(function);
    let destinations = destinations(function);
    for block in &mut function.blocks {
        block.terminator.successors_mut().iter_mut().for_each(|to| *to = destinations[to.index()]);
        let Terminator::Branch(condition, [if_true, if_false]) = block.terminator else { continue };
        if if_true == if_false {
            if !function.exprs.effects(condition).is_quiet() {
                block.statements.push(Statement {
                    target: None,
                    value: condition,
                    span: block.span,
                });
            }
            block.terminator = Terminator::Jump(if_true);
        } else if let Some((Op::Not, &[opposite])) = function.exprs.as_op(condition) {
            block.terminator = Terminator::Branch(opposite, [if_false, if_true]);
        }
    }
    function.drop_unreachable_blocks();
    merge_chains(function);
    function.drop_unreachable_blocks();
}

/// A block that sets a flag and jumps to a test of that flag can skip the test. One that jumps
/// to a bare return can return.
fn decide_known_branches(function: &mut Function) {
    for index in 0..function.blocks.len() {
        let (block, exprs) = (&function.blocks[index], &function.exprs);
        let Terminator::Jump(next) = block.terminator else { continue };
        let next = &function.blocks[next.index()];
        let shortcut = match (&next.terminator, block.statements.last()) {
            _ if !next.statements.is_empty() => None,
            (&Terminator::Branch(flag, targets), Some(last))
                if last.target.is_some() && exprs.as_var(flag) == last.target =>
            {
                exprs
                    .as_const(last.value)
                    .map(|value| Terminator::Jump(targets[usize::from(value.0 == 0)]))
            }
            (Terminator::Return(None), _) => Some(Terminator::Return(None)),
            _ => None,
        };
        if let Some(shortcut) = shortcut {
            function.blocks[index].terminator = shortcut;
        }
    }
}

/// For each block, the first block with any work in it that control reaches from there.
fn destinations(function: &Function) -> Vec<BlockId> {
    let mut destinations: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
    let mut path = Vec::new();
    for start in 0..function.blocks.len() {
        let mut at = BlockId::new(start);
        // Marking each block with itself first also ends an empty endless loop.
        while destinations[at.index()].is_none() {
            destinations[at.index()] = Some(at);
            path.push(at);
            let block = &function.blocks[at.index()];
            if let (Terminator::Jump(next), []) = (&block.terminator, &block.statements[..]) {
                at = *next;
            }
        }
        let end = destinations[at.index()];
        path.drain(..).for_each(|block| destinations[block.index()] = end);
    }
    destinations.into_iter().flatten().collect()
}

fn merge_chains(function: &mut Function) {
    let predecessors = predecessors(function);
    for index in 0..function.blocks.len() {
        while let Terminator::Jump(next) = function.blocks[index].terminator
            && next.index() > index
            && predecessors[next.index()].len() == 1
        {
            let next = &mut function.blocks[next.index()];
            let (mut statements, span) = (std::mem::take(&mut next.statements), next.span);
            let terminator = std::mem::replace(&mut next.terminator, Terminator::Return(None));
            let block = &mut function.blocks[index];
            block.statements.append(&mut statements);
            (block.terminator, block.span) = (terminator, span);
        }
    }
}
