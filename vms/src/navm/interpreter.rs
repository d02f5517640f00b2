//! The definition of navm. Frames lie in one array exactly as on the course's VM, since programs
//! can read what earlier calls left there.
//!
//! ```text
//!  return slots | parameters | caller's base, next, function | locals | operands
//!  arga 0 ...                ^ base                            loca 0 ...        ^ top
//! ```

use std::cmp::Ordering;

use toolkit_formats::navm::{Function, Instruction};
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::{bad_branch, end_of_function, missing, no_caller, panic};
use super::heap::bad_access;
use super::host::Host;
use super::loaded::{Callee, Loaded, SAVED_SLOTS, STACK_START, argument_slots, frame_slots};
use crate::io::Io;
use crate::machine::{Machine, Place, Value, Variable};
use crate::memory::{host_is_full, to_index, top_of, zeroed};
use crate::stepping::Core;
use crate::stop::{FaultKind, Stop, Trap};

/// A run between two calls of [`Machine::run`].
pub(super) struct Interpreter<'a> {
    loaded: &'a Loaded,
    host: Host<'a>,
    stack: Vec<u64>,
    registers: Registers<'a>,
}

#[derive(Clone, Copy)]
struct Registers<'a> {
    /// The index of `function` in the program.
    number: usize,
    function: &'a Function,
    /// The index in it of the instruction that runs next.
    next: usize,
    /// The first free slot.
    top: usize,
    /// The first saved slot of the frame. A program can overwrite it, so it may be anything.
    base: usize,
    /// How many calls are open.
    depth: usize,
}

/// An open call, as a debugger or a fault report sees it.
#[derive(Clone, Copy)]
struct ActivationRecord {
    position: CodeAddress,
    base: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Result<Interpreter<'a>, Stop> {
        let function = &loaded.program.functions[0];
        let top = frame_slots(function);
        if top > loaded.stack.slots {
            return Err(loaded.stack.overflow());
        }
        let mut stack = zeroed(loaded.stack.slots).ok_or_else(host_is_full)?;
        stack[..SAVED_SLOTS].fill(u64::MAX);
        let registers = Registers { number: 0, function, next: 0, top, base: 0, depth: 0 };
        Ok(Interpreter { loaded, host: Host::new(loaded), stack, registers })
    }

    /// Innermost first, for as long as the saved slots make sense.
    fn frames(&self) -> impl Iterator<Item = ActivationRecord> {
        let innermost = ActivationRecord { position: self.position(), base: self.registers.base };
        std::iter::successors(Some(innermost), |frame| self.caller_of(frame.base))
    }

    /// `None` for the first frame, and for one whose saved slots the program has overwritten.
    fn caller_of(&self, base: usize) -> Option<ActivationRecord> {
        let saved: &[u64; SAVED_SLOTS] = self.stack.get(base..)?.first_chunk()?;
        let [caller_base, next, function] = saved.map(to_index);
        let code = &self.loaded.program.functions.get(function)?.code;
        if !(1..=code.len()).contains(&next) || caller_base >= base {
            return None;
        }
        Some(ActivationRecord { position: CodeAddress::new(function, next - 1), base: caller_base })
    }

    fn slots(&self, start: usize, count: usize) -> impl Iterator<Item = i64> {
        self.stack.get(start..).unwrap_or_default().iter().take(count).map(|&slot| slot as i64)
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        let Interpreter { loaded, host, stack, registers } = self;
        let code = &registers.function.code[..];
        let (core, result) = Running { loaded, host, stack, code, at: *registers }.run(io, budget);
        *registers = core.at;
        result
    }

    fn position(&self) -> CodeAddress {
        CodeAddress::new(self.registers.number, self.registers.next)
    }

    fn call_depth(&self) -> usize {
        self.registers.depth
    }

    fn call_stack(&self) -> Vec<CodeAddress> {
        self.frames().map(|frame| frame.position).collect()
    }

    fn operands(&self, most: usize) -> Vec<i64> {
        let Registers { function, top, base, .. } = self.registers;
        let first = base.saturating_add(frame_slots(function));
        let count = top.saturating_sub(first).min(most);
        self.slots(top - count, count).collect()
    }

    /// No instruction takes more, and a slot further down may never have been set.
    fn fault_operands(&self) -> usize {
        2
    }

    fn variables(&self, frame: usize) -> Vec<Variable> {
        let mut variables = Vec::new();
        if let Some(ActivationRecord { position, base }) = self.frames().nth(frame) {
            let function = &self.loaded.program.functions[position.function as usize];
            let (arguments, locals) = (argument_slots(function), function.local_slots as usize);
            let arguments = self.slots(base.wrapping_sub(arguments), arguments);
            let locals = self.slots(base.saturating_add(SAVED_SLOTS), locals);
            variables.extend(Variable::numbered(arguments, Place::Argument));
            variables.extend(Variable::numbered(locals, Place::Local));
        }
        // Of the globals, those that fill one slot and do not spell a name are the variables.
        for (index, global) in self.loaded.program.globals.iter().enumerate() {
            let is_name = global.bytes.iter().all(u8::is_ascii_graphic);
            if global.bytes.len() == 8
                && !is_name
                && let Some(bits) = self.memory(self.loaded.global_addresses[index] as i64)
            {
                variables.push(Variable {
                    place: Place::Global(index as u32),
                    value: Value::Bits(bits),
                });
            }
        }
        variables
    }

    fn pointee(&self, operand: i64) -> Option<Place> {
        let Registers { function, base, .. } = self.registers;
        let offset = (operand as u64).checked_sub(STACK_START)?;
        let first_argument = base.checked_sub(argument_slots(function))?;
        let slot = to_index(offset / 8);
        if !offset.is_multiple_of(8) || slot < first_argument {
            return None;
        }
        if slot < base {
            return Some(Place::Argument((slot - first_argument) as u32));
        }
        let local = (slot - base).checked_sub(SAVED_SLOTS)? as u32;
        if local < function.local_slots { Some(Place::Local(local)) } else { None }
    }

    fn memory(&self, address: i64) -> Option<i64> {
        match (address as u64).checked_sub(STACK_START) {
            Some(offset) => self.slots(offset as usize / 8, 1).next(),
            None => self.host.heap.load::<8>(address as u64).ok().map(|bits| bits as i64),
        }
    }
}

