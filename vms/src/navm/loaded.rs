//! A navm program made ready to run: its names resolved, its globals placed, its stack sized.

use std::collections::HashMap;

use toolkit_formats::LoadError;
use toolkit_formats::navm::{self, Function, Instruction, Program};

use super::faults::missing;
use super::heap;
use crate::limits::Limits;
use crate::memory::{StackSize, to_index};
use crate::stop::{FaultKind, Stop};

const STOCK_STACK_SLOTS: u64 = 1 << 17;

const EXTENDED_STACK_SLOTS: u64 = 1 << 24;

/// The address of stack slot 0.
pub(super) const STACK_START: u64 = 0xffff_ffff_0000_0000;

/// A frame begins with the caller's frame base, next instruction and function.
pub(super) const SAVED_SLOTS: usize = 3;

pub(crate) struct Loaded {
    pub(super) program: Program,
    /// What `callname` finds under each global.
    pub(super) callees: Vec<Option<Callee>>,
    pub(super) global_addresses: Vec<u64>,
    pub(super) stack: StackSize,
    pub(super) limits: Limits,
}

impl Loaded {
    pub fn new(bytes: &[u8], limits: Limits, extended: bool) -> Result<Loaded, LoadError> {
        let program = navm::decode(bytes)?;
        if !extended {
            program.check_stock()?;
        }
        let own_slots = if extended { EXTENDED_STACK_SLOTS } else { STOCK_STACK_SLOTS };
        Ok(Loaded {
            callees: callees(&program),
            global_addresses: heap::global_addresses(&program.globals),
            stack: StackSize::new(&limits, 8, Some(own_slots)),
            limits,
            program,
        })
    }

    /// What `callname` calls, given the global that holds the name.
    #[inline]
    pub(super) fn callee(&self, name: u32) -> Result<Callee, Stop> {
        let callee =
            self.callees.get(name as usize).ok_or_else(|| missing("global", name.into()))?;
        callee.ok_or_else(|| {
            let message = format_args!("no function has the name that is in global {name}");
            FaultKind::BadOperand.stop(message)
        })
    }
}

/// What a name can stand for in `callname`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Function(u32),
    /// A library routine that acts as this instruction.
    Print(Instruction),
    /// One that first pops the slot reserved for its result.
    Scan(Instruction),
}

const LIBRARY: [(&[u8], Callee); 8] = [
    (b"putint", Callee::Print(Instruction::PrintI)),
    (b"putchar", Callee::Print(Instruction::PrintC)),
    (b"putdouble", Callee::Print(Instruction::PrintF)),
    (b"putstr", Callee::Print(Instruction::PrintS)),
    (b"putln", Callee::Print(Instruction::PrintLn)),
    (b"getint", Callee::Scan(Instruction::ScanI)),
    (b"getchar", Callee::Scan(Instruction::ScanC)),
    (b"getdouble", Callee::Scan(Instruction::ScanF)),
];

/// The library comes first, and then the last function that has the name.
fn callees(program: &Program) -> Vec<Option<Callee>> {
    let mut last_named = vec![None; program.globals.len()];
    for (function, number) in program.functions.iter().zip(0..) {
        last_named[function.name as usize] = Some(number);
    }
    let mut by_name: HashMap<&[u8], Option<u32>> = HashMap::new();
    for (global, number) in program.globals.iter().zip(last_named) {
        if number.is_some() {
            let last = by_name.entry(&global.bytes).or_default();
            *last = number.max(*last);
        }
    }
    let callee = |name: &[u8]| match LIBRARY.iter().find(|(known, _)| *known == name) {
        Some(&(_, routine)) => Some(routine),
        None => by_name.get(name).copied().flatten().map(Callee::Function),
    };
    program.globals.iter().map(|global| callee(&global.bytes)).collect()
}

/// The return slots and the parameters.
pub(super) fn argument_slots(function: &Function) -> usize {
    to_index(u64::from(function.return_slots) + u64::from(function.parameter_slots))
}

/// The saved slots and the locals.
#[inline(always)]
pub(super) fn frame_slots(function: &Function) -> usize {
    SAVED_SLOTS.saturating_add(function.local_slots as usize)
}

/// For each instruction, and for the end of the function, whether a branch leads there.
pub(super) fn branch_targets(function: &Function) -> Vec<bool> {
    let mut is_target = vec![false; function.code.len() + 1];
    for (index, instruction) in function.code.iter().enumerate() {
        if let Some(target) = instruction.branch_target(index)
            && let Some(is_target) = is_target.get_mut(target as usize)
        {
            *is_target = true;
        }
    }
    is_target
}
