//! Lifts o0 functions. The addresses that `loca`, `arga` and `globa` push are followed at compile
//! time to the load or store that takes them, so that slots become variables.

mod control;
mod operands;

use std::collections::{BTreeSet, HashMap};

use toolkit_formats::navm::{Function, Instruction};
use toolkit_formats::{CodeAddress, InstructionSet};

use super::host::{Arena, Host};
use super::{
    Callee, Loaded, SAVED_SLOTS, argument_slots, branch_targets, end_of_function, no_caller, panic,
};
use crate::Stop;
use crate::native::builder::{Allowance, Builder, Flow};
use crate::native::code::{self, BlockId, Division, IntCC, Operator, Routine, Unit, Value};
use crate::native::{Liftable, Lifted, StackChecks};
use control::merges;
use operands::{Ordered, Slot};

/// The groups of variables.
const ARGUMENTS: u32 = 0;
const LOCALS: u32 = 1;

/// A function with more is left to the interpreter.
const MAX_ARGUMENTS: usize = 256;
const MAX_OPERANDS: usize = 4096;

/// A higher stack is not copied at each branch.
const MAX_KEPT_OPERANDS: usize = 64;

const ZERO: Value = Value::Constant(0);

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.program.functions.iter().map(|function| function.code.len()).sum()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        // Room is counted in slots. A limit on calls becomes the least that so many can take.
        let slots = self.stack.slots as u64;
        let for_calls = self
            .limits
            .call_depth
            .map(|calls| calls.saturating_add(1).saturating_mul(SAVED_SLOTS as u64));
        let room = for_calls.unwrap_or(slots).min(slots);
        let first_frame = SAVED_SLOTS as u64 + u64::from(self.program.functions[0].local_slots);
        if first_frame > slots || (checks == StackChecks::Exact && room < slots) {
            return None;
        }

        let mut host = Host::new(self);
        let mut program = Program {
            loaded: self,
            checks,
            arena: host.set_arena_aside(),
            allowance: Allowance::for_size(self.size()),
            functions: vec![Called { number: 0, gets_results: false }],
            routines: HashMap::new(),
            cells: BTreeSet::new(),
        };
        let mut routines = Vec::new();
        while let Some(&function) = program.functions.get(routines.len()) {
            routines.push(Lifter::lift(&mut program, function, routines.is_empty())?);
        }

        let globals = &self.program.globals;
        let initial = |&cell: &u32| {
            Some((cell, i64::from_le_bytes(*globals[cell as usize].bytes.first_chunk()?)))
        };
        host.set_cells_aside(
            program.cells.iter().map(|&cell| self.global_addresses[cell as usize]),
        );
        let unit = Unit {
            cells: globals.len(),
            initial_cells: program.cells.iter().filter_map(initial).collect(),
            memory_bytes: program.arena.map_or(0, |arena| arena.bytes as usize),
            room,
            ..Unit::new(routines, 64, checks)
        };
        Some(Lifted { unit, host: Box::new(host) })
    }
}

/// A function, and how it is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Called {
    number: usize,
    /// Its return slots hold values, which it may read, or leave as they are.
    gets_results: bool,
}

impl Called {
    /// The first argument slot that the caller has set.
    fn first_given(self, function: &Function) -> u32 {
        if self.gets_results { 0 } else { function.return_slots }
    }
}

struct Program<'a> {
    loaded: &'a Loaded,
    checks: StackChecks,
    arena: Option<Arena>,
    allowance: Allowance,
    /// The function of each routine. If function 0 is called, it is lifted a second time.
    functions: Vec<Called>,
    /// For each function that is called: its routine, and the return slots that it can set.
    routines: HashMap<Called, (usize, Vec<usize>)>,
    /// The globals whose first 8 bytes are a cell.
    cells: BTreeSet<u32>,
}

impl Program<'_> {
    fn routine(&mut self, called: Called, function: &Function) -> (usize, Vec<usize>) {
        let new = || {
            let is_set = |&slot: &u32| {
                called.gets_results || function.code.contains(&Instruction::ArgA(slot))
            };
            self.functions.push(called);
            (
                self.functions.len() - 1,
                (0..function.return_slots).filter(is_set).map(|it| it as usize).collect(),
            )
        };
        self.routines.entry(called).or_insert_with(new).clone()
    }
}

