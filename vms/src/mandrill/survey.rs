//! Where Mandrill code jumps to. Any instruction may be a computed target, so this is a guess: it
//! decides what runs natively, never what a program means.
//!
//! This is control-flow recovery by a linear sweep. The code is cut into *runs*, each ending in a
//! jump, and constants are followed through the stack within each.

use std::collections::BTreeSet;
use std::ops::Range;

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill::{Instruction, Operator};

use super::faults::destination;
use super::loaded::Loaded;

/// A stub is an access and a jump.
pub(super) const STUB_LENGTH: usize = 2;

/// A shorter run of stubs is lifted like any other code.
const MIN_STUBS: usize = 4;

/// How many of the last constants of a run are taken as possible bases of its computed target.
const BASE_CANDIDATES: usize = 4;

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
    /// The index of its first instruction.
    pub start: usize,
    pub stubs: usize,
    pub first_variable: u32,
    pub is_store: bool,
    /// The index of the instruction that every stub jumps to.
    pub back: usize,
}

/// Straight code, up to and including a jump.
struct Run {
    /// The index after its last instruction.
    end: usize,
    /// The addresses that its jump may go to; `None` for one that is computed.
    targets: Vec<Option<i32>>,
    /// The constants that its other instructions have popped, in order.
    used_constants: Vec<i32>,
    /// What it leaves on the stack; `None` for a value that is no constant.
    stack: Vec<Option<i32>>,
}

impl Survey {
    pub fn new(loaded: &Loaded) -> Survey {
        let code = &loaded.program.code;
        let index_of = |address: &i32| destination(*address as u32, code.len()).ok();
        let mut targets = vec![false; code.len()];
        // Whether an instruction's address is used as data, as a return address is.
        let mut is_address_taken = vec![false; code.len()];
        let (mut entries, mut tables, mut run_starts) = (BTreeSet::new(), Vec::new(), Vec::new());
        let mut has_computed_jumps = false;

        let mut start = 0;
        while start < code.len() {
            if let Some(table) = stub_table(loaded, start) {
                targets[table.back] = true;
                start += STUB_LENGTH * table.stubs;
                tables.push(table);
                continue;
            }
            let run = Run::starting_at(loaded, start);
            for index in run.targets.iter().flatten().filter_map(index_of) {
                targets[index] = true;
            }
            if run.targets.contains(&None) {
                has_computed_jumps = true;
                let bases = run.used_constants.iter().rev().take(BASE_CANDIDATES);
                entries.extend(bases.filter_map(index_of));
            }
            let constants = run.used_constants.iter().chain(run.stack.iter().flatten());
            for index in constants.filter_map(index_of) {
                is_address_taken[index] = true;
            }
            run_starts.push(start);
            start = run.end;
        }

        // Nothing falls into a later run, so if no jump names it, a computed one must.
        for &start in run_starts.iter().skip(1) {
            if is_address_taken[start] || !targets[start] {
                entries.insert(start);
            }
        }
        Survey { targets, entries, has_computed_jumps, indexed: indexed_variables(&tables), tables }
    }

    pub fn is_target(&self, index: usize) -> bool {
        self.targets.get(index) == Some(&true)
    }

    /// Whether a table of stubs reaches this variable.
    pub fn is_indexed(&self, variable: u32) -> bool {
        let range = self.indexed.get(self.indexed.partition_point(|range| range.end <= variable));
        range.is_some_and(|range| range.contains(&variable))
    }
}

impl Run {
    fn starting_at(loaded: &Loaded, start: usize) -> Run {
        let mut run =
            Run { end: start, targets: Vec::new(), used_constants: Vec::new(), stack: Vec::new() };
        while run.targets.is_empty()
            && let Some(&instruction) = loaded.program.code.get(run.end)
        {
            run.end += 1;
            match instruction {
                Instruction::DStore(value) => run.stack.push(Some(value)),
                Instruction::Jump(address) => run.targets.push(Some(address as i32)),
                _ if instruction == Operator::Branch.eval() => {
                    run.targets = match (run.pop(), run.pop(), run.pop()) {
                        // With 1 at both ends, the jump is always taken, in either order.
                        (Some(1), then, Some(1)) => vec![then],
                        (_, then, other) if loaded.condition_is_on_top => vec![then, other],
                        (other, then, _) => vec![then, other],
                    };
                }
                _ => {
                    let spec = instruction.spec();
                    for _ in 0..spec.pops {
                        if let Some(constant) = run.pop() {
                            run.used_constants.push(constant);
                        }
                    }
                    run.stack.extend(std::iter::repeat_n(None, spec.pushes.into()));
                }
            }
        }
        run
    }

    /// `None` unless the top value is a constant that this run has pushed.
    fn pop(&mut self) -> Option<i32> {
        self.stack.pop().flatten()
    }
}

/// The table that starts at this instruction, if one does.
fn stub_table(loaded: &Loaded, start: usize) -> Option<StubTable> {
    let code = &loaded.program.code;
    let (pairs, _) = code[start..].as_chunks::<STUB_LENGTH>();
    let (first_variable, is_store, address) = match *pairs.first()? {
        [Instruction::DLoad(variable), Instruction::Jump(address)] => (variable, false, address),
        [Instruction::DWrite(variable), Instruction::Jump(address)] => (variable, true, address),
        _ => return None,
    };
    let back = destination(address, code.len()).ok()?;
    let access = if is_store { Instruction::DWrite } else { Instruction::DLoad };
    let stubs = (first_variable..loaded.program.variables)
        .zip(pairs)
        .take_while(|&(variable, pair)| *pair == [access(variable), Instruction::Jump(address)])
        .count();
    if stubs < MIN_STUBS {
        return None;
    }
    Some(StubTable { start, stubs, first_variable, is_store, back })
}

/// The tables' ranges of variables in order, with those that touch made one.
fn indexed_variables(tables: &[StubTable]) -> Vec<Range<u32>> {
    let mut ranges: Vec<Range<u32>> =
        tables.iter().map(|it| it.first_variable..it.first_variable + it.stubs as u32).collect();
    ranges.sort_by_key(|range| range.start);
    let mut merged: Vec<Range<u32>> = Vec::new();
    for range in ranges {
        match merged.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => merged.push(range),
        }
    }
    merged
}
