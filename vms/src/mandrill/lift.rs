//! Lifts Mandrill code as one routine. Within a block the operand stack is values; between blocks
//! it is in memory, so it may have any height. Computed jumps go through one switch.

use toolkit_formats::mandrill::{INSTRUCTION_BYTES, Instruction, Operator as Evaluated};
use toolkit_formats::{CodeAddress, InstructionSet};

use super::faults::{destination, end_of_code};
use super::host::serve;
use super::loaded::Loaded;
use super::survey::{StubTable, Survey};
use crate::io::Io;
use crate::memory::Cells;
use crate::native::builder::{Builder, Flow, Key};
use crate::native::code::{
    Access, BlockId, Division, Exit, Failure, IntCC, Operator, Region, StackChecks, Unit, Value,
};
use crate::native::host::Host as NativeHost;
use crate::native::lifted::{Liftable, Lifted};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;

/// The height of the stack in memory, and the index that a computed jump goes to.
const HEIGHT: Key = (0, 0);
const TARGET: Key = (0, 1);

const STACK_SLOT: Access = Access { region: Region::Stack, bytes: 8, is_signed: true };
const VARIABLE: Access = Access { region: Region::Cells, bytes: 8, is_signed: true };

/// Beyond these the interpreter takes over.
const MAX_VARIABLES: u32 = 1 << 26;
const MAX_STACK_SLOTS: usize = 1 << 25;

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.program.code.len()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        self.check_variables().ok().filter(|()| self.program.variables <= MAX_VARIABLES)?;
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
            _ = lifter.builder.goto(0, ())
        } else {
            lifter.block(0)?
        }
        lifter.waiting_blocks()?;
        if let Some(switch) = lifter.switch {
            lifter.computed_jumps(switch);
            lifter.waiting_blocks()?;
        }

        let cells = Cells::new(&self.limits);
        let stack_slots = (self.stack.slots + self.size()).min(MAX_STACK_SLOTS);
        let unit = Unit {
            cells: self.program.variables as usize,
            memory_bytes: if lifter.uses_memory { 4 * cells.count() } else { 0 },
            stack_bytes: if lifter.uses_stack { 8 * stack_slots } else { 0 },
            has_stack_in_memory: true,
            ..Unit::new(vec![lifter.builder.finish(0)], 64, checks)
        };
        Some(Lifted { unit, host: Box::new(Host { instructions: self.size(), cells }) })
    }
}

struct Lifter<'a> {
    loaded: &'a Loaded,
    survey: &'a Survey,
    builder: Builder<()>,
    work_budget: WorkBudget,
    /// What this block has pushed, and how many slots it has taken from the stack in memory.
    stack: Vec<Value>,
    taken: i64,
    switch: Option<BlockId>,
    uses_stack: bool,
    uses_memory: bool,
}

