//! The lifter for Mandrill 2026: each function that the survey has found becomes a routine.
//!
//! ```text
//! dlload 0; dstore 1; eval sub            t0 = read local0
//! dstore 4; jal 8                 =>      t1 = sub t0, 1
//!                                         t2 = call f(t1)
//! ```
//!
//! This is stack-to-register translation by symbolic execution. All calls share one operand stack,
//! but a function that takes only its arguments from it, and always leaves as many results, cannot
//! tell. Where one does otherwise, the lifted code hands the run over to the interpreter.

mod control;
mod elements;
mod host;
mod memory;
mod state;

use toolkit_formats::mandrill_2026::{self as format, Instruction, WORD_BYTES};
use toolkit_formats::{CodeAddress, InstructionSet};

use super::input::Scanner;
use super::loaded::Loaded;
use super::survey::Survey;
use crate::mandrill::faults::end_of_code;
use crate::mandrill::lift::operators;
use crate::native::builder::{Builder, Flow, VariableName};
use crate::native::code::{Operator, Routines, StackChecks, Unit, Value};
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;
use elements::Elements;
use host::{MARKS_PER_ELEMENT, Mandrill2026Host};
use state::{HEAP_LENGTH, Lifter, MAX_LOCALS, local};

/// Beyond this the interpreter takes over.
const MAX_GLOBALS: usize = 1 << 26;

impl Liftable for Loaded {
    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        let survey = &Survey::new(&self.program.code)?;
        if self.globals > MAX_GLOBALS {
            return None;
        }
        let mut work_budget = WorkBudget::for_size(self.size());
        let mut routines = Routines::new();
        let mut highest = 1;
        for (number, &function) in survey.functions.iter().enumerate() {
            // A function takes and gives the length of the heap as well.
            let (parameters, results) = match number {
                0 => (0, 0),
                _ => (function.arguments + 1, function.results.unwrap_or(0) + 1),
            };
            let start = CodeAddress::new(0, function.callee.start);
            let mut lifter = Lifter {
                loaded: self,
                survey,
                checks,
                work_budget: &mut work_budget,
                builder: Builder::new(start, 64, parameters as u32, results as u32),
                function,
                stack: Vec::new(),
                elements: Elements::default(),
                highest: function.arguments,
            };
            lifter.routine()?;
            highest = highest.max(lifter.highest);
            routines.push(lifter.builder.finish(0));
        }

        // Native code counts only calls. This many are sure to fit the operand stack too.
        let calls_that_fit = (self.stack.slots / highest).checked_sub(2)? as u64;
        if checks == StackChecks::Exact && calls_that_fit < self.call_depth {
            return None;
        }
        let unit = Unit {
            cells: self.globals,
            memory_bytes: self.heap.words * WORD_BYTES as usize,
            mark_bytes: self.heap.words.div_ceil(MARKS_PER_ELEMENT) * size_of::<u64>(),
            stack_limit: self.call_depth.min(calls_that_fit),
            ..Unit::new(routines, 64, checks)
        };
        let host = Mandrill2026Host { scanner: Scanner::default(), limit: self.heap };
        Some(Lifted { unit, host: Box::new(host) })
    }

    fn size(&self) -> usize {
        self.program.code.len()
    }
}

impl Lifter<'_> {
    /// Lifts all that the function can reach. `None` if that takes too much work.
    fn routine(&mut self) -> Option<()> {
        self.stack = self.builder.parameters();
        let heap_length = self.stack.pop().unwrap_or(Value::Constant(0));
        self.builder.write(HEAP_LENGTH, heap_length);
        let locals = self.function.callee.frame_words.min(MAX_LOCALS);
        self.work_budget.spend(locals / 4)?;
        for number in 0..locals {
            self.builder.write(local(number), Value::Constant(0));
        }
        let start = self.function.callee.start;
        if self.survey.is_target(start) {
            // The entry block can be no target of a jump.
            self.goto(start);
        } else {
            self.block(start)?;
        }
        while let Some(version) = self.builder.next_block() {
            self.work_budget.spend(version.shape)?;
            self.stack.clear();
            for position in 0..version.shape {
                self.stack.push(self.builder.read(VariableName::operand(position)));
            }
            self.block(version.index)?;
        }
        Some(())
    }

    /// Lifts from an instruction up to the next jump or jump target.
    fn block(&mut self, start: usize) -> Option<()> {
        let code = &self.loaded.program.code;
        for (index, &instruction) in code.iter().enumerate().skip(start) {
            self.work_budget.spend(1)?;
            self.builder.begin(index);
            let mut flow = match self.instruction(instruction) {
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            self.highest = self.highest.max(self.stack.len());
            if flow == Flow::Continues && self.survey.is_target(index + 1) {
                flow = self.goto(index + 1);
            }
            if flow == Flow::Ended {
                return self.work_budget.spend(self.stack.len());
            }
        }
        self.builder.move_to(code.len());
        self.builder.stop(end_of_code(), &[]);
        Some(())
    }

    /// `Err` is how the run stops if it gets here, not a failure to lift.
    fn instruction(&mut self, instruction: Instruction) -> Result<Flow, Stop> {
        use Instruction::*;
        let opcode = instruction.spec().opcode;
        match instruction {
            Nop => {}
            DStore(value) => self.stack.push(Value::Constant(value)),
            DLoad(global) => {
                let value = self.load_global(global)?;
                self.stack.push(value);
            }
            DWrite(global) => {
                let value = self.pop_narrowed()?;
                self.builder.store_cell(self.cell(global)?, value);
            }
            DLLoad(number) => {
                let value = self.builder.read(self.local(number)?);
                self.stack.push(value);
            }
            DLWrite(number) => {
                let value = self.pop_narrowed()?;
                self.builder.write(self.local(number)?, value);
            }
            DALoad => {
                let [address] = self.pop()?;
                let value = self.load_word(address);
                self.stack.push(value);
            }
            DAWrite => {
                let [value, address] = self.pop()?;
                self.store_word(address, value);
            }
            Instruction::BRANCH => return self.branch(),
            Eval(code) => self.eval(format::Operator::from_code(code).ok_or(Stop::HandOver)?)?,
            Jump(address) => return Ok(self.jump(Value::Constant(address))),
            Jal(address) => return self.call(address),
            Ret => return self.leave(),
            Malloc | GetS => {
                let [bytes] =
                    if instruction == Malloc { self.pop()? } else { [Value::Constant(0)] };
                let address = self.allocate(instruction, bytes);
                self.stack.push(address);
            }
            GetI | GetC => self.stack.extend(self.builder.call_host(opcode, &[], 1)),
            PutI | PutC | PutS => {
                let [operand] = self.pop()?;
                let heap_length = self.builder.read(HEAP_LENGTH);
                self.builder.call_host(opcode, &[operand, heap_length], 0);
            }
        }
        Ok(Flow::Continues)
    }

    fn eval(&mut self, operator: format::Operator) -> Result<(), Stop> {
        // A fault shows the top four values.
        let shown = self.stack[self.stack.len().saturating_sub(4)..].to_vec();
        let operands = self.pop()?;
        let result = operators::apply(&mut self.builder, operator, operands, &shown);
        self.elements.record(result, operator, operands);
        self.stack.push(result);
        Ok(())
    }

    /// Pops a value and cuts it to the 32 bits of a global or a local.
    fn pop_narrowed(&mut self) -> Result<Value, Stop> {
        let value: [Value; 1] = self.pop()?;
        Ok(self.builder.compute(Operator::Narrow, &value))
    }
}