/// The same state during a call of [`Machine::run`], as a local value that can live in the host's
/// registers. An instruction changes nothing until it can no longer fail.
struct Running<'a, 'r> {
    loaded: &'a Loaded,
    host: &'r mut Host<'a>,
    stack: &'r mut [u64],
    code: &'a [Instruction],
    at: Registers<'a>,
}

impl<'a> Core<'a> for Running<'a, '_> {
    type Instruction = Instruction;

    #[inline(always)]
    fn fetch(&self) -> Option<&'a Instruction> {
        self.code.get(self.at.next)
    }

    #[inline(always)]
    fn end(&self) -> Stop {
        end_of_function(self.at.number)
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        self.at.next += 1;
        let result = self.perform(instruction, io);
        if result.is_err() {
            self.at.next -= 1;
        }
        result
    }
}

impl Running<'_, '_> {
    #[inline(always)]
    fn perform(&mut self, instruction: &Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        use Instruction::*;
        match *instruction {
            Nop => Ok(()),
            Push(value) => self.push(value),
            Pop => self.discard(1),
            PopN(slots) => self.discard(slots as usize),
            Dup => self.push(self.peek::<1>()?[0]),
            StackAlloc(slots) => self.reserve(slots as usize),

            // Like the course's VM, both allow one slot too many.
            LocA(slot) if slot <= self.at.function.local_slots => {
                self.push_address(SAVED_SLOTS as u64 + u64::from(slot))
            }
            ArgA(slot) if slot as usize <= argument_slots(self.at.function) => {
                let arguments = argument_slots(self.at.function) as u64;
                self.push_address(u64::from(slot).wrapping_sub(arguments))
            }
            LocA(slot) => Err(missing("local", slot.into()).into()),
            ArgA(slot) => Err(missing("argument slot", slot.into()).into()),
            GlobA(global) => {
                let address = self.loaded.global_addresses.get(global as usize);
                self.push(*address.ok_or_else(|| missing("global", global.into()))?)
            }
            Load8 => self.load::<1>(),
            Load16 => self.load::<2>(),
            Load32 => self.load::<4>(),
            Load64 => self.load::<8>(),
            LoadS32 => {
                self.load::<4>()?;
                self.apply(|[a]| a as i32 as u64)
            }
            Store8 => self.store::<1>(),
            Store16 => self.store::<2>(),
            Store32 => self.store::<4>(),
            Store64 => self.store::<8>(),

            AddI => self.apply(|[a, b]| a.wrapping_add(b)),
            SubI => self.apply(|[a, b]| a.wrapping_sub(b)),
            MulI => self.apply(|[a, b]| a.wrapping_mul(b)),
            DivI => self.divide(|a, b| (a as i64).checked_div(b as i64).unwrap_or(-1) as u64),
            DivU => self.divide(|a, b| a / b),
            NegI => self.apply(|[a]| a.wrapping_neg()),
            Shl => self.apply(|[a, b]| a << (b & 63)),
            Shr => self.apply(|[a, b]| (a as i64 >> (b & 63)) as u64),
            ShrL => self.apply(|[a, b]| a >> (b & 63)),
            And => self.apply(|[a, b]| a & b),
            Or => self.apply(|[a, b]| a | b),
            Xor => self.apply(|[a, b]| a ^ b),
            Not => self.apply(|[a]| (a == 0).into()),
            CmpI => self.apply(|[a, b]| (a as i64).cmp(&(b as i64)) as u64),
            CmpU => self.apply(|[a, b]| a.cmp(&b) as u64),
            SetLt => self.apply(|[a]| ((a as i64) < 0).into()),
            SetGt => self.apply(|[a]| (a as i64 > 0).into()),

            AddF => self.apply_float(|a, b| a + b),
            SubF => self.apply_float(|a, b| a - b),
            MulF => self.apply_float(|a, b| a * b),
            DivF => self.apply_float(|a, b| a / b),
            NegF => self.apply(|[a]| a ^ 1 << 63),
            CmpF => self.apply(|[a, b]| {
                f64::from_bits(a).partial_cmp(&f64::from_bits(b)).unwrap_or(Ordering::Equal) as u64
            }),
            IToF => self.apply(|[a]| (a as i64 as f64).to_bits()),
            FToI => self.apply(|[a]| f64::from_bits(a) as i64 as u64),

            AddS => self.apply_single(|a, b| a + b),
            SubS => self.apply_single(|a, b| a - b),
            MulS => self.apply_single(|a, b| a * b),
            DivS => self.apply_single(|a, b| a / b),
            SToF => self.apply(|[a]| f64::from(f32::from_bits(a as u32)).to_bits()),
            FToS => self.apply(|[a]| (f64::from_bits(a) as f32).to_bits().into()),

            Br(offset) => self.branch(offset),
            BrFalse(offset) => self.branch_if(offset, |test| test == 0),
            BrTrue(offset) => self.branch_if(offset, |test| test != 0),
            Call(function) => self.call(function),
            Ret => self.ret(),
            CallName(name) => match self.loaded.callee(name)? {
                Callee::Function(function) => self.call(function),
                Callee::Print(print) => self.call_host(print, io),
                Callee::Scan(scan) => {
                    self.discard(1)?;
                    self.call_host(scan, io)
                }
            },
            BrA(_) => {
                Err(FaultKind::BadInstruction.stop("the course's VM cannot execute `bra`").into())
            }
            Panic => Err(panic().into()),

            Alloc | Free | ScanI | ScanC | ScanF | PrintI | PrintC | PrintF | PrintS | PrintLn
            | Exit | ReadB | WriteB => self.call_host(*instruction, io),
        }
    }

