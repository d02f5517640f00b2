//! Lifts o0 functions. The addresses that `loca`, `arga` and `globa` push are followed at compile
//! time to the load or store that takes them, so that slots become variables.

mod control;
mod host;
mod operands;
mod state;

use std::collections::{BTreeSet, HashMap};

use toolkit_formats::navm::Instruction;
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::{end_of_function, no_caller, panic};
use super::host::Host;
use super::loaded::{Callee, Loaded, SAVED_SLOTS, argument_slots, branch_targets};
use crate::native::builder::{Builder, Flow};
use crate::native::code::{self, Division, IntCC, Operator, Routine, StackChecks, Unit, Value};
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;
use control::merges;
use host::{SharedHost, find_arena};
use state::{ARGUMENTS, Called, LOCALS, Lifter, Ordered, Program, Shape, Slot, ZERO};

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

        let host = Host::new(self);
        let mut program = Program {
            loaded: self,
            checks,
            arena: find_arena(self, &host),
            work_budget: WorkBudget::for_size(self.size()),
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
        let cell_addresses = program.cells.iter().map(|&cell| self.global_addresses[cell as usize]);
        let host = SharedHost::new(host, program.arena, cell_addresses.collect());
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

        let (stack, has_leaked_slots, highest, checked_height) = (Vec::new(), false, 0, 0);
        let mut lifter = Lifter {
            program,
            builder,
            number,
            function,
            is_first_frame,
            results,
            stack,
            has_leaked_slots,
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
        while let Some((index, Shape { slots, has_leaked_slots })) = lifter.next_block() {
            lifter.stack = slots;
            (lifter.has_leaked_slots, lifter.checked_height) =
                (has_leaked_slots, lifter.stack.len());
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
            self.program.work_budget.spend(1 + (self.builder.written() - written) / 4)?;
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
                    0 if !self.has_leaked_slots => Vec::new(),
                    1 if !self.has_leaked_slots => self.values::<1>()?.to_vec(),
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
