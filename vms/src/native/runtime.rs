//! Running generated code: its memory, its host stack, and the functions that it calls.
#![allow(unsafe_code)]

use std::mem::offset_of;
use std::thread;

use super::code::{Failure, Region, Routine, StackChecks, Unit, may_recur};
use super::emit::{self, Compiled, Links};
use super::host::Host;
use crate::ending::Ending;
use crate::io::Io;
use crate::memory::zeroed;
use crate::stop::Stop;

/// Host stack for the runtime's own functions, and the most that is taken for the program's calls.
/// Only the pages that a run reaches cost anything.
const RUNTIME_STACK_BYTES: u64 = 1 << 20;
const MAX_STACK_BYTES: u64 = 1 << 30;

/// The four operands of a fault, and the height of a stack that is in memory.
const MAX_OPERANDS: usize = 5;

struct Context<'r, 'io> {
    has_failed: bool,
    operands: [i64; MAX_OPERANDS],
    /// Why the host failed.
    failure: Option<Stop>,
    /// The site of the stop and then that of each open call, and the fuel at the stop.
    sites: Vec<u32>,
    fuel: i64,
    host: &'r mut dyn Host,
    io: &'r mut Io<'io>,
}

/// `None` if the code could not be compiled or given its memory. Then it has not run at all.
pub(super) fn run(
    unit: &Unit,
    host: &mut dyn Host,
    io: &mut Io<'_>,
    step_limit: u64,
) -> Option<Attempt> {
    let mut cells = zeroed::<i64>(unit.cells)?;
    unit.initial_cells.iter().for_each(|&(cell, value)| cells[cell as usize] = value);
    let (mut memory, memory_bytes) = region(unit.memory_bytes);
    let (mut stack, stack_bytes) = region(unit.stack_bytes);
    let mut regions = [(0, 0); 3];
    regions[Region::Cells as usize] = (cells.as_mut_ptr().expose_provenance(), 8 * cells.len());
    regions[Region::Memory as usize] = (memory.as_mut_ptr().expose_provenance(), memory_bytes);
    regions[Region::Stack as usize] = (stack.as_mut_ptr().expose_provenance(), stack_bytes);

    let mut context = Context {
        has_failed: false,
        operands: [0; _],
        failure: None,
        sites: Vec::new(),
        fuel: 0,
        host,
        io,
    };
    let address = (&raw mut context).expose_provenance();
    let links = Links {
        context: address,
        serve: (serve as *const ()).expose_provenance(),
        has_failed: address + offset_of!(Context<'_, '_>, has_failed),
        stop: (stop as *const ()).expose_provenance(),
        operands: address + offset_of!(Context<'_, '_>, operands),
        regions,
    };
    let compiled = emit::compile(unit, &links)?;
    assert!(compiled.sites.iter().all(|&(_, operands)| operands <= MAX_OPERANDS));
    // Half the range leaves space for steps that are counted past the limit.
    let fuel = step_limit.min(i64::MAX as u64 / 2) as i64;
    let attempt =
        execute(unit, &compiled, fuel).map(|()| context.conclude(unit, &compiled, &stack, fuel));
    // SAFETY: the code has returned, and no pointer to it is kept.
    unsafe { compiled.module.free_memory() };
    attempt
}

/// Zeroed words and their size in bytes. If the host cannot give all, a part will do: an access
/// beyond it hands the run over to the interpreter.
fn region(bytes: usize) -> (Vec<i64>, usize) {
    zeroed(bytes.div_ceil(8)).map_or_else(|| region(bytes / 4), |words| (words, bytes))
}

/// Runs the code on a thread whose stack holds as many calls as the program has room for.
fn execute(unit: &Unit, compiled: &Compiled, fuel: i64) -> Option<()> {
    let (mut fixed_bytes, mut bytes_per_room) = (RUNTIME_STACK_BYTES, 0);
    for ((routine, &bytes), recurs) in
        unit.routines.iter().zip(&compiled.frame_bytes).zip(may_recur(&unit.routines))
    {
        fixed_bytes += 2 * bytes;
        let cheapest_call = Routine::calls(routine).map(|(_, cost)| cost).min().filter(|_| recurs);
        bytes_per_room = bytes_per_room.max(cheapest_call.map_or(0, |cost| bytes.div_ceil(cost)));
    }
    let code = compiled.module.get_finalized_function(compiled.entry);
    // SAFETY: this is the signature that the first routine is compiled with.
    let entry =
        unsafe { std::mem::transmute::<*const u8, unsafe extern "C" fn(i64, i64) -> i64>(code) };

    let mut room =
        unit.room.min(MAX_STACK_BYTES.checked_div(bytes_per_room).unwrap_or(i64::MAX as u64));
    // With less room than the VM has, an exact check would report an overflow that is not one.
    while room == unit.room || (unit.checks == StackChecks::Coarse && room > 0) {
        let builder =
            thread::Builder::new().stack_size((fixed_bytes + room * bytes_per_room) as usize);
        // SAFETY: the code checks every index against its region and every call against `room`. The
        // regions and the context outlive the thread, and nothing else touches them while it runs.
        let body = move || unsafe { entry(room as i64, fuel) };
        match thread::scope(|scope| builder.spawn_scoped(scope, body).map(drop)) {
            Ok(()) => return Some(()),
            Err(_) if room == 0 => break,
            Err(_) => room /= 4,
        }
    }
    None
}

extern "C" fn serve(context: &mut Context<'_, '_>, opcode: i64, a: i64, b: i64, fuel: i64) -> i64 {
    if fuel >= 0 {
        match context.host.serve(opcode as u32, context.io, [a, b]) {
            Ok(result) => return result,
            Err(stop) => context.failure = Some(stop),
        }
    }
    context.has_failed = true;
    0
}

extern "C" fn stop(context: &mut Context<'_, '_>, site: i64, fuel: i64) {
    if context.sites.is_empty() {
        context.fuel = fuel;
    }
    context.sites.push(site as u32);
}

impl Context<'_, '_> {
    fn conclude(
        self,
        unit: &Unit,
        compiled: &Compiled,
        stack: &[i64],
        initial_fuel: i64,
    ) -> Attempt {
        let (site, operands) = &compiled.sites[self.sites[0] as usize];
        let steps = (initial_fuel - self.fuel.max(0)) as u64;
        let stop = match (self.failure, &site.failure) {
            _ if self.fuel < 0 => Stop::step_limit(steps),
            (Some(stop), _) => stop,
            (None, Failure::Stop(stop)) => stop.clone(),
            (None, Failure::Ask(opcode)) => self
                .host
                .serve(*opcode, self.io, [self.operands[0], 0])
                .err()
                .unwrap_or(Stop::HandOver),
            (None, Failure::NearOverflow) => return Attempt::NearOverflow(steps),
        };
        let operands = match (&stop, &self.operands[..*operands]) {
            (Stop::Fault(cause), _) if !cause.kind.has_operands() => Vec::new(),
            (Stop::Fault(_), [height, upper @ ..]) if unit.has_stack_in_memory => {
                let lower = &stack[..*height as usize];
                [&lower[lower.len().saturating_sub(MAX_OPERANDS - 1 - upper.len())..], upper]
                    .concat()
            }
            (_, operands) => operands.to_vec(),
        };
        let frames = self.sites.iter().flat_map(|&site| &compiled.sites[site as usize].0.frames);
        Attempt::Ended(Ending { stop, steps, call_stack: frames.copied().collect(), operands })
    }
}

pub(crate) enum Attempt {
    Ended(Ending),
    /// A coarse stack check failed after this many steps.
    NearOverflow(u64),
}
