//! A tree-walking interpreter that keeps its own stacks, so that neither a deep recursion nor a
//! deep tree touches the host's.
//!
//! Where a recursive interpreter would call itself, this one pushes a [`Task`]. For `x = a + 1` the
//! tasks run in the order: begin, evaluate `a + 1`, evaluate and apply `a`, evaluate and apply `1`,
//! apply `+`, finish. Each tree leaves exactly one value on the value stack, even a void one.

use std::io::{BufRead, Write};

use toolkit_source::Span;

use super::characters::Characters;
use super::heap::Heap;
use super::input::Input;
use super::outcome::{Cause, Limits, Run};
use super::output::{character, written_bytes};
use crate::expr::Head;
use crate::function::{Function, Terminator};
use crate::ids::{BlockId, ExprId, FunctionId};
use crate::module::Module;
use crate::op::Op;
use crate::trap::Trap;
use crate::types::{Type, Value};
use crate::variable::{Var, Variable};

/// Runs a verified module from its entry function until it stops, faults or meets a limit.
pub fn run(
    module: &Module,
    limits: &Limits,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
) -> Run {
    let mut evaluator = Evaluator {
        module,
        limits,
        input: Input(input),
        characters: Characters::default(),
        output,
        heap: Heap::default(),
        globals: Vec::new(),
        locals: Vec::new(),
        arrays: Vec::new(),
        array_cells: 0,
        calls: Vec::new(),
        tasks: Vec::new(),
        values: Vec::new(),
        pushed: Vec::new(),
        steps: 0,
        written: 0,
    };
    let status = evaluator.run();
    let flushed = evaluator.output.flush().map_err(Cause::Io);
    let call_stack = evaluator.calls.iter().rev().map(|call| (call.id, call.span())).collect();
    Run {
        status: status.and_then(|code| flushed.map(|()| code)),
        steps: evaluator.steps,
        call_stack,
    }
}

/// An activation record: one call that has not yet returned.
struct Activation<'m> {
    id: FunctionId,
    function: &'m Function,
    block: BlockId,
    /// The position in the block. One past the last statement is the terminator.
    statement: usize,
    /// Where the call's locals start in `Evaluator::locals`.
    first_local: usize,
    /// Where its own arrays start in `Evaluator::arrays`.
    first_array: usize,
}

impl Activation<'_> {
    fn span(&self) -> Span {
        let block = &self.function.blocks[self.block.index()];
        block.statements.get(self.statement).map_or(block.span, |statement| statement.span)
    }
}

enum Task {
    /// Begin the current statement, or the terminator after the last.
    Begin,
    /// Plan the operands of a node, and then the node.
    Evaluate(ExprId),
    /// The operands are on the value stack.
    Apply(ExprId),
    /// The value of the current statement or terminator is on the value stack.
    Finish,
}

struct Evaluator<'m> {
    module: &'m Module,
    limits: &'m Limits,
    input: Input<'m>,
    characters: Characters,
    output: &'m mut dyn Write,
    heap: Heap,
    globals: Vec<Value>,
    locals: Vec<Value>,
    /// A reference is a position in this list.
    arrays: Vec<Vec<i64>>,
    array_cells: usize,
    calls: Vec<Activation<'m>>,
    tasks: Vec<Task>,
    values: Vec<Value>,
    /// The stack of [`Op::Push`] and [`Op::Pop`].
    pushed: Vec<Value>,
    steps: u64,
    written: u64,
}

impl<'m> Evaluator<'m> {
    fn run(&mut self) -> Result<u8, Cause> {
        for global in &self.module.globals {
            let value = self.initial_value(global)?;
            self.globals.push(value);
        }
        self.call(self.module.entry)?;
        while let Some(task) = self.tasks.pop() {
            let call = self.current();
            let (function, statement) = (call.function, call.statement);
            let block = &function.blocks[call.block.index()];
            match (task, block.statements.get(statement)) {
                (Task::Begin, statement) => {
                    self.tasks.push(Task::Finish);
                    match statement.map(|statement| statement.value).or(block.terminator.value()) {
                        Some(root) => self.tasks.push(Task::Evaluate(root)),
                        None => self.values.push(Value::ZERO),
                    }
                }
                (Task::Evaluate(id), _) => {
                    self.tasks.push(Task::Apply(id));
                    let operands = function.exprs.operands(id).iter().rev();
                    self.tasks.extend(operands.map(|&operand| Task::Evaluate(operand)));
                }
                (Task::Apply(id), _) => self.apply(function, id)?,
                (Task::Finish, Some(statement)) => {
                    let value = self.pop();
                    if let Some(target) = statement.target {
                        *self.variable(target) = value;
                    }
                    self.current().statement += 1;
                    self.tasks.push(Task::Begin);
                }
                (Task::Finish, None) => self.leave_block(&block.terminator)?,
            }
        }
        Ok(self.pop().0 as u8)
    }

