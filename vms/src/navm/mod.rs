//! navm, the VM of the C0 course: untyped 64-bit slots in one flat stack, and a byte-addressed heap.

mod check;
mod heap;
mod host;
mod interpreter;
mod lift;

use std::collections::HashMap;

use toolkit_formats::navm::{self, Function, Instruction, Program};
use toolkit_formats::{CodeAddress, LoadError};

use crate::memory::StackSize;
use crate::native::Liftable;
use crate::{Config, Executable, FaultKind, Limits, Machine, Stop, Vm, Warning};

pub static VM: Vm = Vm { format: &navm::FORMAT, load };

const STOCK_STACK_SLOTS: u64 = 1 << 17;
const EXTENDED_STACK_SLOTS: u64 = 1 << 24;

/// The address of stack slot 0.
const STACK_START: u64 = 0xffff_ffff_0000_0000;

/// A frame begins with the caller's frame base, next instruction and function.
const SAVED_SLOTS: usize = 3;

struct Loaded {
    program: Program,
    /// What `callname` finds under each global.
    callees: Vec<Option<Callee>>,
    global_addresses: Vec<u64>,
    stack: StackSize,
    limits: Limits,
}

#[derive(Clone, Copy, Debug)]
enum Callee {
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

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    let program = navm::decode(bytes)?;
    if !config.extended {
        program.check_stock()?;
    }
    let own_slots = if config.extended { EXTENDED_STACK_SLOTS } else { STOCK_STACK_SLOTS };
    Ok(Box::new(Loaded {
        callees: callees(&program),
        global_addresses: heap::global_addresses(&program.globals),
        stack: StackSize::new(&config.limits, 8, Some(own_slots)),
        limits: config.limits,
        program,
    }))
}

/// The library comes first, and then the last function that has the name.
fn callees(program: &Program) -> Vec<Option<Callee>> {
    let mut last_named = vec![None; program.globals.len()];
    for (function, number) in program.functions.iter().zip(0..) {
        last_named[function.name as usize] = Some(number);
    }
    let mut by_name: HashMap<&[u8], Option<u32>> = HashMap::new();
    for (global, number) in program.globals.iter().zip(last_named).filter(|it| it.1.is_some()) {
        let last = by_name.entry(&global.bytes).or_default();
        *last = number.max(*last);
    }
    let callee = |name: &[u8]| match LIBRARY.iter().find(|(known, _)| *known == name) {
        Some(&(_, routine)) => Some(routine),
        None => by_name.get(name).copied().flatten().map(Callee::Function),
    };
    program.globals.iter().map(|global| callee(&global.bytes)).collect()
}

impl Loaded {
    #[inline]
    fn callee(&self, name: u32) -> Result<Callee, Stop> {
        let callee =
            self.callees.get(name as usize).ok_or_else(|| missing("global", name.into()))?;
        callee.ok_or_else(|| {
            let message = format_args!("no function has the name that is in global {name}");
            FaultKind::BadOperand.stop(message)
        })
    }
}

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)?))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    fn liftable(&self) -> Option<&dyn Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        Some(self.program.functions.get(function as usize)?.code.get(index as usize)?.to_string())
    }

    fn function_name(&self, function: u32) -> Option<String> {
        const LONGEST_NAME: usize = 200;
        let name = self.program.name_of(self.program.functions.get(function as usize)?);
        Some(String::from_utf8_lossy(&name[..name.len().min(LONGEST_NAME)]).into_owned())
    }
}

#[cold]
fn missing(what: &str, index: u64) -> Stop {
    FaultKind::BadOperand.stop(format_args!("there is no {what} {index}"))
}

#[cold]
fn panic() -> Stop {
    FaultKind::Panic.stop("the program executed `panic`")
}

/// Passing the end of function 0 is how a program succeeds.
#[cold]
fn end_of_function(function: usize) -> Stop {
    match function {
        0 => Stop::Exit(0),
        _ => FaultKind::RanOffEnd.stop("control reached the end of a function without `ret`"),
    }
}

#[cold]
fn bad_branch(target: i64) -> Stop {
    FaultKind::BadJump
        .stop(format_args!("the branch goes to instruction {target}, outside its function"))
}

#[cold]
fn no_caller() -> Stop {
    FaultKind::BadJump.stop("`ret` has no caller to return to; function 0 ends without one")
}

/// The return slots and the parameters.
fn argument_slots(function: &Function) -> usize {
    function.return_slots as usize + function.parameter_slots as usize
}

/// For each instruction, and for the end of the function, whether a branch leads there.
fn branch_targets(function: &Function) -> Vec<bool> {
    let mut is_target = vec![false; function.code.len() + 1];
    for (index, instruction) in function.code.iter().enumerate() {
        let target = instruction.branch_target(index).and_then(|it| is_target.get_mut(it as usize));
        target.into_iter().for_each(|is_target| *is_target = true);
    }
    is_target
}
