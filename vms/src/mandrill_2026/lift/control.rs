//! Jumps, calls and returns. A target and the size of a frame must be constants that the same
//! block has pushed, as they are in any compiler's code. Otherwise the run is handed over.

use cranelift_entity::EntityRef;

use super::state::{HEAP_LENGTH, Lifter};
use crate::mandrill_2026::faults::destination;
use crate::mandrill_2026::survey::Function;
use crate::native::builder::{Flow, VariableName};
use crate::native::code::{Action, Exit, Failure, RoutineId, StackChecks, Value};
use crate::stop::Stop;

/// An instruction is lifted for at most this many heights of the stack.
const MAX_HEIGHTS: usize = 4;

impl Lifter<'_> {
    pub(super) fn branch(&mut self) -> Result<Flow, Stop> {
        let [other, then, condition] = self.pop()?;
        if let Value::Constant(condition) = condition {
            return Ok(self.jump(if condition == 0 { other } else { then }));
        }
        let else_block = self.builder.fork(condition);
        self.jump(then);
        self.builder.resume(else_block);
        Ok(self.jump(other))
    }

    pub(super) fn jump(&mut self, address: Value) -> Flow {
        match self.index_of(address) {
            Ok(index) => self.goto(index),
            Err(stop) => self.builder.stop(stop, &[]),
        }
    }

    /// From a negative address the first instruction may run twice, so that is not lifted.
    fn index_of(&self, address: Value) -> Result<usize, Stop> {
        let Value::Constant(address @ 0..) = address else { return Err(Stop::HandOver) };
        destination(address, self.loaded.program.code.len())
    }

    /// Ends the block. The stack passes to the next one in variables.
    pub(super) fn goto(&mut self, index: usize) -> Flow {
        let height = self.stack.len();
        let other_heights = self.builder.shapes_at(index).filter(|&&other| other != height);
        if other_heights.count() >= MAX_HEIGHTS {
            return self.builder.stop(Stop::HandOver, &[]);
        }
        for position in 0..height {
            self.builder.write(VariableName::operand(position), self.stack[position]);
        }
        self.builder.goto(index, height)
    }

    pub(super) fn call(&mut self, address: i64) -> Result<Flow, Stop> {
        let (Ok(start), [Value::Constant(bytes)]) =
            (self.index_of(Value::Constant(address)), self.pop()?)
        else {
            return Err(Stop::HandOver);
        };
        let number = self.survey.find(start, bytes).ok_or(Stop::HandOver)?;
        let Function { callee, arguments, results } = self.survey.functions[number];
        let first = self.stack.len().checked_sub(arguments).ok_or(Stop::HandOver)?;
        if self.checks == StackChecks::Exact {
            let too_deep = Failure::Stop(Stop::call_depth(self.loaded.call_depth));
            self.builder.append(Action::CheckStack(1, self.builder.site(too_deep)), &[], 0);
        }
        let mut inputs = self.stack.split_off(first);
        inputs.push(self.allocate_frame(callee.frame_words));
        let count = results.unwrap_or(0);
        let outputs = self.builder.call(RoutineId::new(number), 1, &inputs, count + 1);
        self.stack.extend(&outputs[..count]);
        self.builder.write(HEAP_LENGTH, outputs[count]);
        // After a call that never returns comes code that was not surveyed.
        if results.is_some() { Ok(Flow::Continues) } else { Err(Stop::HandOver) }
    }

    pub(super) fn leave(&mut self) -> Result<Flow, Stop> {
        if self.function.results != Some(self.stack.len()) {
            return Err(Stop::HandOver);
        }
        let mut results = self.stack.clone();
        results.push(self.builder.read(HEAP_LENGTH));
        Ok(self.builder.end(Exit::Return, &results))
    }
}