    fn leave_block(&mut self, terminator: &Terminator) -> Result<(), Cause> {
        self.count_step()?;
        let position = match terminator {
            // The exit status, or the result, stays on the value stack.
            Terminator::Stop(_) => {
                self.tasks.clear();
                return Ok(());
            }
            Terminator::Return(_) => {
                self.end_call();
                return Ok(());
            }
            Terminator::Branch(..) => {
                if self.pop() == Value::ZERO {
                    1
                } else {
                    0
                }
            }
            Terminator::Jump(_) | Terminator::Switch(..) => self.pop().0,
        };
        let target = terminator.successors().get(position as usize);
        let call = self.current();
        call.block = *target.ok_or(Cause::Malformed("a switch is out of range"))?;
        call.statement = 0;
        self.tasks.push(Task::Begin);
        Ok(())
    }

    fn apply(&mut self, function: &Function, id: ExprId) -> Result<(), Cause> {
        self.count_step()?;
        let operands = function.exprs.operands(id);
        let first = self.values.len() - operands.len();
        let value = match function.exprs.head(id) {
            Head::Const(value) => value,
            Head::Get(var) => *self.variable(var),
            Head::Call(callee) => return self.call(callee),
            Head::Text(text) => self.write(self.module.text(text))?,
            Head::Fault(trap) => {
                return Err(Cause::Trap(trap, self.values[first..].iter().map(|v| v.0).collect()));
            }
            Head::Op(op) => {
                let values =
                    [0, 1, 2].map(|n| self.values.get(first + n).copied().unwrap_or_default());
                let ty = operands.first().map_or(Type::Void, |&operand| function.exprs.ty(operand));
                self.operate(op, ty, values)?
            }
        };
        self.values.truncate(first);
        self.values.push(value);
        Ok(())
    }

    /// `ty` is the type of the first operand. Operands that the operation lacks are ignored.
    fn operate(&mut self, op: Op, ty: Type, [a, b, c]: [Value; 3]) -> Result<Value, Cause> {
        if op == Op::CheckIndex && b.0 < 0 {
            return Err(Cause::Malformed("the length in a bounds check is negative"));
        }
        if let Some(result) = op.apply(ty, a, b) {
            return result
                .map_err(|trap| Cause::Trap(trap, [a.0, b.0][..trap.operand_count()].into()));
        }
        match op {
            Op::Load => return self.element(a, b).map(|element| Value(*element)),
            Op::Store => *self.element(a, b)? = c.0,
            Op::Clear => self.arrays[a.0 as usize].fill(0),
            Op::Allocate => self.replace_storage(a, usize::try_from(b.0).unwrap_or(0))?,
            Op::Release => self.replace_storage(a, 0)?,
            Op::NewArray => return self.new_array(a.0.max(1) as usize),
            Op::LoadHeap => return Ok(Value(self.heap.load(a, b.0 as i32).into())),
            Op::StoreHeap => self.heap.store(b, c.0 as i32, a.0 as i32),
            Op::WriteCodePoint => return self.write(&encode(&[a.0 as i32])?),
            Op::WriteString => return self.write(&encode(self.heap.string(a))?),
            Op::Push => {
                self.pushed.push(a);
                self.check_memory()?;
            }
            Op::Pop | Op::PopBool => {
                return self.pushed.pop().ok_or(Cause::Malformed("nothing was pushed"));
            }
            Op::Exit => {}
            _ if op.is_input() => {
                // A prompt must be seen before the program waits for its answer.
                self.output.flush()?;
                return self.read(op);
            }
            _ => return self.write(&written_bytes(op, a)),
        }
        Ok(a)
    }

