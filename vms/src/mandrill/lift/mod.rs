//! The lifter for Mandrill: the whole program becomes one routine, since the VM has no calls.
//!
//! ```text
//! dload 0                             t0 = load_cell 0
//! dstore 1; eval add          =>      t1 = add t0, 1
//! dwrite 0                            t2 = narrow t1
//!                                     store_cell 0, t2
//! ```
//!
//! This is stack-to-register translation by symbolic execution, one basic block at a time. It is safe
//! because at the end of each block the stack is in memory, just as the interpreter would have it.
//! So a block assumes nothing about the way in, and the stack may have any height.

mod host;
mod jumps;
pub(crate) mod operators;
mod state;

use toolkit_formats::mandrill::{Instruction, Operator as Evaluated};
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::end_of_code;
use super::loaded::Loaded;
use super::survey::Survey;
use crate::memory::IndexedMemory;
use crate::native::builder::{Builder, Flow};
use crate::native::code::{Access, Failure, Operator, Routines, StackChecks, Unit, Value};
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;
use host::MandrillHost;
use state::{HEIGHT, INDEXED_VARIABLE, Lifter};

// Beyond these the interpreter takes over.
const MAX_VARIABLES: u32 = 1 << 26;
const MAX_STACK_SLOTS: usize = 1 << 25;

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.program.code.len()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        if self.check_variables().is_err() || self.program.variables > MAX_VARIABLES {
            return None;
        }
        let survey = &Survey::new(self);
        let mut lifter = Lifter {
            loaded: self,
            survey,
            builder: Builder::new(CodeAddress::default(), 64, 0, 0),
            work_budget: WorkBudget::for_size(self.size()),
            stack: Vec::new(),
            taken: 0,
            switch: None,
            uses_stack: false,
            uses_memory: false,
        };
        lifter.builder.write(HEIGHT, Value::Constant(0));
        if survey.is_target(0) {
            // Nothing may jump to the entry block, so the code starts in another.
            lifter.builder.goto(0, ());
        } else {
            lifter.block(0)?;
        }
        lifter.pending_blocks()?;
        if let Some(switch) = lifter.switch {
            lifter.fill_switch(switch);
            lifter.pending_blocks()?;
        }

        let memory = IndexedMemory::new(&self.limits);
        let stack_slots = (self.stack.slots + self.size()).min(MAX_STACK_SLOTS);
        let unit = Unit {
            cells: self.program.variables as usize,
            memory_bytes: if lifter.uses_memory { 4 * memory.count() } else { 0 },
            stack_bytes: if lifter.uses_stack { 8 * stack_slots } else { 0 },
            has_stack_in_memory: true,
            ..Unit::new(Routines::from(vec![lifter.builder.finish(0)]), 64, checks)
        };
        Some(Lifted { unit, host: Box::new(MandrillHost { instructions: self.size(), memory }) })
    }
}

