//! Where Mandrill code jumps to. Any instruction may be a computed target, so this is a guess: it
//! decides what runs natively, never what a program means.

use std::collections::BTreeSet;
use std::ops::Range;

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill::{Instruction, Operator};

use super::faults::destination;
use super::loaded::Loaded;

/// A shorter run of stubs is lifted like any other code.
const MIN_STUBS: usize = 4;

pub(super) struct Survey {
    /// For each instruction, whether a jump names it as a constant.
    targets: Vec<bool>,
    /// The instructions outside the tables that a computed jump is expected to reach.
    pub entries: BTreeSet<usize>,
    pub has_computed_jumps: bool,
    pub tables: Vec<StubTable>,
    /// The variables that the tables reach: sorted, and apart from each other.
    indexed: Vec<Range<u32>>,
}

/// An array on a VM without indexed memory: `dload K+i; jump BACK` for each i, or `dwrite`.
pub(super) struct StubTable {
    pub start: usize,
    pub stubs: usize,
    pub first_variable: u32,
    pub is_store: bool,
    pub back: usize,
}

impl Survey {
    pub fn new(loaded: &Loaded) -> Survey {
        let code = &loaded.program.code;
        let index_of = |address: i32| destination(address as u32, code.len()).ok();
        let mut survey = Survey {
            targets: vec![false; code.len()],
            entries: BTreeSet::new(),
            has_computed_jumps: false,
            tables: Vec::new(),
            indexed: Vec::new(),
        };
        // Constants that are addresses, apart from those that a conditional jump takes directly.
        let mut is_mentioned = vec![false; code.len()];
        let mut starts = Vec::new();

        // Each turn takes one straight run, up to and including a jump.
        let mut start = 0;
        while start < code.len() {
            if let Some(table) = stub_table(loaded, start) {
                survey.targets[table.back] = true;
                start += 2 * table.stubs;
                survey.tables.push(table);
                continue;
            }
            starts.push(start);
            let (mut stack, mut mentioned) = (Vec::new(), Vec::new());
            while let Some(&instruction) = code.get(start) {
                start += 1;
                let mut pop = || stack.pop().flatten();
                let targets = match instruction {
                    Instruction::Jump(address) => vec![Some(address as i32)],
                    _ if instruction == Operator::Branch.eval() => match (pop(), pop(), pop()) {
                        (Some(1), then, Some(1)) => vec![then],
                        (_, then, other) if loaded.condition_is_on_top => vec![then, other],
                        (other, then, _) => vec![then, other],
                    },
                    Instruction::DStore(value) => {
                        stack.push(Some(value));
                        continue;
                    }
                    _ => {
                        let spec = instruction.spec();
                        mentioned.extend((0..spec.pops).filter_map(|_| pop()));
                        stack.extend((0..spec.pushes).map(|_| None));
                        continue;
                    }
                };
                targets
                    .iter()
                    .filter_map(|it| index_of((*it)?))
                    .for_each(|it| survey.targets[it] = true);
                // A target may have been computed from a constant of this run.
                if targets.contains(&None) {
                    survey.has_computed_jumps = true;
                    survey
                        .entries
                        .extend(mentioned.iter().rev().take(4).filter_map(|&it| index_of(it)));
                }
                break;
            }
            let constants = mentioned.into_iter().chain(stack.into_iter().flatten());
            constants.filter_map(index_of).for_each(|it| is_mentioned[it] = true);
        }

        // Nothing falls into the start of a run, so if no jump names it, a computed one must.
        let is_entry = |&start: &usize| is_mentioned[start] || !survey.targets[start];
        survey.entries.extend(starts.into_iter().skip(1).filter(is_entry));
        survey.indexed = merged(
            survey.tables.iter().map(|it| it.first_variable..it.first_variable + it.stubs as u32),
        );
        survey
    }

    pub fn is_target(&self, index: usize) -> bool {
        self.targets.get(index) == Some(&true)
    }

    pub fn is_indexed(&self, variable: u32) -> bool {
        let range = self.indexed.get(self.indexed.partition_point(|range| range.end <= variable));
        range.is_some_and(|range| range.contains(&variable))
    }
}

fn stub_table(loaded: &Loaded, start: usize) -> Option<StubTable> {
    let code = &loaded.program.code;
    let (pairs, _) = code[start..].as_chunks();
    let (first_variable, is_store, back) = match *pairs.first()? {
        [Instruction::DLoad(variable), Instruction::Jump(back)] => (variable, false, back),
        [Instruction::DWrite(variable), Instruction::Jump(back)] => (variable, true, back),
        _ => return None,
    };
    let index = destination(back, code.len()).ok()?;
    let access = if is_store { Instruction::DWrite } else { Instruction::DLoad };
    let stubs = (first_variable..loaded.program.variables)
        .zip(pairs)
        .take_while(|&(variable, pair)| *pair == [access(variable), Instruction::Jump(back)])
        .count();
    (stubs >= MIN_STUBS).then_some(StubTable {
        start,
        stubs,
        first_variable,
        is_store,
        back: index,
    })
}

fn merged(ranges: impl Iterator<Item = Range<u32>>) -> Vec<Range<u32>> {
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
    ranges
}
