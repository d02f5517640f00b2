//! Slot sharing: locals whose live ranges do not overlap get one slot, so that frames are smaller.
//!
//! ```text
//! early = scan_i32()              early = scan_i32()
//! late = early + 1        =>      early = early + 1
//! return late                     return early
//! ```
//!
//! This is linear-scan register allocation with no limit on registers. A range runs from a local's
//! first live position to its last, in block order, so it covers every loop that carries the value.
//! Two locals share only if their ranges are apart, so neither can overwrite a value that is still
//! needed, and only if they have one type.
//!
//! It runs late, since merged locals hide facts from the other passes.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use cranelift_entity::SecondaryMap;

use super::options::Context;
use crate::analysis::Liveness;
use crate::function::Function;
use crate::ids::LocalId;
use crate::types::Type;
use crate::variable::Var;

/// The positions between which a local needs its slot. Ranges sort by their start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LiveRange {
    first: usize,
    local: LocalId,
    last: usize,
}

/// A slot, and the last position at which it is taken. Occupied slots sort by their end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occupied {
    until: usize,
    slot: LocalId,
}

pub fn run(function: &mut Function, _: &Context) {
    let mut ranges = live_ranges(function);
    ranges.sort_unstable();

    let old_locals = std::mem::take(&mut function.locals);
    let mut slots: SecondaryMap<LocalId, LocalId> = SecondaryMap::with_capacity(old_locals.len());
    // For each type, its slots, with the one that comes free first on top.
    let mut occupied: HashMap<Type, BinaryHeap<Reverse<Occupied>>> = HashMap::new();
    for range in ranges {
        let variable = &old_locals[range.local.index()];
        let occupied = occupied.entry(variable.ty).or_default();
        let slot = match occupied.peek() {
            Some(&Reverse(earliest)) if earliest.until < range.first => {
                occupied.pop();
                earliest.slot
            }
            _ => function.add_local(variable.clone()),
        };
        occupied.push(Reverse(Occupied { until: range.last, slot }));
        slots[range.local] = slot;
    }
    function.rename(|var| match var {
        Var::Local(local) => Var::Local(slots[local]),
        global => global,
    });

    // A copy between two locals that now share a slot has become `x = x`.
    for block in &mut function.blocks {
        block.statements.retain(|statement| {
            statement.target.is_none() || statement.target != function.exprs.as_var(statement.value)
        });
    }
}

/// The range of each local that is in use. Parameters start at position 0, and so keep their order.
fn live_ranges(function: &Function) -> Vec<LiveRange> {
    let liveness = Liveness::new(function);
    let mut ranges: Vec<Option<LiveRange>> = vec![None; function.locals.len()];
    for local in (0..function.parameter_count).map(LocalId::new) {
        ranges[local.index()] = Some(LiveRange { first: 0, local, last: 0 });
    }
    let mut extend = |var: Var, position: usize| {
        let Var::Local(local) = var else { return };
        let is_always_live = liveness.always_live.contains(local);
        let (first, last) = if is_always_live { (0, usize::MAX) } else { (position, position) };
        let range = ranges[local.index()].get_or_insert(LiveRange { first, local, last });
        range.first = range.first.min(first);
        range.last = range.last.max(last);
    };
    let mut position = 0;
    for (index, block) in function.blocks.iter().enumerate() {
        position += 1;
        for &local in &liveness.live_in[index] {
            extend(local.into(), position);
        }
        // A statement reads before it assigns, so its target may take the slot of an operand.
        for (root, target) in block.roots_and_targets() {
            position += 1;
            function.exprs.each_read(root, |var| extend(var, position));
            position += 1;
            if let Some(target) = target {
                extend(target, position);
            }
        }
        position += 1;
        for &local in &liveness.live_out[index] {
            extend(local.into(), position);
        }
    }
    ranges.into_iter().flatten().collect()
}
