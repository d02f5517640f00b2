//! Running generated code: its memory, its host stack, and the functions that it calls.
#![allow(unsafe_code)]

use std::mem::offset_of;
use std::thread;

use super::code::{CELL_BYTES, Failure, RoutineId, StackChecks, Unit};
use super::emit::{self, Compiled, Extent, Links};
use super::host::{Host, Regions};
use super::passes;
use super::stack::{Accounting, Grant};
use super::verify::is_safe_to_compile;
use crate::ending::Ending;
use crate::io::Io;
use crate::memory::zeroed;
use crate::stop::Stop;

/// The four operands of a fault, and the height of a stack that is in memory.
const MAX_OPERANDS: usize = 5;

/// How a run of native code went.
pub(crate) enum Attempt {
    Ended(Ending),
    /// A coarse stack check failed after this many steps.
    NearOverflow(u64),
}

impl Attempt {
    /// The run is left to the interpreter.
    pub fn hand_over() -> Attempt {
        Attempt::Ended(Ending::unplaced(Stop::HandOver, 0))
    }
}

/// What generated code and the functions that it calls share.
struct Context<'r, 'io> {
    /// Generated code reads this after each call of the host.
    has_failed: bool,
    /// Generated code writes a fault's operands here.
    operands: [i64; MAX_OPERANDS],
    /// Generated code keeps here the least that its stack pointer may be.
    stack_floor: usize,
    /// Why the host failed.
    failure: Option<Stop>,
    /// The site of the stop, and then that of each open call.
    sites: Vec<u32>,
    /// The fuel that was left at the stop.
    fuel: i64,
    /// The regions that the host may use.
    memory: Extent,
    marks: Extent,
    host: &'r mut dyn Host,
    io: &'r mut Io<'io>,
}

/// `None` if the code could not be compiled or given its memory. Then it has not run at all.
pub(super) fn run(
    unit: &mut Unit,
    host: &mut dyn Host,
    io: &mut Io<'_>,
    step_limit: u64,
) -> Option<Attempt> {
    let mut cells = Storage::new(unit.cells.checked_mul(CELL_BYTES)?)?;
    for &(cell, value) in &unit.initial_cells {
        *cells.words.get_mut(cell as usize)? = value;
    }
    let mut memory = Storage::at_most(unit.memory_bytes);
    let mut marks = Storage::at_most(unit.mark_bytes);
    let mut stack = Storage::at_most(unit.stack_bytes);
    // The bounds checks must be those of the memory that there really is.
    (unit.memory_bytes, unit.mark_bytes, unit.stack_bytes) =
        (memory.bytes, marks.bytes, stack.bytes);
    // A pass could fold a lifter's mistake away unseen. What the passes make is verified again.
    if !is_safe_to_compile(unit) {
        return None;
    }
    passes::run(unit);

    let mut context = Context {
        has_failed: false,
        operands: [0; _],
        stack_floor: 0,
        failure: None,
        sites: Vec::new(),
        fuel: 0,
        memory: memory.extent(),
        marks: marks.extent(),
        host,
        io,
    };
    let address = (&raw mut context).expose_provenance();
    let links = Links {
        context: address,
        call_host: (call_host as *const ()).expose_provenance(),
        has_failed: address + offset_of!(Context<'_, '_>, has_failed),
        record_stop: (record_stop as *const ()).expose_provenance(),
        stack_floor: address + offset_of!(Context<'_, '_>, stack_floor),
        fill: (fill as *const ()).expose_provenance(),
        copy: (copy as *const ()).expose_provenance(),
        operands: address + offset_of!(Context<'_, '_>, operands),
        cells: cells.extent(),
        memory: context.memory,
        marks: context.marks,
        stack: stack.extent(),
    };
    let accounting = Accounting::new(unit);
    let compiled = emit::compile(unit, &accounting, &links)?;
    assert!(compiled.sites.iter().all(|site| site.operand_count <= MAX_OPERANDS));
    // Half the range leaves space for steps that are counted past the limit.
    let fuel = step_limit.min(i64::MAX as u64 / 2) as i64;
    let attempt = if execute(unit, &compiled, accounting.grant(unit, &compiled.frames), fuel) {
        Some(context.conclude(unit, &compiled, &stack.words, fuel))
    } else {
        None
    };
    // SAFETY: the code has returned, and no pointer to it is kept.
    unsafe { compiled.module.free_memory() };
    attempt
}

/// The zeroed memory of one region. It is made of words so that every element is aligned.
struct Storage {
    words: Vec<i64>,
    bytes: usize,
}

impl Storage {
    fn new(bytes: usize) -> Option<Storage> {
        Some(Storage { words: zeroed(bytes.div_ceil(size_of::<i64>()))?, bytes })
    }