#[derive(Clone, Default, PartialEq)]
struct Shape {
    /// Where paths meet, each value is replaced by 0.
    slots: Vec<Slot>,
    /// Whether slots that nobody should pop again lie below these: results that a compiler forgot
    /// to drop. They only take room.
    has_litter: bool,
}

struct Lifter<'p, 'a> {
    program: &'p mut Program<'a>,
    builder: Builder<Shape>,
    number: usize,
    function: &'a Function,
    is_first_frame: bool,
    results: Vec<usize>,
    stack: Vec<Slot>,
    has_litter: bool,
    /// For each instruction, whether two paths meet there.
    merges: Vec<bool>,
    /// Branch targets with no other way in, such as the code after a bounds check. They keep the
    /// very values of the stack, which need not pass through variables.
    continuations: Vec<(BlockId, usize, Shape)>,
    /// The greatest height of the stack in the function, and in this block.
    highest: usize,
    checked_height: usize,
}

impl<'p, 'a> Lifter<'p, 'a> {
    fn lift(program: &'p mut Program<'a>, called: Called, is_first_frame: bool) -> Option<Routine> {
        let number = called.number;
        let function = &program.loaded.program.functions[number];
        let results = if is_first_frame { Vec::new() } else { program.routine(called, function).1 };
        let first_given = called.first_given(function);
        let parameters =
            if is_first_frame { 0 } else { argument_slots(function) as u32 - first_given };
        let mut builder =
            Builder::new(CodeAddress::new(number, 0), 64, parameters, results.len() as u32);
        for parameter in 0..parameters {
            builder
                .write((ARGUMENTS, (first_given + parameter).into()), Value::Temporary(parameter));
        }
        let is_target = branch_targets(function);

        let (stack, has_litter, highest, checked_height) = (Vec::new(), false, 0, 0);
        let mut lifter = Lifter {
            program,
            builder,
            number,
            function,
            is_first_frame,
            results,
            stack,
            has_litter,
            merges: merges(function),
            continuations: Vec::new(),
            highest,
            checked_height,
        };
        if is_target[0] {
            _ = lifter.goto(0)
        } else {
            lifter.block(0, &is_target)?
        }
        while let Some((index, Shape { slots, has_litter })) = lifter.next_block() {
            lifter.stack = slots;
            (lifter.has_litter, lifter.checked_height) = (has_litter, lifter.stack.len());
            lifter.block(index, &is_target)?;
        }
        let need = lifter.frame_slots(lifter.highest);
        Some(lifter.builder.finish(need))
    }

    fn next_block(&mut self) -> Option<(usize, Shape)> {
        if let Some((block, index, shape)) = self.continuations.pop() {
            self.builder.switch_to(block);
            return Some((index, shape));
        }
        let (index, mut shape) = self.builder.next_block()?;
        for (position, slot) in shape.slots.iter_mut().enumerate() {
            if let Slot::Value(value) = slot {
                *value = self.builder.carried(position);
            }
        }
        Some((index, shape))
    }

