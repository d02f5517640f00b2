//! Jumps. The conditional jump takes its targets from the stack, so they may be computed, which is
//! how compilers for this VM return from functions and index arrays.
//!
//! A jump to a constant becomes a plain edge. Any other checks its address and goes to one shared
//! switch, whose cases are the targets that the survey expects. For the rest it hands over.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill::{INSTRUCTION_BYTES, Instruction};

use super::state::{HEIGHT, INDEXED_VARIABLE, Lifter, TARGET};
use crate::mandrill::faults::destination;
use crate::mandrill::survey::{STUB_LENGTH, StubTable};
use crate::native::builder::Flow;
use crate::native::code::{BlockId, Exit, Failure, IntCC, Operator, Value};
use crate::stop::Stop;

impl Lifter<'_> {
    /// The conditional jump.
    pub(super) fn branch(&mut self) -> Flow {
        let (top, then, bottom) = (self.pop(), self.pop(), self.pop());
        let (condition, other) =
            if self.loaded.condition_is_on_top { (top, bottom) } else { (bottom, top) };
        self.spill(self.loaded.stack.overflow());
        if let Value::Constant(condition) = condition {
            return self.jump(if condition != 0 { then } else { other });
        }
        let not_taken = self.builder.fork(condition);
        self.jump(then);
        self.builder.resume(not_taken);
        self.jump(other)
    }

    /// The stack must have been spilled.
    pub(super) fn jump(&mut self, address: Value) -> Flow {
        let instructions = self.loaded.program.code.len();
        if let Value::Constant(address) = address {
            return match destination(address as u32, instructions) {
                Ok(index) => self.builder.goto(index, ()),
                Err(stop) => self.builder.stop(stop, &[]),
            };
        }
        let address =
            self.builder.compute(Operator::And, &[address, Value::Constant(u32::MAX.into())]);
        // Rotating makes a huge index of an address that is not aligned, so one test covers both.
        let shift = Value::Constant(INSTRUCTION_BYTES.ilog2().into());
        let index = self.builder.compute(Operator::RotateRight, &[address, shift]);
        let end = Value::Constant(instructions as i64);
        let is_inside = self.builder.compare(IntCC::UnsignedLessThan, index, end);
        let failure = Failure::Diagnose(Instruction::Jump(0).spec().opcode);
        self.builder.guard(is_inside, failure, &[address]);
        self.builder.write(TARGET, index);
        let switch = *self.switch.get_or_insert_with(|| self.builder.new_block());
        self.builder.end(Exit::Jump(switch), &[])
    }

    /// Writes the block that computed jumps go through, and its cases.
    pub(super) fn fill_switch(&mut self, switch: BlockId) {
        // Case 0 is left as a new block is, so it hands over.
        let mut choices = vec![0; self.loaded.program.code.len()];
        let mut targets = vec![self.builder.new_block()];
        for &index in &self.survey.entries {
            choices[index] = self.begin_case(&mut targets);
            self.builder.move_to(index);
            self.builder.goto(index, ());
        }
        for table in &self.survey.tables {
            let case = self.begin_case(&mut targets);
            for stub in 0..table.stubs {
                choices[table.start + STUB_LENGTH * stub] = case;
            }
            self.any_stub(table);
        }
        self.builder.switch_to(switch);
        let index = self.builder.read(TARGET);
        self.builder.end(Exit::Switch { choices, targets }, &[index]);
    }

    /// Switches to a new target of the switch, and gives its number.
    fn begin_case(&mut self, targets: &mut Vec<BlockId>) -> u32 {
        let block = self.builder.new_block();
        self.builder.switch_to(block);
        targets.push(block);
        targets.len() as u32 - 1
    }

    /// All the stubs of a table as one indexed access. Its place varies, so its faults hand over.
    fn any_stub(&mut self, table: &StubTable) {
        self.reset_stack();
        self.builder.begin(table.start);
        // The stub for variable 0 would be at `origin`, if the table went back that far.
        let target = self.builder.read(TARGET);
        let origin = table.start as i64 - STUB_LENGTH as i64 * i64::from(table.first_variable);
        let distance = self.builder.compute(Operator::Sub, &[target, Value::Constant(origin)]);
        let shift = Value::Constant(STUB_LENGTH.ilog2().into());
        let variable = self.builder.compute(Operator::ShiftRight, &[distance, shift]);
        if table.is_store {
            let height = self.builder.read(HEIGHT);
            self.builder.guard(height, Failure::HAND_OVER, &[]);
            let value = self.pop_narrowed();
            self.builder.store(INDEXED_VARIABLE, variable, value, Failure::HAND_OVER, variable);
        } else {
            let value = self.builder.load(INDEXED_VARIABLE, variable, Failure::HAND_OVER, variable);
            self.stack.push(value);
        }
        self.builder.begin(table.start + 1);
        self.spill(Stop::HandOver);
        self.builder.goto(table.back, ());
    }
}