    #[inline(always)]
    fn push(&mut self, value: u64) -> Result<(), Trap> {
        let loaded = self.loaded;
        *self.stack.get_mut(self.at.top).ok_or_else(|| loaded.stack.overflow())? = value;
        self.at.top += 1;
        Ok(())
    }

    #[inline(always)]
    fn push_address(&mut self, from_base: u64) -> Result<(), Trap> {
        let slot = (self.at.base as u64).wrapping_add(from_base);
        self.push(STACK_START.wrapping_add(slot.wrapping_mul(8)))
    }

    #[inline(always)]
    fn reserve(&mut self, slots: usize) -> Result<(), Trap> {
        if self.at.top as u64 + slots as u64 > self.stack.len() as u64 {
            return Err(self.loaded.stack.overflow().into());
        }
        self.at.top += slots;
        Ok(())
    }

    /// Only slot 0 stops a pop; the frame does not.
    #[inline(always)]
    fn discard(&mut self, slots: usize) -> Result<(), Trap> {
        self.at.top = self.at.top.checked_sub(slots).ok_or_else(Stop::stack_underflow)?;
        Ok(())
    }

    #[inline(always)]
    fn peek<const N: usize>(&self) -> Result<[u64; N], Trap> {
        Ok(top_of(self.stack, self.at.top)?)
    }

    #[inline(always)]
    fn apply<const N: usize>(
        &mut self,
        operation: impl FnOnce([u64; N]) -> u64,
    ) -> Result<(), Trap> {
        self.stack[self.at.top - N] = operation(self.peek()?);
        self.at.top -= N - 1;
        Ok(())
    }

    #[inline(always)]
    fn apply_float(&mut self, operation: impl FnOnce(f64, f64) -> f64) -> Result<(), Trap> {
        self.apply(|[a, b]| operation(f64::from_bits(a), f64::from_bits(b)).to_bits())
    }

