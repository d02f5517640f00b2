//! The lifter for navm: each o0 function becomes a routine on values.
//!
//! ```text
//! loca 0
//! loca 0; load.64                     t0 = read local0
//! push 1; add.i               =>      t1 = add t0, 1
//! store.64                            write local0, t1
//! ```
//!
//! This is stack-to-register translation by symbolic execution. The addresses that `loca`, `arga`
//! and `globa` push are followed at compile time to the load or store that takes them, so that slots
//! become variables, as in LLVM's `mem2reg`.
//!
//! It is safe because the address of a variable never becomes a number. Where a program would
//! compute with one, pop below its own operands or read a slot that it has not set, the lifted code
//! hands the run over to the interpreter, which has the real stack.

mod control;
mod host;
mod memory;
mod operands;
mod state;

use std::collections::{BTreeSet, HashMap};

use cranelift_entity::PrimaryMap;
use toolkit_formats::navm::Instruction;
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::{end_of_function, no_caller, panic};
use super::host::Host;
use super::loaded::{Callee, Loaded, SAVED_SLOTS, argument_slots, branch_targets};
use crate::native::builder::{Builder, Flow, VariableName, Version};
use crate::native::code::{
    self, Division, IntCC, Operator, Routine, Routines, StackChecks, Unit, Value,
};
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;
use control::join_points;
use host::{SharedHost, find_arena};
use state::{Compared, Lifter, Program, Shape, Slot, Specialisation, ZERO, argument, local};

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.program.functions.iter().map(|function| function.code.len()).sum()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        // The stack is counted in slots. A limit on calls becomes the least that so many can take.
        let slots = self.stack.slots as u64;
        let stack_limit = match self.limits.call_depth {
            Some(calls) => calls.saturating_add(1).saturating_mul(SAVED_SLOTS as u64).min(slots),
            None => slots,
        };
        let entry_frame = SAVED_SLOTS as u64 + u64::from(self.program.functions[0].local_slots);
        if entry_frame > slots || (checks == StackChecks::Exact && stack_limit < slots) {
            return None;
        }

        let host = Host::new(self);
        let entry = Specialisation { number: 0, has_preset_results: false };
        let mut program = Program {
            loaded: self,
            checks,
            arena: find_arena(self, &host),
            work_budget: WorkBudget::for_size(self.size()),
            specialisations: PrimaryMap::from(vec![entry]),
            signatures: HashMap::new(),
            cells: BTreeSet::new(),
        };
        // Lifting a call adds its callee to the list.
        let mut routines = Routines::new();
        while let Some(&specialisation) = program.specialisations.get(routines.next_key()) {
            let is_entry = routines.is_empty();
            routines.push(Lifter::new(&mut program, specialisation, is_entry).routine()?);
        }

        let globals = &self.program.globals;
        let (mut initial_cells, mut cell_addresses) = (Vec::new(), Vec::new());
        for &cell in &program.cells {
            let bytes = globals[cell as usize].bytes.first_chunk()?;
            initial_cells.push((cell, i64::from_le_bytes(*bytes)));
            cell_addresses.push(self.global_addresses[cell as usize]);
        }
        let host = SharedHost::new(host, program.arena, cell_addresses);
        let unit = Unit {
            cells: globals.len(),
            initial_cells,
            memory_bytes: program.arena.map_or(0, |arena| arena.bytes as usize),
            stack_limit,
            ..Unit::new(routines, 64, checks)
        };
        Some(Lifted { unit, host: Box::new(host) })
    }
}

impl<'p, 'a> Lifter<'p, 'a> {
    /// Starts a routine by moving its parameters into their variables.
    fn new(program: &'p mut Program<'a>, specialisation: Specialisation, is_entry: bool) -> Self {
        let number = specialisation.number;
        let function = &program.loaded.program.functions[number];
        let first_given = specialisation.first_given(function);
        let (mut parameters, mut result_slots) = (0, Vec::new());
        if !is_entry {
            parameters = argument_slots(function) as u32 - first_given;
            result_slots = program.signature(specialisation, function).result_slots;
        }
        let start = CodeAddress::new(number, 0);
        let mut builder = Builder::new(start, 64, parameters, result_slots.len() as u32);
        for (parameter, slot) in builder.parameters().into_iter().zip(first_given..) {
            builder.write(argument(slot), parameter);
        }
        Lifter {
            program,
            builder,
            number,
            function,
            is_entry,
            result_slots,
            stack: Vec::new(),
            has_leaked_slots: false,
            is_target: branch_targets(function),
            is_join: join_points(function),
            continuations: Vec::new(),
            max_height: 0,
            checked_height: 0,
        }
    }

    /// Lifts every block that can be reached. `None` if that takes too much work.
    fn routine(mut self) -> Option<Routine> {
        if self.is_target[0] {
            // Nothing may jump to the entry block, so the code starts in another.
            self.goto(0);
        } else {
            self.block(0)?;
        }
        while let Some(Version { index, shape, .. }) = self.next_block() {
            self.stack = shape.slots;
            self.has_leaked_slots = shape.has_leaked_slots;
            self.checked_height = self.stack.len();
            self.block(index)?;
        }
        let frame_size = self.frame_slots(self.max_height);
        Some(self.builder.finish(frame_size))
    }

