//! Lifts cilly functions that keep to their own scopes and operands. Slots become variables.

use toolkit_formats::cilly::Instruction;
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::division_overflow;
use super::host::serve;
use super::loaded::Loaded;
use super::scopes::SCOPE_OVERHEAD;
use super::survey::{Function, Survey};
use crate::io::Io;
use crate::memory::Cells;
use crate::native::builder::{Builder, Flow};
use crate::native::code::{
    self, Access, Action, Division, Failure, IntCC, Operator, Routine, StackChecks, Unit, Value,
    may_recur,
};
use crate::native::host::Host as NativeHost;
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;

/// Beyond these the interpreter takes over.
const MAX_GLOBALS: u64 = 1 << 24;
const MAX_SLOTS: u64 = 4096;
const MAX_ARGUMENTS: u64 = 256;
const MAX_SCOPES: usize = 64;
const MAX_SHAPES: usize = 4;

/// The cell that holds how many globals there are. The globals follow it.
const GLOBAL_COUNT: u32 = 0;

const ZERO: Value = Value::Constant(0);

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
        let lifted = (0..survey.functions.len()).map(|number| Lifter::lift(&mut program, number));
        let (routines, frames): (Vec<Routine>, Vec<FrameSize>) = lifted.collect::<Option<_>>()?;

        // Room is counted in calls: as many as are sure to fit the other limits too.
        let recurs = may_recur(&routines);
        let calls_that_fit = |available: u64, size: fn(&FrameSize) -> u64| {
            let largest = frames.iter().zip(&recurs).filter(|it| *it.1).map(|it| size(it.0)).max();
            let left = available.checked_sub(frames.iter().map(size).sum())?;
            Some(left.checked_div(largest.unwrap_or(0)).unwrap_or(u64::MAX))
        };
        let scope_slots = (self.limits.memory_bytes / 4).checked_sub(program.globals)?;
        let room = (self.call_depth)
            .min(calls_that_fit(scope_slots, |frame| frame.scope_slots.iter().sum())?)
            .min(calls_that_fit(self.stack.slots as u64, |frame| frame.operands)?);
        if checks == StackChecks::Exact && room < self.call_depth {
            return None;
        }
        let cells = Cells::new(&self.limits);
        let unit = Unit {
            cells: 1 + program.globals as usize,
            memory_bytes: if program.uses_memory { 4 * cells.count() } else { 0 },
            room,
            ..Unit::new(routines, 32, checks)
        };
        Some(Lifted { unit, host: Box::new(Host { cells }) })
    }
}

struct Program<'a> {
    loaded: &'a Loaded,
    survey: &'a Survey,
    checks: StackChecks,
    work_budget: WorkBudget,
    globals: u64,
    uses_memory: bool,
}

/// The most that one call of a function takes of the operand stack, and for each of its scopes.
#[derive(Default)]
struct FrameSize {
    operands: u64,
    scope_slots: Vec<u64>,
}

#[derive(Clone, PartialEq)]
struct Shape {
    height: usize,
    scopes: usize,
    /// Whether a scope has been left, which matters only to the reference's way of returning.
    has_left_scope: bool,
}

struct Lifter<'p, 'a> {
    program: &'p mut Program<'a>,
    builder: Builder<Shape>,
    /// `None` in the code outside any call.
    function: Option<Function>,
    frame: FrameSize,
    stack: Vec<Value>,
    /// The function's open scopes, each with its length if that is known. A scope's position here
    /// is the group of its variables.
    scopes: Vec<Option<u64>>,
    has_left_scope: bool,
}