    /// If the host cannot give all, a part will do: an access beyond it hands the run over.
    fn at_most(bytes: usize) -> Storage {
        Storage::new(bytes).unwrap_or_else(|| Storage::at_most(bytes / 4))
    }

    fn extent(&mut self) -> Extent {
        Extent { address: self.words.as_mut_ptr().expose_provenance(), bytes: self.bytes }
    }
}

/// Runs the code on a thread whose stack holds as many calls as the VM's does. Says whether such a
/// thread could be had.
fn execute(unit: &Unit, compiled: &Compiled, grant: Grant, fuel: i64) -> bool {
    type Entry = unsafe extern "C" fn(stack_left: i64, fuel: i64) -> i64;
    let code = compiled.module.get_finalized_function(compiled.function(RoutineId::ENTRY));
    // SAFETY: this is the signature that the entry routine is compiled with.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code) };

    let mut granted = grant.count;
    // With less stack than the VM has, an exact check would report an overflow that is not one.
    while granted == unit.stack_limit || unit.checks == StackChecks::Coarse {
        let bytes = grant.fixed_bytes + granted * grant.bytes_per_count;
        let builder = thread::Builder::new().stack_size(bytes as usize);
        // SAFETY: each cell that the code names was checked against its region as the code was
        // compiled. As it runs, a guard has checked every index against its region, and every call against
        // the stack that it is granted. The regions and the context outlive the thread, and nothing
        // else touches them while it runs.
        let body = move || unsafe { entry(granted as i64, fuel) };
        match thread::scope(|scope| builder.spawn_scoped(scope, body).map(drop)) {
            Ok(()) => return true,
            Err(_) if granted == 0 => break,
            Err(_) => granted /= 4,
        }
    }
    false
}

/// Runs one instruction for generated code. Past the step limit it does nothing, so that no output
/// appears that the interpreter would not have written.
extern "C" fn call_host(
    context: &mut Context<'_, '_>,
    opcode: i64,
    a: i64,
    b: i64,
    fuel: i64,
) -> i64 {
    if fuel >= 0 {
        // SAFETY: both are extents of storage that outlives the run, and they do not overlap.
        // Generated code waits for this call, so nothing else touches them until it returns.
        let regions =
            unsafe { Regions { memory: elements(context.memory), marks: elements(context.marks) } };
        match context.host.execute(opcode as u32, context.io, [a, b], regions) {
            Ok(result) => return result,
            Err(stop) => context.failure = Some(stop),
        }
    }
    context.has_failed = true;
    0
}

/// Sets `count` elements of the memory, each of `bytes` bytes, to a value.
extern "C" fn fill(
    context: &mut Context<'_, '_>,
    first: usize,
    count: usize,
    value: u64,
    bytes: usize,
) {
    let (memory, range) = (context.memory, first..first + count);
    // SAFETY: as in `call_host`.
    unsafe {
        match bytes {
            1 => elements(memory)[range].fill(value as u8),
            2 => elements(memory)[range].fill(value as u16),
            4 => elements(memory)[range].fill(value as u32),
            _ => elements(memory)[range].fill(value),
        }
    }
}

/// Copies `count` elements within the memory. The two ranges may overlap.
extern "C" fn copy(
    context: &mut Context<'_, '_>,
    to: usize,
    count: usize,
    from: usize,
    bytes: usize,
) {
    // SAFETY: as in `call_host`.
    let memory: &mut [u8] = unsafe { elements(context.memory) };
    memory.copy_within(from * bytes..(from + count) * bytes, to * bytes);
}

/// A region as a slice of integers.
///
/// # Safety
///
/// The extent must be that of a live [`Storage`], which nothing else uses while the slice does.
/// `T` must be an integer of at most 64 bits.
unsafe fn elements<'r, T>(extent: Extent) -> &'r mut [T] {
    let start = std::ptr::with_exposed_provenance_mut(extent.address);
    // SAFETY: the storage is initialised, aligned for 64 bits, and at least this long.
    unsafe { std::slice::from_raw_parts_mut(start, extent.bytes / size_of::<T>()) }
}

/// Called by the routine that stops, and then by each of its callers as they return.
extern "C" fn record_stop(context: &mut Context<'_, '_>, site: i64, fuel: i64) {
    if context.sites.is_empty() {
        context.fuel = fuel;
    }
    context.sites.push(site as u32);
}