    fn block(&mut self, mut index: usize, is_target: &[bool]) -> Option<()> {
        while let Some(&instruction) = self.function.code.get(index) {
            let written = self.builder.written();
            self.builder.begin(index);
            index += 1;
            let flow = match self.instruction(instruction, index) {
                Ok(Flow::Continues) if is_target[index] => self.goto(index),
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            self.program.allowance.spend(1 + (self.builder.written() - written) / 4)?;
            if flow == Flow::Ended {
                return Some(());
            }
        }
        self.builder.move_to(index);
        self.builder.stop(end_of_function(self.number), &[]);
        Some(())
    }

    /// `next` is the index of the instruction after this one.
    fn instruction(&mut self, instruction: Instruction, next: usize) -> Result<Flow, Stop> {
        use Instruction::*;
        let function = self.function;
        match instruction {
            Nop => {}
            Push(bits) => self.push(Slot::Value(Value::Constant(bits as i64)))?,
            Pop => self.discard(1, next)?,
            PopN(slots) => self.discard(slots as usize, next)?,
            Dup => self.push(*self.stack.last().ok_or(Stop::HandOver)?)?,
            StackAlloc(slots) => (0..slots).try_for_each(|_| self.push(Slot::Stale))?,

            LocA(slot) if slot < function.local_slots => {
                self.push(Slot::VariableAddress((LOCALS, slot.into())))?
            }
            ArgA(slot) if (slot as usize) < argument_slots(function) && !self.is_first_frame => {
                self.push(Slot::VariableAddress((ARGUMENTS, slot.into())))?;
            }
            GlobA(global) if (global as usize) < self.program.loaded.global_addresses.len() => {
                self.push(Slot::GlobalAddress(global))?;
            }
            LocA(_) | ArgA(_) | GlobA(_) | BrA(_) => return Err(Stop::HandOver),
            Load8 | Store8 => self.access(instruction, 1, next)?,
            Load16 | Store16 => self.access(instruction, 2, next)?,
            Load32 | Store32 => self.access(instruction, 4, next)?,
            Load64 | Store64 => self.access(instruction, 8, next)?,
            Alloc if let Some(arena) = self.program.arena => {
                self.is_first_frame.then_some(()).ok_or(Stop::HandOver)?;
                self.pop()?;
                self.push_value(Value::Constant(arena.start as i64))?;
            }

            AddI => self.compute::<2>(Operator::Add)?,
            SubI => self.compute::<2>(Operator::Sub)?,
            MulI => self.compute::<2>(Operator::Mul)?,
            DivI => self.divide(Division::Quotient)?,
            DivU => self.divide(Division::UnsignedQuotient)?,
            NegI => {
                let [value] = self.values()?;
                let negated = self.builder.compute(Operator::Sub, &[ZERO, value]);
                self.push_value(negated)?;
            }
            Shl => self.compute::<2>(Operator::ShiftLeft)?,
            Shr => self.compute::<2>(Operator::ShiftRight)?,
            ShrL => self.compute::<2>(Operator::ShiftRightUnsigned)?,
            And => self.compute::<2>(Operator::And)?,
            Or => self.compute::<2>(Operator::Or)?,
            Xor => self.compute::<2>(Operator::Xor)?,
            AddF => self.compute::<2>(Operator::AddFloats)?,
            SubF => self.compute::<2>(Operator::SubFloats)?,
            MulF => self.compute::<2>(Operator::MulFloats)?,
            DivF => self.compute::<2>(Operator::DivFloats)?,
            NegF => self.compute::<1>(Operator::NegateFloat)?,
            IToF => self.compute::<1>(Operator::ToFloat)?,
            FToI => self.compute::<1>(Operator::FromFloat)?,

            CmpI => self.order(Ordered::Signed)?,
            CmpU => self.order(Ordered::Unsigned)?,
            CmpF => self.order(Ordered::Floats)?,
            Not => self.test(IntCC::Equal).and_then(|test| self.push_value(test))?,
            SetLt => self.test(IntCC::SignedLessThan).and_then(|test| self.push_value(test))?,
            SetGt => self.test(IntCC::SignedGreaterThan).and_then(|test| self.push_value(test))?,

            Br(offset) => return Ok(self.branch(next, offset)),
            BrFalse(offset) => self.branch_if(IntCC::Equal, next, offset)?,
            BrTrue(offset) => self.branch_if(IntCC::NotEqual, next, offset)?,
            Call(function) => self.call(function as usize)?,
            CallName(name) => match self.program.loaded.callee(name)? {
                Callee::Function(function) => self.call(function as usize)?,
                Callee::Print(print) => self.serve(print)?,
                Callee::Scan(scan) => self.pop().and_then(|_| self.serve(scan))?,
            },
            Ret if self.is_first_frame => return Err(no_caller()),
            Ret => {
                let read = |&slot: &usize| self.builder.read((ARGUMENTS, slot as u64));
                let results: Vec<Value> = self.results.iter().map(read).collect();
                return Ok(self.builder.end(code::Exit::Return, &results));
            }
            Panic => {
                let operands = match self.stack.len() {
                    0 if !self.has_litter => Vec::new(),
                    1 if !self.has_litter => self.values::<1>()?.to_vec(),
                    _ => self.values::<2>()?.to_vec(),
                };
                return Ok(self.builder.stop(panic(), &operands));
            }

            Alloc | Free | ScanI | ScanC | ScanF | PrintI | PrintC | PrintF | PrintS | PrintLn
            | Exit | ReadB | WriteB => self.serve(instruction)?,
        }
        Ok(Flow::Continues)
    }

    fn serve(&mut self, instruction: Instruction) -> Result<(), Stop> {
        let spec = instruction.spec();
        let operands = self.pop_values(spec.pops.into())?;
        let results = self.builder.serve(spec.opcode, &operands, spec.pushes.into());
        results.into_iter().try_for_each(|result| self.push_value(result))
    }
}