impl<'p, 'a> Lifter<'p, 'a> {
    fn lift(program: &'p mut Program<'a>, number: usize) -> Option<(Routine, FrameSize)> {
        let found @ Function { start, arguments, results } = program.survey.functions[number];
        let parameters = (arguments <= MAX_ARGUMENTS).then_some(arguments as u32)?;
        let mut lifter = Lifter {
            program,
            builder: Builder::new(
                CodeAddress::new(0, start),
                32,
                parameters,
                results.unwrap_or(0) as u32,
            ),
            function: (number > 0).then_some(found),
            frame: FrameSize::default(),
            stack: Vec::new(),
            scopes: Vec::new(),
            has_left_scope: false,
        };
        if number > 0 {
            lifter.enter((0..parameters).rev().map(Value::Temporary)).ok()?;
        }
        if lifter.is_target(start) {
            _ = lifter.goto(start)
        } else {
            lifter.block(start)?
        }
        while let Some((index, Shape { height, scopes, has_left_scope })) =
            lifter.builder.next_block()
        {
            lifter.stack = (0..height).map(|position| lifter.builder.carried(position)).collect();
            (lifter.scopes, lifter.has_left_scope) = (vec![None; scopes], has_left_scope);
            lifter.block(index)?;
        }
        Some((lifter.builder.finish(0), lifter.frame))
    }

    fn is_target(&self, index: usize) -> bool {
        self.program.survey.targets.get(index) == Some(&true)
    }

