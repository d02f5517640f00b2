//! The evaluator: the oracle for every target. It keeps its own stacks, so that neither deep
//! recursion nor deep trees touch the host's.

mod input;
mod output;

use std::io::{self, BufRead, Write};

use toolkit_source::Span;

use crate::{
    BlockId, ExprId, Function, FunctionId, Head, Module, Op, Terminator, Trap, Type, Value, Var,
    Variable,
};
use input::Input;
pub use output::written_bytes;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Nodes evaluated, plus blocks left.
    pub steps: u64,
    pub memory: u64,
    pub output: u64,
    pub call_depth: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 2_000_000_000, memory: 1 << 30, output: 1 << 30, call_depth: 2_000_000 }
    }
}

#[derive(Debug)]
pub enum Cause {
    Trap(Trap, Vec<i64>),
    StepLimit,
    MemoryLimit,
    OutputLimit,
    CallDepthLimit,
    Io(io::Error),
    /// The module broke a promise that the verifier cannot check.
    Malformed(&'static str),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Cause {
        Cause::Io(error)
    }
}

impl From<Trap> for Cause {
    fn from(trap: Trap) -> Cause {
        Cause::Trap(trap, Vec::new())
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Result<u8, Cause>,
    pub steps: u64,
    /// Where each active call stood at the end, innermost first.
    pub call_stack: Vec<(FunctionId, Span)>,
}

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
        output,
        globals: Vec::new(),
        locals: Vec::new(),
        arrays: Vec::new(),
        array_cells: 0,
        frames: Vec::new(),
        tasks: Vec::new(),
        values: Vec::new(),
        pushed: Vec::new(),
        steps: 0,
        written: 0,
    };
    let status = evaluator.run();
    let flushed = evaluator.output.flush().map_err(Cause::Io);
    let place = |frame: &Frame| {
        let block = &frame.function.blocks[frame.block.index()];
        (frame.id, block.statements.get(frame.statement).map_or(block.span, |at| at.span))
    };
    let call_stack = evaluator.frames.iter().rev().map(place).collect();
    Run {
        status: status.and_then(|code| flushed.map(|()| code)),
        steps: evaluator.steps,
        call_stack,
    }
}

struct Frame<'m> {
    id: FunctionId,
    function: &'m Function,
    block: BlockId,
    statement: usize,
    first_local: usize,
    first_array: usize,
}

enum Task {
    /// Begin the current statement, or the terminator after the last.
    Begin,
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
    output: &'m mut dyn Write,
    globals: Vec<Value>,
    locals: Vec<Value>,
    /// A reference is a position in this list.
    arrays: Vec<Vec<i64>>,
    array_cells: usize,
    frames: Vec<Frame<'m>>,
    tasks: Vec<Task>,
    values: Vec<Value>,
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
            let frame = self.frame();
            let (function, statement) = (frame.function, frame.statement);
            let block = &function.blocks[frame.block.index()];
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
                    statement.target.into_iter().for_each(|target| *self.variable(target) = value);
                    self.frame().statement += 1;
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
            Terminator::Stop(_) => {
                self.tasks.clear();
                return Ok(());
            }
            Terminator::Return(_) => {
                let Frame { first_local, first_array, .. } = *self.frame();
                self.locals.truncate(first_local);
                self.array_cells -=
                    self.arrays.drain(first_array..).map(|a| a.len()).sum::<usize>();
                self.frames.pop();
                return Ok(());
            }
            Terminator::Branch(..) => 1 - self.pop().0,
            Terminator::Jump(_) | Terminator::Switch(..) => self.pop().0,
        };
        let target = terminator.successors().get(position as usize);
        let frame = self.frame();
        frame.block = *target.ok_or(Cause::Malformed("a switch is out of range"))?;
        frame.statement = 0;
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

    fn operate(&mut self, op: Op, ty: Type, [a, b, c]: [Value; 3]) -> Result<Value, Cause> {
        if let Some(result) = op.apply(ty, a, b) {
            return result
                .map_err(|trap| Cause::Trap(trap, [a.0, b.0][..trap.operand_count()].into()));
        }
        match op {
            Op::Load => return self.element(a, b).map(|element| Value(*element)),
            Op::Store => *self.element(a, b)? = c.0,
            Op::Clear => self.arrays[a.0 as usize].fill(0),
            Op::Push => {
                self.pushed.push(a);
                self.check_memory()?;
            }
            Op::Pop | Op::PopBool => {
                return self.pushed.pop().ok_or(Cause::Malformed("nothing was pushed"));
            }
            Op::Exit => {}
            _ if op.is_input() => {
                self.output.flush()?;
                return self.input.read(op);
            }
            _ => return self.write(&written_bytes(op, a)),
        }
        Ok(a)
    }

    /// Takes the arguments from the value stack.
    fn call(&mut self, id: FunctionId) -> Result<(), Cause> {
        if self.frames.len() as u64 > self.limits.call_depth {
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
        self.frames.push(Frame { id, function, block, statement: 0, first_local, first_array });
        self.tasks.push(Task::Begin);
        self.check_memory()
    }

    fn initial_value(&mut self, variable: &Variable) -> Result<Value, Cause> {
        let Some(length) = variable.length else { return Ok(Value::ZERO) };
        self.array_cells += length as usize;
        self.check_memory()?;
        self.arrays.push(vec![0; length as usize]);
        Ok(Value(self.arrays.len() as i64 - 1))
    }

    fn check_memory(&self) -> Result<(), Cause> {
        let stacks = self.locals.len() + self.values.len() + self.pushed.len() + self.tasks.len();
        let bytes = (self.array_cells + stacks) * size_of::<Value>();
        if bytes as u64 > self.limits.memory { Err(Cause::MemoryLimit) } else { Ok(()) }
    }

    fn count_step(&mut self) -> Result<(), Cause> {
        if self.steps == self.limits.steps {
            return Err(Cause::StepLimit);
        }
        self.steps += 1;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<Value, Cause> {
        let room = (self.limits.output - self.written).min(bytes.len() as u64);
        self.output.write_all(&bytes[..room as usize])?;
        self.written += room;
        if room < bytes.len() as u64 { Err(Cause::OutputLimit) } else { Ok(Value::ZERO) }
    }

    fn element(&mut self, array: Value, index: Value) -> Result<&mut i64, Cause> {
        let element = self.arrays[array.0 as usize].get_mut(index.0 as usize);
        element.ok_or(Cause::Malformed("an unchecked index is out of range"))
    }

    fn variable(&mut self, var: Var) -> &mut Value {
        match var {
            Var::Global(global) => &mut self.globals[global.index()],
            Var::Local(local) => {
                let first = self.frame().first_local;
                &mut self.locals[first + local.index()]
            }
        }
    }

    fn frame(&mut self) -> &mut Frame<'m> {
        self.frames.last_mut().expect("the entry function never returns")
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every tree leaves a value")
    }
}