impl Lifter<'_> {
    fn waiting_blocks(&mut self) -> Option<()> {
        while let Some((index, ())) = self.builder.next_block() {
            self.block(index)?;
        }
        Some(())
    }

    fn block(&mut self, mut index: usize) -> Option<()> {
        (self.stack, self.taken) = (Vec::new(), 0);
        while let Some(&instruction) = self.loaded.program.code.get(index) {
            self.work_budget.spend(1)?;
            self.builder.begin(index);
            index += 1;
            let flow = match self.instruction(instruction) {
                Ok(Flow::Continues) if self.survey.is_target(index) => {
                    // This is no jump, so a stack beyond its limit is not yet a fault.
                    self.flush(Stop::HandOver);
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

    fn instruction(&mut self, instruction: Instruction) -> Result<Flow, Stop> {
        use Instruction::*;
        let spec = instruction.spec();
        let result = match instruction {
            Nop => None,
            DStore(value) => Some(Value::Constant(value.into())),
            DLoad(variable) => self.variable(variable, None)?,
            DWrite(variable) => {
                let value = self.pop_narrowed();
                self.variable(variable, Some(value))?
            }
            Eval(code) => match Evaluated::from_code(code).ok_or(Stop::HandOver)? {
                Evaluated::Branch => return Ok(self.branch()),
                operator => Some(self.eval(operator)),
            },
            Jump(address) => {
                self.flush(self.loaded.stack.overflow());
                return Ok(self.jump(Value::Constant(address.into())));
            }
            MLoad | MStore => {
                let (stored, address) = ((instruction == MStore).then(|| self.pop()), self.pop());
                self.uses_memory = true;
                self.builder.access(
                    Access::INDEXED_MEMORY,
                    address,
                    stored,
                    Failure::Ask(spec.opcode),
                    address,
                )
            }
            GetI | GetC | GetB | PutI | PutC | PutB | Exit => {
                let operands: Vec<Value> = (0..spec.pops).map(|_| self.pop()).collect();
                self.builder.serve(spec.opcode, &operands, spec.pushes.into()).pop()
            }
            Raw(..) => return Err(Stop::HandOver),
        };
        self.stack.extend(result);
        Ok(Flow::Continues)
    }

    /// Loads a variable, or stores a value in it.
    fn variable(&mut self, variable: u32, stored: Option<Value>) -> Result<Option<Value>, Stop> {
        let index = Value::Constant(variable.into());
        Ok(match stored {
            _ if variable >= self.loaded.program.variables => return Err(Stop::HandOver),
            _ if self.survey.is_indexed(variable) => {
                self.builder.access(VARIABLE, index, stored, Failure::HAND_OVER, index)
            }
            _ => self.builder.cell(variable, stored),
        })
    }

    fn eval(&mut self, operator: Evaluated) -> Value {
        let (b, a) = (self.pop(), self.pop());
        let mut divide = |division, overflow| {
            let upper = &self.stack[self.stack.len().saturating_sub(2)..];
            let operands = [&[height(&mut self.builder, -self.taken)], upper, &[a, b]].concat();
            self.builder.divide(division, Ok(overflow), &operands)
        };
        let condition = match operator {
            Evaluated::Div => return divide(Division::Quotient, i64::MIN),
            Evaluated::Rem => return divide(Division::Remainder, 0),
            Evaluated::Add => return self.builder.compute(Operator::Add, &[a, b]),
            Evaluated::Sub => return self.builder.compute(Operator::Sub, &[a, b]),
            Evaluated::Mul => return self.builder.compute(Operator::Mul, &[a, b]),
            Evaluated::Gt => IntCC::SignedGreaterThan,
            Evaluated::Lt => IntCC::SignedLessThan,
            Evaluated::Ge => IntCC::SignedGreaterThanOrEqual,
            Evaluated::Le => IntCC::SignedLessThanOrEqual,
            Evaluated::Eq => IntCC::Equal,
            Evaluated::Ne => IntCC::NotEqual,
            Evaluated::Branch => unreachable!("it leaves no value"),
        };
        self.builder.compare(condition, a, b)
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_else(|| {
            self.taken += 1;
            let index = height(&mut self.builder, -self.taken);
            let underflow = Failure::Stop(Stop::stack_underflow());
            self.builder
                .access(STACK_SLOT, index, None, underflow, index)
                .expect("a load has a result")
        })
    }

    fn pop_narrowed(&mut self) -> Value {
        let value = self.pop();
        self.builder.compute(Operator::Narrow, &[value])
    }

    /// Moves what the block has pushed to memory. `overflow` happens if that passes the limit.
    fn flush(&mut self, overflow: Stop) {
        let growth = self.stack.len() as i64 - self.taken;
        let end = height(&mut self.builder, growth);
        if growth > 0 {
            let limit = Value::Constant(self.loaded.stack.slots as i64);
            let fits = self.builder.compare(IntCC::UnsignedLessThanOrEqual, end, limit);
            self.builder.guard(fits, Failure::Stop(overflow), &[]);
        }
        for (value, offset) in std::mem::take(&mut self.stack).into_iter().zip(-self.taken..) {
            self.uses_stack = true;
            let index = height(&mut self.builder, offset);
            self.builder.access(STACK_SLOT, index, Some(value), Failure::HAND_OVER, index);
        }
        self.builder.write(HEIGHT, end);
        self.taken = 0;
    }

    fn branch(&mut self) -> Flow {
        let (top, then, bottom) = (self.pop(), self.pop(), self.pop());
        let (condition, other) =
            if self.loaded.condition_is_on_top { (top, bottom) } else { (bottom, top) };
        self.flush(self.loaded.stack.overflow());
        if let Value::Constant(condition) = condition {
            return self.jump(if condition != 0 { then } else { other });
        }
        let not_taken = self.builder.fork(condition);
        self.jump(then);
        self.builder.resume(not_taken);
        self.jump(other)
    }

    fn jump(&mut self, address: Value) -> Flow {
        let instructions = self.loaded.program.code.len();
        if let Value::Constant(address) = address {
            return match destination(address as u32, instructions) {
                Ok(index) => self.builder.goto(index, ()),
                Err(stop) => self.builder.stop(stop, &[]),
            };
        }
        // Rotating makes a huge index of an address that is not aligned, so one test covers both.
        let address =
            self.builder.compute(Operator::And, &[address, Value::Constant(u32::MAX.into())]);
        let shift = Value::Constant(INSTRUCTION_BYTES.ilog2().into());
        let index = self.builder.compute(Operator::RotateRight, &[address, shift]);
        let is_inside = self.builder.compare(
            IntCC::UnsignedLessThan,
            index,
            Value::Constant(instructions as i64),
        );
        self.builder.guard(is_inside, Failure::Ask(Instruction::Jump(0).spec().opcode), &[address]);
        self.builder.write(TARGET, index);
        let switch = *self.switch.get_or_insert_with(|| self.builder.new_block());
        self.builder.end(Exit::Jump(switch), &[])
    }

    /// Writes the switch. A jump to an instruction that the survey did not expect hands over.
    fn computed_jumps(&mut self, switch: BlockId) {
        let mut choices = vec![0; self.loaded.program.code.len()];
        let mut targets = vec![self.builder.new_block()];
        let mut add_case = |builder: &mut Builder<()>| {
            targets.push(builder.new_block());
            builder.switch_to(targets[targets.len() - 1]);
            targets.len() as u32 - 1
        };
        for &index in &self.survey.entries {
            choices[index] = add_case(&mut self.builder);
            self.builder.move_to(index);
            self.builder.goto(index, ());
        }
        for table in &self.survey.tables {
            let case = add_case(&mut self.builder);
            (0..table.stubs).for_each(|stub| choices[table.start + 2 * stub] = case);
            self.stub(table);
        }
        self.builder.switch_to(switch);
        let index = self.builder.read(TARGET);
        self.builder.end(Exit::Switch { choices, targets }, &[index]);
    }

    /// Any stub of a table, as one indexed access. Its place varies, so its faults hand over.
    fn stub(&mut self, table: &StubTable) {
        (self.stack, self.taken) = (Vec::new(), 0);
        self.builder.begin(table.start);
        let target = self.builder.read(TARGET);
        let origin = Value::Constant(table.start as i64 - 2 * i64::from(table.first_variable));
        let doubled = self.builder.compute(Operator::Sub, &[target, origin]);
        let variable = self.builder.compute(Operator::ShiftRight, &[doubled, Value::Constant(1)]);
        let stored = table.is_store.then(|| {
            let height = self.builder.read(HEIGHT);
            self.builder.guard(height, Failure::HAND_OVER, &[]);
            self.pop_narrowed()
        });
        self.stack.extend(self.builder.access(
            VARIABLE,
            variable,
            stored,
            Failure::HAND_OVER,
            variable,
        ));
        self.builder.begin(table.start + 1);
        self.flush(Stop::HandOver);
        self.builder.goto(table.back, ());
    }
}

/// The height of the stack in memory as it was at the start of the block, plus an offset.
fn height(builder: &mut Builder<()>, offset: i64) -> Value {
    let height = builder.read(HEIGHT);
    if offset == 0 {
        height
    } else {
        builder.compute(Operator::Add, &[height, Value::Constant(offset)])
    }
}

/// Beside input and output, native code asks why an address or a jump is bad.
pub(super) struct Host {
    pub instructions: usize,
    pub cells: Cells,
}

impl NativeHost for Host {
    fn serve(&mut self, opcode: u32, io: &mut Io<'_>, [x, _]: [i64; 2]) -> Result<i64, Stop> {
        match Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)? {
            Instruction::MLoad | Instruction::MStore => self.cells.index(x).map(|_| 0),
            Instruction::Jump(_) => destination(x as u32, self.instructions).map(|_| 0),
            instruction => serve(instruction, io, x),
        }
    }
}