    fn read(&mut self, op: Op) -> Result<Value, Cause> {
        match op {
            Op::ReadCodePoint => Ok(Value(self.characters.read_code_point(&mut self.input)?)),
            Op::ReadTokenI64 => Ok(Value(self.characters.read_token_i64(&mut self.input)?)),
            Op::ReadToken => {
                // A token that is cut short here is too long for the heap as well.
                let longest = self.limits.memory / size_of::<i32>() as u64 + 1;
                let token = self.characters.read_token(&mut self.input, longest)?;
                if token.is_empty() {
                    return Err(Trap::EndOfInput.into());
                }
                let string = self.new_array(token.len() + 1)?;
                for (index, character) in (0..).zip(token) {
                    self.heap.store(string, index, character as i32);
                }
                Ok(string)
            }
            _ => self.input.read(op),
        }
    }

    fn new_array(&mut self, length: usize) -> Result<Value, Cause> {
        let room = self.limits.memory.saturating_sub(self.bytes_in_use());
        self.heap.new_array(length, room).ok_or(Cause::MemoryLimit)
    }

    /// Gives a global array `length` new elements in the place of those that it has.
    fn replace_storage(&mut self, array: Value, length: usize) -> Result<(), Cause> {
        let array = array.0 as usize;
        self.array_cells = self.array_cells - self.arrays[array].len() + length;
        self.check_memory()?;
        self.arrays[array] = vec![0; length];
        Ok(())
    }

    /// Takes the arguments from the value stack.
    fn call(&mut self, id: FunctionId) -> Result<(), Cause> {
        if self.calls.len() as u64 > self.limits.call_depth {
            return Err(Cause::CallDepthLimit);
        }
        let function = self.module.function(id);
        let (first_local, first_array) = (self.locals.len(), self.arrays.len());
        self.locals.extend(self.values.drain(self.values.len() - function.parameter_count..));
        for local in &function.locals[function.parameter_count..] {
            let value = self.initial_value(local)?;
            self.locals.push(value);
        }
        let block = BlockId(0);
        self.calls.push(Activation { id, function, block, statement: 0, first_local, first_array });
        self.tasks.push(Task::Begin);
        self.check_memory()
    }

    fn end_call(&mut self) {
        let Activation { first_local, first_array, .. } = *self.current();
        self.locals.truncate(first_local);
        for array in self.arrays.drain(first_array..) {
            self.array_cells -= array.len();
        }
        self.calls.pop();
    }

    fn initial_value(&mut self, variable: &Variable) -> Result<Value, Cause> {
        let Some(length) = variable.length else { return Ok(Value::ZERO) };
        self.array_cells += length as usize;
        self.check_memory()?;
        self.arrays.push(vec![0; length as usize]);
        Ok(Value(self.arrays.len() as i64 - 1))
    }

    fn bytes_in_use(&self) -> u64 {
        let stacks = self.locals.len() + self.values.len() + self.pushed.len() + self.tasks.len();
        (self.array_cells + stacks) as u64 * size_of::<Value>() as u64 + self.heap.bytes()
    }

    fn check_memory(&self) -> Result<(), Cause> {
        if self.bytes_in_use() > self.limits.memory { Err(Cause::MemoryLimit) } else { Ok(()) }
    }

    fn count_step(&mut self) -> Result<(), Cause> {
        if self.steps == self.limits.steps {
            return Err(Cause::StepLimit);
        }
        self.steps += 1;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<Value, Cause> {
        let allowed = (self.limits.output - self.written).min(bytes.len() as u64);
        self.output.write_all(&bytes[..allowed as usize])?;
        self.written += allowed;
        if allowed < bytes.len() as u64 { Err(Cause::OutputLimit) } else { Ok(Value::ZERO) }
    }

    fn element(&mut self, array: Value, index: Value) -> Result<&mut i64, Cause> {
        let element = self.arrays[array.0 as usize].get_mut(index.0 as usize);
        element.ok_or(Cause::Malformed("an unchecked index is out of range"))
    }

    fn variable(&mut self, var: Var) -> &mut Value {
        match var {
            Var::Global(global) => &mut self.globals[global.index()],
            Var::Local(local) => {
                let first = self.current().first_local;
                &mut self.locals[first + local.index()]
            }
        }
    }

    fn current(&mut self) -> &mut Activation<'m> {
        self.calls.last_mut().expect("the entry function never returns")
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every tree leaves a value")
    }
}

/// The UTF-8 of code points.
fn encode(codes: &[i32]) -> Result<Vec<u8>, Trap> {
    let mut text = String::new();
    for &code in codes {
        text.push(character(code.into()).ok_or(Trap::BadCharacter)?);
    }
    Ok(text.into())
}
