//! Lets locals that are never needed at the same time share one slot, by a linear scan.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Setting;
use crate::analysis::Liveness;
use crate::{Function, LocalId, Type, Var, Variable};

pub fn run(function: &mut Function, _: &Setting) {
    let mut lifetimes: Vec<(usize, usize, usize)> = lifetimes(function)
        .into_iter()
        .enumerate()
        .filter_map(|(local, span)| span.map(|(first, last)| (first, local, last)))
        .collect();
    lifetimes.sort_unstable();

    let mut old = std::mem::take(&mut function.locals);
    let mut slots = vec![LocalId(0); old.len()];
    // For each type, its slots with the position at which each comes free.
    let mut in_use: HashMap<Type, BinaryHeap<Reverse<(usize, LocalId)>>> = HashMap::new();
    for (first, local, last) in lifetimes {
        let in_use = in_use.entry(old[local].ty).or_default();
        slots[local] = match in_use.peek() {
            Some(&Reverse((free, slot))) if free < first => {
                in_use.pop();
                slot
            }
            _ => function
                .add_local(Variable { name: std::mem::take(&mut old[local].name), ..old[local] }),
        };
        in_use.push(Reverse((last, slots[local])));
    }
    function.rename(|var| match var {
        Var::Local(local) => slots[local.index()].into(),
        global => global,
    });
    for block in &mut function.blocks {
        block.statements.retain(|copy| {
            copy.target.is_none() || copy.target != function.exprs.as_var(copy.value)
        });
    }
}

/// For each local in use, the first and last position at which it matters. Parameters start at
/// 0, and so keep their order.
fn lifetimes(function: &Function) -> Vec<Option<(usize, usize)>> {
    let liveness = Liveness::new(function);
    let mut lifetimes = vec![None; function.locals.len()];
    lifetimes[..function.parameter_count].fill(Some((0, 0)));
    let mut touch = |var: Var, at: usize| {
        let Var::Local(local) = var else { return };
        let (from, to) = if liveness.pinned[local.index()] { (0, usize::MAX) } else { (at, at) };
        let (first, last) = lifetimes[local.index()].get_or_insert((from, to));
        (*first, *last) = (from.min(*first), to.max(*last));
    };
    // A block has a position for its start, two for each statement, and two for its terminator.
    let mut starts = vec![1];
    function
        .blocks
        .iter()
        .for_each(|block| starts.push(starts[starts.len() - 1] + 2 * block.statements.len() + 3));
    for (index, block) in function.blocks.iter().enumerate() {
        for (position, (root, _)) in block.roots().enumerate() {
            let at = starts[index] + 2 * position + 1;
            function.exprs.each_read(root, |var| touch(var, at));
            block
                .statements
                .get(position)
                .and_then(|statement| statement.target)
                .into_iter()
                .for_each(|var| touch(var, at + 1));
        }
        liveness.live_in[index].iter().for_each(|&local| touch(local.into(), starts[index]));
        liveness.live_out[index]
            .iter()
            .for_each(|&local| touch(local.into(), starts[index + 1] - 1));
    }
    lifetimes
}
