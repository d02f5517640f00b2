//! The lifter for cilly: each function that the survey has found becomes a routine on values.
//!
//! ```text
//! LoadVar 0 2                         t0 = read scope0.2
//! LoadGlobal 4; BinOpAdd      =>      t1 = load_cell 5
//! StoreVar 0 2                        t2 = add t0, t1
//!                                     write scope0.2, t2
//! ```
//!
//! This is stack-to-register translation by symbolic execution. It is safe for a function that keeps
//! to its own scopes and operands, since nothing else can then see them. At any instruction that
//! reaches further, such as a load from a caller's scope or a `LoadPC`, the lifted code hands the run
//! over to the interpreter.

mod host;
mod state;
mod variables;

use cranelift_entity::{EntityRef, PrimaryMap};
use toolkit_formats::cilly::Instruction;
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::division_overflow;
use super::loaded::Loaded;
use super::survey::{Callee, Survey};
use crate::memory::IndexedMemory;
use crate::native::builder::{Builder, Flow, VariableName, Version};
use crate::native::call_graph::calls_that_fit;
use crate::native::code::{
    self, Access, Action, Division, Failure, IntCC, Operator, Routine, RoutineId, Routines,
    StackChecks, Unit, Value,
};
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;
use host::CillyHost;
use state::{FrameSize, Lifter, Program, Shape, ZERO};
use variables::{FIRST_GLOBAL, MAX_SLOTS, Scope};

// Beyond these the interpreter takes over.
const MAX_ARGUMENTS: u64 = 256;
const MAX_SHAPES: usize = 4;

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.program.code.len()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        let survey = &Survey::new(&self.program.code)?;
        let mut program = Program {
            loaded: self,
            survey,
            checks,
            work_budget: WorkBudget::for_size(self.size()),
            globals: 0,
            uses_memory: false,
        };
        let (mut routines, mut frame_sizes) = (Routines::new(), PrimaryMap::new());
        for number in 0..survey.functions.len() {
            let (routine, frame_size) = Lifter::lift(&mut program, number)?;
            routines.push(routine);
            frame_sizes.push(frame_size);
        }

        let stack_limit = self.safe_call_depth(&routines, &frame_sizes, program.globals)?;
        if checks == StackChecks::Exact && stack_limit < self.call_depth {
            return None;
        }
        let memory = IndexedMemory::new(&self.limits);
        let unit = Unit {
            cells: FIRST_GLOBAL as usize + program.globals as usize,
            memory_bytes: if program.uses_memory { 4 * memory.count() } else { 0 },
            stack_limit,
            ..Unit::new(routines, 32, checks)
        };
        Some(Lifted { unit, host: Box::new(CillyHost { memory }) })
    }
}

impl Loaded {
    /// Native code counts only calls. This is how many are sure to fit the limits on the scopes and
    /// the operand stack too; `None` if even one call of each function may not.
    fn safe_call_depth(
        &self,
        routines: &Routines,
        frame_sizes: &PrimaryMap<RoutineId, FrameSize>,
        globals: u64,
    ) -> Option<u64> {
        let scope_slots = (self.limits.memory_bytes / 4).checked_sub(globals)?;
        let by_scopes =
            calls_that_fit(routines, scope_slots, |id| frame_sizes[id].scope_slots.iter().sum())?;
        let by_operands =
            calls_that_fit(routines, self.stack.slots as u64, |id| frame_sizes[id].operands)?;
        Some(self.call_depth.min(by_scopes).min(by_operands))
    }
}

impl<'p, 'a> Lifter<'p, 'a> {
    /// Function 0 is the code outside any call. `None` if the program is left to the interpreter.
    fn lift(program: &'p mut Program<'a>, number: usize) -> Option<(Routine, FrameSize)> {
        let function = program.survey.functions[number];
        if function.arguments > MAX_ARGUMENTS {
            return None;
        }
        let start = CodeAddress::new(0, function.start);
        let results = function.results.unwrap_or(0);
        let mut lifter = Lifter {
            program,
            builder: Builder::new(start, 32, function.arguments as u32, results as u32),
            function: None,
            frame_size: FrameSize::default(),
            stack: Vec::new(),
            scopes: Vec::new(),
            has_left_scope: false,
        };
        if number > 0 {
            lifter.function = Some(function);
            // `Call` puts the last argument in slot 0.
            let mut arguments = lifter.builder.parameters();
            arguments.reverse();
            lifter.enter_scope(&arguments).ok()?;
        }
        if lifter.is_target(function.start) {
            // Nothing may jump to the entry block, so the code starts in another.
            lifter.goto(function.start);
        } else {
            lifter.block(function.start)?;
        }
        while let Some(Version { index, shape, .. }) = lifter.builder.next_block() {
            lifter.assume(shape);
            lifter.block(index)?;
        }
        Some((lifter.builder.finish(0), lifter.frame_size))
    }