impl Context<'_, '_> {
    /// Turns what was recorded into the ending that the interpreter would have given.
    fn conclude(
        self,
        unit: &Unit,
        compiled: &Compiled,
        stack: &[i64],
        initial_fuel: i64,
    ) -> Attempt {
        let innermost = &compiled.sites[self.sites[0] as usize];
        let steps = (initial_fuel - self.fuel.max(0)) as u64;
        let stop = match (self.failure, &innermost.site.failure) {
            _ if self.fuel < 0 => Stop::step_limit(steps),
            (Some(stop), _) => stop,
            (None, Failure::Stop(stop)) => stop.clone(),
            (None, Failure::Diagnose(opcode)) => {
                // Only one stop writes its operands, so those that it lacks are still 0.
                let operands = [self.operands[0], self.operands[1]];
                match self.host.execute(*opcode, self.io, operands, Regions::default()) {
                    Ok(_) => Stop::HandOver,
                    Err(stop) => stop,
                }
            }
            (None, Failure::NearOverflow) => return Attempt::NearOverflow(steps),
        };
        let operands = match (&stop, &self.operands[..innermost.operand_count]) {
            (Stop::Fault(cause), _) if !cause.kind.has_operands() => Vec::new(),
            (Stop::Fault(_), [height, upper @ ..]) if unit.has_stack_in_memory => {
                let lower = &stack[..*height as usize];
                let missing = MAX_OPERANDS - 1 - upper.len();
                [&lower[lower.len().saturating_sub(missing)..], upper].concat()
            }
            (_, operands) => operands.to_vec(),
        };
        let mut call_stack = Vec::new();
        for &site in &self.sites {
            call_stack.extend(&compiled.sites[site as usize].site.call_stack);
        }
        Attempt::Ended(Ending { stop, steps, call_stack, operands })
    }
}

#[cfg(test)]
mod tests {
    use toolkit_formats::CodeAddress;

    use super::*;
    use crate::limits::Limits;
    use crate::native::builder::Builder;
    use crate::native::code::{Access, Operator, Region, Value};

    struct NoHost;

    impl Host for NoHost {
        fn execute(
            &mut self,
            _: u32,
            _: &mut Io<'_>,
            _: [i64; 2],
            _: Regions<'_>,
        ) -> Result<i64, Stop> {
            Err(Stop::HandOver)
        }
    }

    /// How a unit with two cells and 8 bytes of memory stops; `None` if it is refused.
    fn stop_of(word_bits: u32, write: impl FnOnce(&mut Builder<()>)) -> Option<Stop> {
        let mut builder = Builder::new(CodeAddress::default(), word_bits, 0, 0);
        write(&mut builder);
        builder.stop(Stop::Exit(7), &[]);
        let routines = vec![builder.finish(0)].into();
        let mut unit = Unit {
            cells: 2,
            memory_bytes: 8,
            ..Unit::new(routines, word_bits, StackChecks::Coarse)
        };
        let (mut input, mut output) = (std::io::empty(), Vec::new());
        let mut io = Io::new(&mut input, &mut output, &Limits::default());
        match run(&mut unit, &mut NoHost, &mut io, 100)? {
            Attempt::Ended(ending) => Some(ending.stop),
            Attempt::NearOverflow(_) => panic!("the unit uses no stack"),
        }
    }

    #[test]
    fn a_cell_outside_its_region_is_refused() {
        // The offsets of the last two do not fit in 32 bits, and that of 2^29 would wrap to 0.
        for (cell, expected) in
            [(1, Some(Stop::Exit(7))), (2, None), (1 << 29, None), (u32::MAX, None)]
        {
            let load = |builder: &mut Builder<()>| {
                let value = builder.load_cell(cell);
                builder.store_cell(0, value);
            };
            assert_eq!(stop_of(64, load), expected, "{cell}");
            let store = |builder: &mut Builder<()>| builder.store_cell(cell, Value::Constant(1));
            assert_eq!(stop_of(64, store), expected, "{cell}");
        }
    }

    #[test]
    fn an_index_outside_its_region_stops_the_run() {
        let access = Access { region: Region::Cells, bytes: 8, is_signed: true };
        for (index, expected) in [(1, Stop::Exit(7)), (2, Stop::HandOver), (-1, Stop::HandOver)] {
            let index = Value::Constant(index);
            let stop = stop_of(64, |builder| {
                builder.store(access, index, index, Failure::HAND_OVER, index)
            });
            assert_eq!(stop, Some(expected), "{index:?}");
        }
    }

    #[test]
    fn a_load_wider_than_its_element_is_refused() {
        let last = Value::Constant(1);
        let load_as_double = |builder: &mut Builder<()>| {
            let element = builder.load(Access::INDEXED_MEMORY, last, Failure::HAND_OVER, last);
            let negated = builder.compute(Operator::NegateFloat, &[element]);
            builder.store_cell(0, negated);
        };
        assert_eq!(stop_of(32, load_as_double), None);
    }
}
