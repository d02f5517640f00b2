//! Guarding reads of variables that may be uninitialised. Such a read shows what an earlier call
//! left on the stack, which only the interpreter knows, so it must hand the run over.
//!
//! ```text
//!                                     write is_set, 0
//! if t0 { write v, 7 }       =>       if t0 { write is_set, 1; write v, 7 }
//!                                     t2 = read is_set
//!                                     guard t2, or else hand over
//! t1 = read v                         t1 = read v
//! ```
//!
//! The analysis is definite assignment, as in Java: a forward data-flow problem whose fact is the
//! set of variables written on every path, and whose meet is intersection. Most reads are proved
//! safe by it and stay as they are. The others test a flag at run time, so a variable that is unset
//! only on a path never taken does not cost a program its native code.
//!
//! It is safe because a flag is 1 exactly when its variable has been written since the routine
//! began or its group was last forgotten, and handing over is always right. Afterwards no read sees
//! an uninitialised variable, and no `Forget` is left.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::bit_set::BitSet;
use crate::native::code::{Action, BlockId, Failure, Operation, Routine, Value, VariableId};
use crate::native::control_flow::ControlFlow;

/// A read that some path reaches with no write before it.
#[derive(Clone, Copy)]
struct UnprovenRead {
    /// Among the operations of its block.
    position: usize,
    variable: VariableId,
}

/// For each variable that has an unproven read, the variable that says whether it is set.
type Flags = BTreeMap<VariableId, VariableId>;

pub(super) fn guard_reads(routine: &mut Routine) {
    let unproven = unproven_reads(routine);
    let mut flags = Flags::new();
    for read in unproven.values().flatten() {
        flags.entry(read.variable).or_insert_with(|| routine.new_variable());
    }
    for block in routine.blocks.keys() {
        rewrite_block(routine, block, &unproven[block], &flags);
    }
}

/// Keeps the flags up to date in one block, and tests one before each of its unproven reads.
fn rewrite_block(routine: &mut Routine, block: BlockId, unproven: &[UnprovenRead], flags: &Flags) {
    let set_flag = |flag, value| Operation::write(flag, Value::Constant(value));
    let mut rewritten = Vec::new();
    if block == BlockId::ENTRY {
        rewritten.extend(flags.values().map(|&flag| set_flag(flag, 0)));
    }
    let mut unproven = unproven.iter().peekable();
    let operations = std::mem::take(&mut routine.blocks[block].operations);
    for (position, operation) in operations.into_iter().enumerate() {
        if let Some(read) = unproven.next_if(|read| read.position == position) {
            let is_set = routine.new_temporary();
            let site = routine.blocks[block].site.with(Failure::HAND_OVER);
            rewritten.push(Operation::read(flags[&read.variable], is_set));
            rewritten.push(Operation::new(Action::Guard(site), &[Value::Temporary(is_set)], &[]));
        }
        match operation.action {
            Action::Write(variable) if let Some(&flag) = flags.get(&variable) => {
                rewritten.extend([set_flag(flag, 1), operation]);
            }
            Action::Forget(group) => {
                for (&variable, &flag) in flags {
                    if routine.variables[variable] == Some(group) {
                        rewritten.push(set_flag(flag, 0));
                    }
                }
            }
            _ => rewritten.push(operation),
        }
    }
    routine.blocks[block].operations = rewritten;
}

/// The unproven reads of each block, in order.
fn unproven_reads(routine: &Routine) -> SecondaryMap<BlockId, Vec<UnprovenRead>> {
    let mut on_entry = written_on_entry(routine);
    let mut unproven: SecondaryMap<BlockId, Vec<UnprovenRead>> = SecondaryMap::new();
    for (id, block) in &routine.blocks {
        let Some(mut written) = on_entry[id].take() else { continue };
        for (position, operation) in block.operations.iter().enumerate() {
            if let Action::Read(variable) = operation.action
                && !written.contains(variable.index())
            {
                unproven[id].push(UnprovenRead { position, variable });
            }
            transfer(&mut written, operation, routine);
        }
    }
    unproven
}

/// For each reachable block, the variables that are written on every path to it.
fn written_on_entry(routine: &Routine) -> SecondaryMap<BlockId, Option<BitSet>> {
    let graph = ControlFlow::new(routine);
    let mut on_entry: SecondaryMap<BlockId, Option<BitSet>> = SecondaryMap::new();
    on_entry[BlockId::ENTRY] = Some(BitSet::with_capacity(routine.variables.len()));
    // Taking the lowest rank first visits a block after its predecessors, which saves rounds.
    let mut worklist = BTreeSet::from([graph.rank[BlockId::ENTRY]]);
    while let Some(rank) = worklist.pop_first() {
        let id = graph.order[rank];
        let mut written = on_entry[id].clone().expect("a block on the worklist has been reached");
        for operation in &routine.blocks[id].operations {
            transfer(&mut written, operation, routine);
        }
        for &successor in routine.blocks[id].exit.targets() {
            let has_changed = match &mut on_entry[successor] {
                Some(known) => known.intersect_with(&written),
                unreached => {
                    *unreached = Some(written.clone());
                    true
                }
            };
            if has_changed {
                worklist.insert(graph.rank[successor]);
            }
        }
    }
    on_entry
}

/// The transfer function: what one operation does to the set of written variables.
fn transfer(written: &mut BitSet, operation: &Operation, routine: &Routine) {
    match operation.action {
        Action::Write(variable) => written.insert(variable.index()),
        Action::Forget(forgotten) => {
            for (variable, &group) in &routine.variables {
                if group == Some(forgotten) {
                    written.remove(variable.index());
                }
            }
        }
        _ => {}
    }
}