    fn block(&mut self, mut index: usize) -> Option<()> {
        while let Some(&instruction) = self.program.loaded.program.code.get(index) {
            let written = self.builder.written();
            self.builder.begin(index);
            let flow = match self.instruction(instruction, index) {
                Ok(Flow::Continues) if self.is_target(index + 1) => self.goto(index + 1),
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            self.frame.operands = self.frame.operands.max(self.stack.len() as u64);
            self.program.work_budget.spend(1 + (self.builder.written() - written) / 4)?;
            if flow == Flow::Ended {
                return Some(());
            }
            index += 1;
        }
        self.builder.stop(Stop::Exit(0), &[]);
        Some(())
    }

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
                let truths =
                    [x[0], x[1]].map(|value| builder.compare(IntCC::NotEqual, value, ZERO));
                builder.compute(
                    if instruction == BinOpOr { Operator::Or } else { Operator::And },
                    &truths,
                )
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
            LoadGlobal(slot) | StoreGlobal(slot) => {
                result = self.global(slot, x.first().copied(), index)?
            }
            LoadVar(depth, slot) | StoreVar(depth, slot) => {
                result = match (self.scopes.len() as u64)
                    .checked_sub(depth)
                    .ok_or(Stop::HandOver)?
                {
                    0 if self.function.is_none() => self.global(slot, x.first().copied(), index)?,
                    0 => return Err(Stop::HandOver),
                    level => self.local(level as usize - 1, slot, x.first().copied())?,
                };
            }
            EnterScope(slots) if slots <= MAX_SLOTS => self.enter((0..slots).map(|_| ZERO))?,
            LeaveScope if self.scopes.len() > usize::from(self.function.is_some()) => {
                self.scopes.pop();
                self.has_left_scope = quirks.return_drops_left_scopes;
            }

            Jmp(target) => return Ok(self.goto(target as usize)),
            JmpTrue(target) | JmpFalse(target) => {
                let is_true = match quirks.only_one_is_true {
                    true => self.builder.compare(IntCC::Equal, x[0], Value::Constant(1)),
                    false => x[0],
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

            LoadMemory | StoreMemory => {
                self.program.uses_memory = true;
                result = self.builder.access(
                    Access::INDEXED_MEMORY,
                    x[0],
                    x.get(1).copied(),
                    Failure::Ask(spec.opcode),
                    x[0],
                );
            }
            GetInt | ReadByte | PrintItem | PrintNewline | WriteByte | Exit => {
                result = self.builder.serve(spec.opcode, x, spec.pushes.into()).pop();
            }
            _ => return Err(Stop::HandOver),
        }
        self.stack.extend(result);
        Ok(Flow::Continues)
    }

    /// Loads a global, or stores a value in it.
    fn global(
        &mut self,
        slot: u64,
        stored: Option<Value>,
        index: usize,
    ) -> Result<Option<Value>, Stop> {
        if slot >= MAX_GLOBALS {
            return Err(Stop::HandOver);
        }
        self.program.globals = self.program.globals.max(slot + 1);
        if slot >= self.program.survey.globals_before(index) {
            let count = self.builder.cell(GLOBAL_COUNT, None).expect("a load has a result");
            let exists =
                self.builder.compare(IntCC::SignedGreaterThan, count, Value::Constant(slot as i64));
            if stored.is_some() {
                let grown = self
                    .builder
                    .compute(Operator::Select, &[exists, count, Value::Constant(slot as i64 + 1)]);
                self.builder.cell(GLOBAL_COUNT, Some(grown));
            } else {
                self.builder.guard(exists, Failure::HAND_OVER, &[]);
            }
        }
        Ok(self.builder.cell(GLOBAL_COUNT + 1 + slot as u32, stored))
    }

    /// Loads a slot of a scope, or stores a value in it. Where the scope's length is not known, the
    /// slots that growing it fills with zeros count as unwritten, and reading one hands over.
    fn local(
        &mut self,
        level: usize,
        slot: u64,
        stored: Option<Value>,
    ) -> Result<Option<Value>, Stop> {
        if slot >= MAX_SLOTS {
            return Err(Stop::HandOver);
        }
        let Some(value) = stored else { return Ok(Some(self.builder.read((level as u32, slot)))) };
        if let Some(length) = &mut self.scopes[level] {
            (*length..slot).for_each(|filled| self.builder.write((level as u32, filled), ZERO));
            *length = (slot + 1).max(*length);
        }
        let most = &mut self.frame.scope_slots[level];
        *most = (SCOPE_OVERHEAD + slot + 1).max(*most);
        self.builder.write((level as u32, slot), value);
        Ok(None)
    }

    fn enter(&mut self, values: impl Iterator<Item = Value>) -> Result<(), Stop> {
        let level = self.scopes.len();
        if level == MAX_SCOPES {
            return Err(Stop::HandOver);
        } else if level == self.frame.scope_slots.len() {
            self.frame.scope_slots.push(SCOPE_OVERHEAD);
        }
        self.scopes.push(Some(0));
        self.builder.perform(Action::Forget(level as u32), &[], 0);
        values.zip(0..).try_for_each(|(value, slot)| self.local(level, slot, Some(value)).map(drop))
    }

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
            self.builder.carry(position, value);
        }
        self.builder.goto(index, shape)
    }

    fn call(&mut self, target: u64, arguments: u64) -> Result<(), Stop> {
        let Program { survey, loaded, checks, .. } = *self.program;
        let &number = survey.numbers.get(&(target, arguments)).ok_or(Stop::HandOver)?;
        let first = self.stack.len().checked_sub(arguments as usize).ok_or(Stop::HandOver)?;
        if checks == StackChecks::Exact {
            let site = self.builder.site(Failure::Stop(Stop::call_depth(loaded.call_depth)));
            self.builder.perform(Action::Need(1, site), &[], 0);
        }
        let (arguments, results) = (self.stack.split_off(first), survey.functions[number].results);
        self.stack.extend(self.builder.call(number, 1, &arguments, results.unwrap_or(0) as usize));
        // What follows a call that never returns is not this function's code.
        results.map(drop).ok_or(Stop::HandOver)
    }
}

/// Beside input and output, native code asks why an address is bad.
pub(super) struct Host {
    pub cells: Cells,
}

impl NativeHost for Host {
    fn serve(&mut self, opcode: u32, io: &mut Io<'_>, [x, _]: [i64; 2]) -> Result<i64, Stop> {
        match Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)? {
            Instruction::LoadMemory | Instruction::StoreMemory => self.cells.index(x).map(|_| 0),
            instruction => serve(instruction, io, x as i32).map(i64::from),
        }
    }
}