    /// Switches to a block that is still to be lifted. Its shape has the real values of the stack.
    fn next_block(&mut self) -> Option<Version<Shape>> {
        if let Some(continuation) = self.continuations.pop() {
            self.builder.switch_to(continuation.block);
            return Some(continuation);
        }
        let mut version = self.builder.next_block()?;
        for (position, slot) in version.shape.slots.iter_mut().enumerate() {
            if let Slot::Value(value) = slot {
                *value = self.builder.read(VariableName::operand(position));
            }
        }
        Some(version)
    }

    /// Lifts from an instruction up to the next jump or branch target.
    fn block(&mut self, mut index: usize) -> Option<()> {
        while let Some(&instruction) = self.function.code.get(index) {
            let operations_before = self.builder.operation_count();
            self.builder.begin(index);
            index += 1;
            let flow = match self.instruction(instruction, index) {
                Ok(Flow::Continues) if self.is_target[index] => self.goto(index),
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            let added = self.builder.operation_count() - operations_before;
            self.program.work_budget.spend(1 + added / 4)?;
            if flow == Flow::Ended {
                return Some(());
            }
        }
        self.builder.move_to(index);
        self.builder.stop(end_of_function(self.number), &[]);
        Some(())
    }

    /// `next` is the index of the instruction after this one. `Err` is how the run stops if it gets
    /// here, not a failure to lift.
    fn instruction(&mut self, instruction: Instruction, next: usize) -> Result<Flow, Stop> {
        use Instruction::*;
        let function = self.function;
        match instruction {
            Nop => {}
            Push(bits) => self.push(Slot::Value(Value::Constant(bits as i64)))?,
            Pop => self.discard(1, next)?,
            PopN(slots) => self.discard(slots as usize, next)?,
            Dup => self.push(*self.stack.last().ok_or(Stop::HandOver)?)?,
            StackAlloc(slots) => {
                for _ in 0..slots {
                    self.push(Slot::Uninitialised)?;
                }
            }

            LocA(slot) if slot < function.local_slots => {
                self.push(Slot::VariableAddress(local(slot)))?
            }
            ArgA(slot) if (slot as usize) < argument_slots(function) && !self.is_entry => {
                self.push(Slot::VariableAddress(argument(slot)))?;
            }
            GlobA(global) if (global as usize) < self.program.loaded.global_addresses.len() => {
                self.push(Slot::GlobalAddress(global))?;
            }
            LocA(_) | ArgA(_) | GlobA(_) | BrA(_) => return Err(Stop::HandOver),
            Load8 => self.load(instruction, 1, next)?,
            Store8 => self.store(instruction, 1, next)?,
            Load16 => self.load(instruction, 2, next)?,
            Store16 => self.store(instruction, 2, next)?,
            Load32 | LoadS32 => self.load(instruction, 4, next)?,
            Store32 => self.store(instruction, 4, next)?,
            Load64 => self.load(instruction, 8, next)?,
            Store64 => self.store(instruction, 8, next)?,
            Alloc if let Some(arena) = self.program.arena => {
                if !self.is_entry {
                    return Err(Stop::HandOver);
                }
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
            AddS => self.compute::<2>(Operator::AddSingles)?,
            SubS => self.compute::<2>(Operator::SubSingles)?,
            MulS => self.compute::<2>(Operator::MulSingles)?,
            DivS => self.compute::<2>(Operator::DivSingles)?,
            SToF => self.compute::<1>(Operator::FromSingle)?,
            FToS => self.compute::<1>(Operator::ToSingle)?,

            CmpI => self.push_comparison(Compared::Signed)?,
            CmpU => self.push_comparison(Compared::Unsigned)?,
            CmpF => self.push_comparison(Compared::Floats)?,
            Not => self.push_test(IntCC::Equal)?,
            SetLt => self.push_test(IntCC::SignedLessThan)?,
            SetGt => self.push_test(IntCC::SignedGreaterThan)?,

            Br(offset) => return Ok(self.branch(next, offset)),
            BrFalse(offset) => self.branch_if(IntCC::Equal, next, offset)?,
            BrTrue(offset) => self.branch_if(IntCC::NotEqual, next, offset)?,
            Call(function) => self.call(function as usize)?,
            CallName(name) => match self.program.loaded.callee(name)? {
                Callee::Function(function) => self.call(function as usize)?,
                Callee::Print(print) => self.call_host(print)?,
                Callee::Scan(scan) => {
                    self.pop()?;
                    self.call_host(scan)?;
                }
            },
            Ret if self.is_entry => return Err(no_caller()),
            Ret => {
                let mut results = Vec::new();
                for &slot in &self.result_slots {
                    results.push(self.builder.read(argument(slot)));
                }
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
            | Exit | ReadB | WriteB => self.call_host(instruction)?,
        }
        Ok(Flow::Continues)
    }

    fn call_host(&mut self, instruction: Instruction) -> Result<(), Stop> {
        let spec = instruction.spec();
        let operands = self.pop_values(spec.pops.into())?;
        match self.builder.call_host(spec.opcode, &operands, spec.pushes.into()) {
            Some(result) => self.push_value(result),
            None => Ok(()),
        }
    }
}
