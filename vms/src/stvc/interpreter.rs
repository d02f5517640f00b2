//! The definition of the STVC-TAC VM.

use toolkit_formats::CodeAddress;
use toolkit_formats::stvc::{BinaryOp, Instruction, Operand, UnaryOp};

use super::heap::cost;
use super::raise::Raise;
use super::state::Interpreter;
use super::value::{Value, View};
use crate::io::Io;
use crate::machine::{self, Machine, Place, Variable};
use crate::stop::{FaultKind, Stop};

impl Interpreter<'_> {
    fn execute(&mut self, io: &mut Io<'_>) -> Result<(), Raise> {
        use Instruction::*;
        self.drop_spent_tries();
        let Some(instruction) = &self.loaded.linked.code[self.next] else {
            return self.leave(Value::NULL);
        };
        let after = self.next + 1;
        let target = |offset: i32| after.wrapping_add_signed(offset as isize);
        let mut next = after;
        match *instruction {
            Assign { to, value } => self.write(to, self.read(value)?),
            Unary { to, op, value } => self.apply_unary(to, op, value)?,
            Array { to, length } => self.apply_unary(to, UnaryOp::Array, length)?,
            Binary { to, op, left, right } => self.apply_binary(to, op, left, right)?,
            GetElement { to, sequence, index } => {
                self.apply_binary(to, BinaryOp::Index, sequence, index)?
            }
            SetElement { sequence, index, value } => {
                let (sequence, index, value) =
                    (self.read(sequence)?, self.read(index)?, self.read(value)?);
                let (record, index) = self.element(sequence, index)?;
                self.heap.records[record][index] = value;
            }
            GetMember { to, object, key } => {
                let (record, index) = self.member(self.read(object)?, key)?;
                self.write(to, self.heap.records[record][index]);
            }
            SetMember { object, key, value } => {
                let (object, value) = (self.read(object)?, self.read(value)?);
                let (record, index) = self.member(object, key)?;
                self.heap.records[record][index] = value;
            }
            List { to, ref elements } => {
                let elements = self.read_all(elements)?;
                self.reserve(cost::<Value>(elements.len()))?;
                let sequence = self.heap.add_sequence(elements);
                self.write(to, sequence);
            }

            Goto { offset } => next = target(offset),
            If { condition, offset } if self.read(condition)?.is_true() => next = target(offset),
            If { .. } | Free { .. } => {}
            Call { function, ref arguments, .. } => {
                return self.call(self.read(function)?, &self.read_all(arguments)?, Value::NULL);
            }
            New { class, ref arguments, .. } => {
                return self.begin_new(self.read(class)?, self.read_all(arguments)?);
            }
            Return { value } => return self.leave(self.read(value)?),

            PushScope => self.push_scope()?,
            PopScope => self.pop_scope()?,
            Def { name } => self.define(name, Value::NULL),

            Try { offset } => self.push_try(after..target(offset))?,
            PushCatch { offset } => self.push_catch(target(offset))?,
            PopCatch => self.pop_catch()?,
            Throw { value } => return Err(Raise::Thrown(self.read(value)?)),
            GetException { to } => self.write(to, self.exception),
            ResetException => self.exception = Value::NULL,

            Sfn { port, argument } => {
                let result = self.call_port(self.read(port)?, self.read(argument)?, io)?;
                let constant = self.loaded.linked.binding(argument).constant;
                // A literal cannot take the result.
                if let Some(result) = result
                    && self.loaded.program.constants.name(constant).is_some()
                {
                    self.write(argument, result);
                }
            }
        }
        self.next = next;
        Ok(())
    }

    fn apply_unary(&mut self, to: Operand, op: UnaryOp, value: Operand) -> Result<(), Raise> {
        let result = self.unary(op, self.read(value)?)?;
        self.write(to, result);
        Ok(())
    }

    fn apply_binary(
        &mut self,
        to: Operand,
        op: BinaryOp,
        left: Operand,
        right: Operand,
    ) -> Result<(), Raise> {
        let result = self.binary(op, self.read(left)?, self.read(right)?)?;
        self.write(to, result);
        Ok(())
    }

    fn read_all(&self, operands: &[Operand]) -> Result<Vec<Value>, Raise> {
        let mut values = Vec::with_capacity(operands.len());
        for &operand in operands {
            values.push(self.read(operand)?);
        }
        Ok(values)
    }

    /// A slot as a debugger lists it; `None` if it holds no variable, or none worth listing.
    fn variable(&self, slot: usize, key: Operand) -> Option<Variable> {
        let (name, value) = (self.loaded.program.constants.name(key)?, self.stack[slot]);
        let text = match value.view() {
            _ if !value.is_set() => return None,
            // A declaration under its own name is not news.
            View::Function(body) | View::Class(body)
                if self.loaded.program.declarations[body as usize].name == key =>
            {
                return None;
            }
            View::String(_) => format!("\"{}\"", self.brief(value)),
            _ => self.brief(value),
        };
        Some(Variable { place: Place::Named(name.to_owned()), value: machine::Value::Text(text) })
    }

    /// With no handler the frames stay as they are, for the report.
    #[cold]
    pub(super) fn raise(&mut self, raise: Raise) -> Result<(), Stop> {
        self.exception = match raise {
            Raise::Stop(stop) => return Err(stop),
            Raise::Error(name, cause) if !self.has_handler() => return Err(name.uncaught(&cause)),
            Raise::Thrown(value) if !self.has_handler() => {
                let elements =
                    value.as_sequence().map_or(&[][..], |sequence| &self.heap.records[sequence]);
                self.thrown =
                    elements.iter().filter_map(|element| element.as_int()).map(i64::from).collect();
                return Err(FaultKind::UncaughtException
                    .stop(format_args!("uncaught exception: {}", self.brief(value))));
            }
            Raise::Error(name, _) => {
                let name = name.text();
                self.reserve(cost::<u8>(name.len()))?;
                self.heap.add_string(name.into_bytes())
            }
            Raise::Thrown(value) => value,
        };
        self.unwind();
        Ok(())
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        loop {
            *budget = self.take_shortcuts(*budget);
            // The entry code comes last, and its end is no instruction.
            if self.next + 1 == self.loaded.linked.code.len() {
                return Err(Stop::Exit(0));
            }
            let Some(left) = budget.checked_sub(1) else { return Ok(()) };
            *budget = left;
            self.execute(io).or_else(|raise| self.raise(raise))?;
        }
    }

    fn position(&self) -> CodeAddress {
        self.loaded.linked.address(self.next)
    }

    fn call_depth(&self) -> usize {
        self.frames.len()
    }

    fn call_stack(&self) -> Vec<CodeAddress> {
        let calls = self.frames.iter().rev().map(|frame| frame.call as usize);
        [self.next]
            .into_iter()
            .chain(calls)
            .map(|position| self.loaded.linked.address(position))
            .collect()
    }

    /// There is no operand stack; a fault's operands are what was thrown.
    fn operands(&self, most: usize) -> Vec<i64> {
        self.thrown[self.thrown.len().saturating_sub(most)..].to_vec()
    }

    fn fault_operands(&self) -> usize {
        16
    }

    fn variables(&self, frame: usize) -> Vec<Variable> {
        let (linked, constants) = (&self.loaded.linked, &self.loaded.program.constants);
        let waiting =
            self.frames.iter().rev().map(|frame| (frame.call as usize, frame.base as usize));
        let mut slots = Vec::new();
        if let Some((position, base)) =
            [(self.next, self.base)].into_iter().chain(waiting).nth(frame)
        {
            let variables = &linked.bodies[linked.body_at(position)].variables;
            slots.extend(variables.iter().map(|(&name, &slot)| (base + slot as usize, name)));
            slots.sort();
        }
        slots.extend((0..constants.entries().len()).map(|index| (index, Operand(index as u32))));
        let variables = slots.into_iter().filter_map(|(slot, name)| self.variable(slot, name));
        variables.take(Variable::MOST).collect()
    }
}
