//! Reading a variable that was never written shows what an earlier call left behind, which only the
//! interpreter knows. Most reads provably follow a write. The others test a flag, so that a variable
//! which is unset only on a path never taken does not cost a program its native code.

use std::collections::BTreeMap;

use crate::native::code::{Action, Failure, Operation, Routine, Value};
use crate::native::flow::Graph;

pub(super) fn guard_reads(routine: &mut Routine) {
    let entries = written_on_entry(routine);
    let mut doubtful = Vec::new();
    for (id, (block, written)) in routine.blocks.iter().zip(entries).enumerate() {
        let Some(mut written) = written else { continue };
        for (index, operation) in block.operations.iter().enumerate() {
            match operation.action {
                Action::Read(variable) if !written.has(variable) => {
                    doubtful.push((id, index, variable))
                }
                ref action => written.apply(action, &routine.variables),
            }
        }
    }
    let mut flags = BTreeMap::new();
    for &(_, _, variable) in &doubtful {
        flags.entry(variable).or_insert_with(|| routine.new_variable());
    }
    let set =
        |flag: &u32, value| Operation::new(Action::Write(*flag), &[Value::Constant(value)], &[]);

    let mut doubtful = doubtful.into_iter().peekable();
    for id in 0..routine.blocks.len() {
        let mut operations: Vec<_> =
            flags.values().take_while(|_| id == 0).map(|flag| set(flag, 0)).collect();
        for (index, operation) in
            std::mem::take(&mut routine.blocks[id].operations).into_iter().enumerate()
        {
            if let Some((_, _, variable)) = doubtful.next_if(|it| (it.0, it.1) == (id, index)) {
                let (flag, site) =
                    (routine.new_temporary(), routine.blocks[id].site.with(Failure::HAND_OVER));
                operations.push(Operation::new(Action::Read(flags[&variable]), &[], &[flag]));
                operations.push(Operation::new(
                    Action::Guard(site),
                    &[Value::Temporary(flag)],
                    &[],
                ));
            }
            match operation.action {
                Action::Write(variable) => {
                    operations.extend(flags.get(&variable).map(|flag| set(flag, 1)))
                }
                Action::Forget(group) => {
                    let forgotten =
                        flags.iter().filter(|&(&it, _)| routine.variables[it as usize] == group);
                    operations.extend(forgotten.map(|(_, flag)| set(flag, 0)));
                    continue;
                }
                _ => {}
            }
            operations.push(operation);
        }
        routine.blocks[id].operations = operations;
    }
}

/// For each reachable block, the variables that are written on every path to it.
fn written_on_entry(routine: &Routine) -> Vec<Option<Written>> {
    let graph = Graph::new(routine);
    let mut entries = vec![None; routine.blocks.len()];
    entries[0] = Some(Written(vec![0; routine.variables.len().div_ceil(64)]));
    let mut waiting = std::collections::BTreeSet::from([0]);
    while let Some(rank) = waiting.pop_first() {
        let block = &routine.blocks[graph.order[rank]];
        let Some(mut written) = entries[graph.order[rank]].clone() else { continue };
        block.operations.iter().for_each(|it| written.apply(&it.action, &routine.variables));
        for &target in block.exit.targets() {
            let merged =
                entries[target].as_ref().map_or_else(|| written.clone(), |it| it.and(&written));
            if entries[target].as_ref() != Some(&merged) {
                entries[target] = Some(merged);
                waiting.insert(graph.rank[target]);
            }
        }
    }
    entries
}

/// One bit for each variable.
#[derive(Clone, PartialEq)]
struct Written(Vec<u64>);

impl Written {
    fn has(&self, variable: u32) -> bool {
        self.0[variable as usize / 64] >> (variable % 64) & 1 == 1
    }

    fn and(&self, other: &Written) -> Written {
        Written(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn apply(&mut self, action: &Action, groups: &[u32]) {
        match *action {
            Action::Write(variable) => self.0[variable as usize / 64] |= 1 << (variable % 64),
            Action::Forget(group) => {
                for variable in (0..groups.len()).filter(|&variable| groups[variable] == group) {
                    self.0[variable / 64] &= !(1 << (variable % 64));
                }
            }
            _ => {}
        }
    }
}