    /// Takes up the state that [`Lifter::goto`] has passed to this block.
    fn assume(&mut self, Shape { height, scopes, has_left_scope }: Shape) {
        self.stack.clear();
        for position in 0..height {
            self.stack.push(self.builder.read(VariableName::operand(position)));
        }
        self.scopes = vec![None; scopes];
        self.has_left_scope = has_left_scope;
    }

    fn is_target(&self, index: usize) -> bool {
        self.program.survey.targets.get(index) == Some(&true)
    }

    /// Lifts from an instruction up to the next jump or jump target.
    fn block(&mut self, mut index: usize) -> Option<()> {
        while let Some(&instruction) = self.program.loaded.program.code.get(index) {
            let operations_before = self.builder.operation_count();
            self.builder.begin(index);
            let flow = match self.instruction(instruction, index) {
                Ok(Flow::Continues) if self.is_target(index + 1) => self.goto(index + 1),
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            self.frame_size.operands = self.frame_size.operands.max(self.stack.len() as u64);
            let added = self.builder.operation_count() - operations_before;
            self.program.work_budget.spend(1 + added / 4)?;
            if flow == Flow::Ended {
                return Some(());
            }
            index += 1;
        }
        self.builder.stop(Stop::Exit(0), &[]);
        Some(())
    }

    /// `Err` is how the run stops if it gets here, not a failure to lift.
    fn instruction(&mut self, instruction: Instruction, index: usize) -> Result<Flow, Stop> {
        use Instruction::*;
        let (spec, quirks) = (instruction.spec(), self.program.loaded.quirks);
        let first = self.stack.len().checked_sub(spec.pops.into()).ok_or(Stop::HandOver)?;
        let x = self.stack.split_off(first);
        let builder = &mut self.builder;
        let result = match instruction {
            LoadConst(value) => Value::Constant(value.into()),
            LoadTrue => Value::Constant(1),
            LoadFalse | LoadNull => ZERO,
            UniOpNot if quirks.bitwise_not => {
                builder.compute(Operator::Xor, &[x[0], Value::Constant(-1)])
            }
            UniOpNot => builder.compare(IntCC::Equal, x[0], ZERO),
            UniOpNeg => builder.compute(Operator::Sub, &[ZERO, x[0]]),
            BinOpAdd => builder.compute(Operator::Add, &x),
            BinOpSub => builder.compute(Operator::Sub, &x),
            BinOpMul => builder.compute(Operator::Mul, &x),
            BinOpDiv => {
                // A fault shows the top four values.
                let operands = [&self.stack[first.saturating_sub(2)..], &x].concat();
                builder.divide(Division::Quotient, Err(division_overflow()), &operands)
            }
            BinOpGt => builder.compare(IntCC::SignedGreaterThan, x[0], x[1]),
            BinOpGe => builder.compare(IntCC::SignedGreaterThanOrEqual, x[0], x[1]),
            BinOpLt => builder.compare(IntCC::SignedLessThan, x[0], x[1]),
            BinOpLe => builder.compare(IntCC::SignedLessThanOrEqual, x[0], x[1]),
            BinOpEq => builder.compare(IntCC::Equal, x[0], x[1]),
            BinOpNe => builder.compare(IntCC::NotEqual, x[0], x[1]),
            BinOpOr | BinOpAnd => {
                let a = builder.compare(IntCC::NotEqual, x[0], ZERO);
                let b = builder.compare(IntCC::NotEqual, x[1], ZERO);
                let operator = if instruction == BinOpOr { Operator::Or } else { Operator::And };
                builder.compute(operator, &[a, b])
            }
            _ if let Some(operator) = instruction.single_operator() => {
                builder.compute(operator.into(), &x)
            }
            _ => return self.effect(instruction, &x, index),
        };
        self.stack.push(result);
        Ok(Flow::Continues)
    }

    /// An instruction that does more than compute, given the operands that the table says it pops.
    fn effect(
        &mut self,
        instruction: Instruction,
        x: &[Value],
        index: usize,
    ) -> Result<Flow, Stop> {
        use Instruction::*;
        let (spec, quirks) = (instruction.spec(), self.program.loaded.quirks);
        let mut result = None;
        match instruction {
            Pop => {}
            LoadGlobal(slot) => result = Some(self.load(Scope::Globals, slot, index)?),
            StoreGlobal(slot) => self.store(Scope::Globals, slot, x[0], index)?,
            LoadVar(depth, slot) => result = Some(self.load(self.scope_at(depth)?, slot, index)?),
            StoreVar(depth, slot) => self.store(self.scope_at(depth)?, slot, x[0], index)?,
            EnterScope(slots) if slots <= MAX_SLOTS => {
                self.enter_scope(&vec![ZERO; slots as usize])?
            }
            // A function's first scope holds its arguments, and only `Ret` may drop it.
            LeaveScope if self.scopes.len() > usize::from(self.function.is_some()) => {
                self.scopes.pop();
                self.has_left_scope = quirks.return_drops_left_scopes;
            }

            Jmp(target) => return Ok(self.goto(target as usize)),
            JmpTrue(target) | JmpFalse(target) => {
                let is_true = if quirks.only_one_is_true {
                    self.builder.compare(IntCC::Equal, x[0], Value::Constant(1))
                } else {
                    x[0]
                };
                let condition =
                    if instruction == JmpTrue(target) { IntCC::NotEqual } else { IntCC::Equal };
                let is_taken = self.builder.compare(condition, is_true, ZERO);
                let not_taken = self.builder.fork(is_taken);
                self.goto(target as usize);
                self.builder.resume(not_taken);
            }
            Call(target, arguments) => self.call(target, arguments)?,
            Ret if self.function.and_then(|it| it.results) == Some(self.stack.len() as u64)
                && !self.has_left_scope =>
            {
                return Ok(self.builder.end(code::Exit::Return, &self.stack));
            }

            LoadMemory => {
                self.program.uses_memory = true;
                let failure = Failure::Diagnose(spec.opcode);
                result = Some(self.builder.load(Access::INDEXED_MEMORY, x[0], failure, x[0]));
            }
            StoreMemory => {
                self.program.uses_memory = true;
                let failure = Failure::Diagnose(spec.opcode);
                self.builder.store(Access::INDEXED_MEMORY, x[0], x[1], failure, x[0]);
            }
            GetInt | ReadByte | PrintItem | PrintNewline | WriteByte | Exit => {
                result = self.builder.call_host(spec.opcode, x, spec.pushes.into());
            }
            _ => return Err(Stop::HandOver),
        }
        self.stack.extend(result);
        Ok(Flow::Continues)
    }

    /// Ends the block with a jump, and passes the operand stack along in variables.
    fn goto(&mut self, index: usize) -> Flow {
        let shape = Shape {
            height: self.stack.len(),
            scopes: self.scopes.len(),
            has_left_scope: self.has_left_scope,
        };
        if self.builder.shapes_at(index).filter(|it| **it != shape).count() >= MAX_SHAPES {
            return self.builder.stop(Stop::HandOver, &[]);
        }
        for (position, &value) in self.stack.iter().enumerate() {
            self.builder.write(VariableName::operand(position), value);
        }
        self.builder.goto(index, shape)
    }

    fn call(&mut self, target: u64, arguments: u64) -> Result<(), Stop> {
        let Program { survey, loaded, checks, .. } = *self.program;
        let &number = survey.numbers.get(&Callee { target, arguments }).ok_or(Stop::HandOver)?;
        let first = self.stack.len().checked_sub(arguments as usize).ok_or(Stop::HandOver)?;
        if checks == StackChecks::Exact {
            let site = self.builder.site(Failure::Stop(Stop::call_depth(loaded.call_depth)));
            self.builder.append(Action::CheckStack(1, site), &[], 0);
        }
        let arguments = self.stack.split_off(first);
        let result_count = survey.functions[number].results;
        let results = self.builder.call(
            RoutineId::new(number),
            1,
            &arguments,
            result_count.unwrap_or(0) as usize,
        );
        self.stack.extend(results);
        if result_count.is_none() {
            // What follows a call that never returns is not this function's code.
            return Err(Stop::HandOver);
        }
        Ok(())
    }
}