impl Lifter<'_> {
    /// Lifts every block that has been jumped to. `None` if that takes too much work.
    fn pending_blocks(&mut self) -> Option<()> {
        while let Some(version) = self.builder.next_block() {
            self.block(version.index)?;
        }
        Some(())
    }

    /// Lifts from an instruction up to the next jump or jump target.
    fn block(&mut self, mut index: usize) -> Option<()> {
        self.reset_stack();
        while let Some(&instruction) = self.loaded.program.code.get(index) {
            self.work_budget.spend(1)?;
            self.builder.begin(index);
            index += 1;
            let flow = match self.instruction(instruction) {
                Ok(Flow::Continues) if self.survey.is_target(index) => {
                    // This is no jump, so a stack beyond its limit is not yet a fault.
                    self.spill(Stop::HandOver);
                    self.builder.goto(index, ())
                }
                Ok(flow) => flow,
                Err(stop) => self.builder.stop(stop, &[]),
            };
            if flow == Flow::Ended {
                return Some(());
            }
        }
        self.builder.move_to(index);
        self.builder.stop(end_of_code(), &[]);
        Some(())
    }

    /// `Err` is how the run stops if it gets here, not a failure to lift.
    fn instruction(&mut self, instruction: Instruction) -> Result<Flow, Stop> {
        use Instruction::*;
        let spec = instruction.spec();
        let result = match instruction {
            Nop => None,
            DStore(value) => Some(Value::Constant(value.into())),
            DLoad(variable) => Some(self.load_variable(variable)?),
            DWrite(variable) => {
                let value = self.pop_narrowed();
                self.store_variable(variable, value)?;
                None
            }
            Eval(code) => match Evaluated::from_code(code).ok_or(Stop::HandOver)? {
                Evaluated::Branch => return Ok(self.branch()),
                operator => Some(self.eval(operator)),
            },
            Jump(address) => {
                self.spill(self.loaded.stack.overflow());
                return Ok(self.jump(Value::Constant(address.into())));
            }
            AddS | SubS | MulS | DivS | LtS | LeS | EqS => {
                let operator = instruction.single_operator().expect("it works on singles");
                let (b, a) = (self.pop(), self.pop());
                let bits = self.builder.compute(operator.into(), &[a, b]);
                Some(self.builder.compute(Operator::Narrow, &[bits]))
            }
            MLoad => {
                self.uses_memory = true;
                let address = self.pop();
                let failure = Failure::Diagnose(spec.opcode);
                Some(self.builder.load(Access::INDEXED_MEMORY, address, failure, address))
            }
            MStore => {
                self.uses_memory = true;
                let (value, address) = (self.pop(), self.pop());
                let failure = Failure::Diagnose(spec.opcode);
                self.builder.store(Access::INDEXED_MEMORY, address, value, failure, address);
                None
            }
            GetI | GetC | GetB => self.builder.call_host(spec.opcode, &[], 1),
            PutI | PutC | PutB | Exit => {
                let operand = self.pop();
                self.builder.call_host(spec.opcode, &[operand], 0)
            }
            Raw(..) => return Err(Stop::HandOver),
        };
        self.stack.extend(result);
        Ok(Flow::Continues)
    }

    /// A variable that a table reaches is always accessed by index, and never as a named cell. The
    /// passes rely on that, when they take a named cell to have no aliases.
    fn load_variable(&mut self, variable: u32) -> Result<Value, Stop> {
        self.check_exists(variable)?;
        if self.survey.is_indexed(variable) {
            let index = Value::Constant(variable.into());
            Ok(self.builder.load(INDEXED_VARIABLE, index, Failure::HAND_OVER, index))
        } else {
            Ok(self.builder.load_cell(variable))
        }
    }

    fn store_variable(&mut self, variable: u32, value: Value) -> Result<(), Stop> {
        self.check_exists(variable)?;
        if self.survey.is_indexed(variable) {
            let index = Value::Constant(variable.into());
            self.builder.store(INDEXED_VARIABLE, index, value, Failure::HAND_OVER, index);
        } else {
            self.builder.store_cell(variable, value);
        }
        Ok(())
    }

    fn check_exists(&self, variable: u32) -> Result<(), Stop> {
        if variable < self.loaded.program.variables { Ok(()) } else { Err(Stop::HandOver) }
    }

    /// Pops two values, and gives the result of an operator other than the conditional jump.
    fn eval(&mut self, operator: Evaluated) -> Value {
        let (b, a) = (self.pop(), self.pop());
        let mut shown = Vec::new();
        if let Evaluated::Div | Evaluated::Rem = operator {
            // A fault shows the top four values, of which some may be in memory.
            shown.push(self.height_plus(-self.taken));
            shown.extend(&self.stack[self.stack.len().saturating_sub(2)..]);
            shown.extend([a, b]);
        }
        operators::apply(&mut self.builder, operator, [a, b], &shown)
    }
}