    #[inline(always)]
    fn apply_single(&mut self, operation: impl FnOnce(f32, f32) -> f32) -> Result<(), Trap> {
        let single = |slot: u64| f32::from_bits(slot as u32);
        self.apply(|[a, b]| operation(single(a), single(b)).to_bits().into())
    }

    #[inline(always)]
    fn divide(&mut self, quotient: impl FnOnce(u64, u64) -> u64) -> Result<(), Trap> {
        match self.peek()? {
            [_, 0] => Err(Stop::divide_by_zero().into()),
            _ => self.apply(|[a, b]| quotient(a, b)),
        }
    }

    #[inline(always)]
    fn load<const WIDTH: usize>(&mut self) -> Result<(), Trap> {
        let [address] = self.peek()?;
        self.stack[self.at.top - 1] = match address {
            STACK_START.. => {
                let (slot, shift) = self.stack_part::<WIDTH>(address)?;
                *slot >> shift & mask(WIDTH)
            }
            _ => self.host.heap.load::<WIDTH>(address)?,
        };
        Ok(())
    }

    #[inline(always)]
    fn store<const WIDTH: usize>(&mut self) -> Result<(), Trap> {
        let [address, value] = self.peek()?;
        match address {
            STACK_START.. => {
                let (slot, shift) = self.stack_part::<WIDTH>(address)?;
                *slot = *slot & !(mask(WIDTH) << shift) | (value & mask(WIDTH)) << shift;
            }
            _ => self.host.heap.store::<WIDTH>(address, value)?,
        }
        self.at.top -= 2;
        Ok(())
    }

    /// The slot that holds a stack address, and the position in it of the lowest bit there.
    #[inline(always)]
    fn stack_part<const WIDTH: usize>(&mut self, address: u64) -> Result<(&mut u64, u64), Trap> {
        match self.stack.get_mut((address - STACK_START) as usize / 8) {
            Some(slot) if address.is_multiple_of(WIDTH as u64) => Ok((slot, address % 8 * 8)),
            _ => Err(bad_access(address, WIDTH).into()),
        }
    }

    #[inline(always)]
    fn branch(&mut self, offset: i32) -> Result<(), Trap> {
        let target = self.at.next as i64 + i64::from(offset);
        if target as usize > self.code.len() {
            return Err(bad_branch(target).into());
        }
        self.at.next = target as usize;
        Ok(())
    }

    #[inline(always)]
    fn branch_if(&mut self, offset: i32, is_taken: impl FnOnce(u64) -> bool) -> Result<(), Trap> {
        if is_taken(self.peek::<1>()?[0]) {
            self.branch(offset)?;
        }
        self.discard(1)
    }

    #[inline(always)]
    fn call(&mut self, callee: u32) -> Result<(), Trap> {
        let function = self.loaded.program.functions.get(callee as usize);
        let function = function.ok_or_else(|| missing("function", callee.into()))?;
        let Registers { number, next, top: base, base: outer, depth, .. } = self.at;
        if let Some(limit) = self.loaded.limits.call_depth
            && depth as u64 >= limit
        {
            return Err(Stop::call_depth(limit).into());
        }
        self.reserve(frame_slots(function))?;
        self.stack[base..base + SAVED_SLOTS].copy_from_slice(&[
            outer as u64,
            next as u64,
            number as u64,
        ]);
        let (number, top) = (callee as usize, self.at.top);
        self.at = Registers { number, function, next: 0, top, base, depth: depth + 1 };
        self.code = &function.code;
        Ok(())
    }

    #[inline(always)]
    fn ret(&mut self) -> Result<(), Trap> {
        let saved = self.stack.get(self.at.base..).and_then(|frame| frame.first_chunk());
        let &[base, next, number] = saved.ok_or_else(Stop::stack_underflow)?;
        let function =
            self.loaded.program.functions.get(number as u32 as usize).ok_or_else(no_caller)?;
        let top = self.at.base.checked_sub(self.at.function.parameter_slots as usize);
        let top = top.ok_or_else(Stop::stack_underflow)?;
        let (number, next, base) = (number as u32 as usize, to_index(next), to_index(base));
        self.at =
            Registers { number, function, next, top, base, depth: self.at.depth.saturating_sub(1) };
        self.code = &function.code;
        Ok(())
    }

    #[inline(always)]
    fn call_host(&mut self, instruction: Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        let spec = instruction.spec();
        let operand = if spec.pops == 1 { self.peek::<1>()?[0] } else { 0 };
        let result = self.host.execute(instruction, io, operand)?;
        self.at.top -= usize::from(spec.pops);
        if spec.pushes == 1 { self.push(result) } else { Ok(()) }
    }
}

const fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - 8 * width)
}
