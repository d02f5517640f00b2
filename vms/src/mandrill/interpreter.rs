//! The definition of the Mandrill VM.

use toolkit_formats::CodeAddress;
use toolkit_formats::mandrill::{Instruction, Operator};

use super::faults::{destination, end_of_code, no_variable, unknown};
use super::loaded::Loaded;
use super::{host, operators};
use crate::io::Io;
use crate::machine::{Machine, Place, Variable};
use crate::memory::{IndexedMemory, Stack, host_is_full, topmost, zeroed};
use crate::stepping::Core;
use crate::stop::{Stop, Trap};

/// A run between two calls of [`Machine::run`].
pub(super) struct Interpreter<'a> {
    loaded: &'a Loaded,
    variables: Vec<i32>,
    memory: IndexedMemory,
    /// The operand stack, of which the first `height` slots are in use.
    slots: Vec<i64>,
    height: usize,
    /// The index of the instruction that runs next.
    next: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Result<Interpreter<'a>, Stop> {
        loaded.check_variables()?;
        let variables = zeroed(loaded.program.variables as usize).ok_or_else(host_is_full)?;
        let memory = IndexedMemory::new(&loaded.limits);
        Ok(Interpreter { loaded, variables, memory, slots: Vec::new(), height: 0, next: 0 })
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        let Interpreter { loaded, slots, height, variables, memory, next } = self;
        let (code, stack) = (&loaded.program.code[..], Stack { slots, height: *height });
        let (core, result) =
            Running { loaded, code, stack, variables, memory, next: *next }.run(io, budget);
        (*height, *next) = (core.stack.height, core.next);
        result
    }

    fn position(&self) -> CodeAddress {
        CodeAddress::new(0, self.next)
    }

    fn call_depth(&self) -> usize {
        0
    }

    fn call_stack(&self) -> Vec<CodeAddress> {
        vec![self.position()]
    }

    fn operands(&self, most: usize) -> Vec<i64> {
        topmost(&self.slots[..self.height], most)
    }

    fn variables(&self, _frame: usize) -> Vec<Variable> {
        Variable::numbered(self.variables.iter().map(|&value| value.into()), Place::Global)
            .collect()
    }

    fn memory(&self, address: i64) -> Option<i64> {
        self.memory.load(address).ok().map(i64::from)
    }
}

/// The same state during a call, as a local value that can live in the host's registers.
struct Running<'a, 'r> {
    loaded: &'a Loaded,
    code: &'a [Instruction],
    stack: Stack<'r, i64>,
    variables: &'r mut [i32],
    memory: &'r mut IndexedMemory,
    next: usize,
}

impl<'a> Core<'a> for Running<'a, '_> {
    type Instruction = Instruction;

    #[inline(always)]
    fn fetch(&self) -> Option<&'a Instruction> {
        self.code.get(self.next)
    }

    #[inline(always)]
    fn end(&self) -> Stop {
        end_of_code()
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        self.next = self.perform(instruction, self.next, io)?;
        Ok(())
    }
}

impl Running<'_, '_> {
    /// Gives the index of the instruction that comes after this one, which is at `index`.
    #[inline(always)]
    fn perform(
        &mut self,
        instruction: &Instruction,
        index: usize,
        io: &mut Io<'_>,
    ) -> Result<usize, Trap> {
        use Instruction::*;
        match *instruction {
            Nop => {}
            DStore(value) => self.stack.push(value.into()),
            DLoad(variable) => {
                let value = *self.variable(variable)?;
                self.stack.push(value.into());
            }
            DWrite(variable) => {
                let [value] = self.stack.top()?;
                *self.variable(variable)? = value as i32;
                self.stack.discard(1);
            }
            Eval(code) => match Operator::from_code(code)
                .ok_or_else(|| unknown("`eval` code", code))?
            {
                Operator::Branch => {
                    let [bottom, then, top] = self.stack.top()?;
                    let (condition, other) =
                        if self.loaded.condition_is_on_top { (top, bottom) } else { (bottom, top) };
                    let address = if condition != 0 { then } else { other };
                    return self.jump(address as u32, 3);
                }
                operator => operators::apply(operator, &mut self.stack)?,
            },
            Jump(address) => return self.jump(address, 0),
            AddS | SubS | MulS | DivS | LtS | LeS | EqS => {
                let operator = instruction.single_operator().expect("it works on singles");
                self.stack.apply(|[a, b]| Ok(operator.apply(a as i32, b as i32).into()))?;
            }
            MLoad => {
                let value = self.memory.load(self.stack.pop()?)?;
                self.stack.push(value.into());
            }
            MStore => {
                let [address, value] = self.stack.top()?;
                self.memory.store(address, value as i32)?;
                self.stack.discard(2);
            }
            GetI | GetC | GetB => self.stack.push(host::execute(*instruction, io, 0)?),
            PutI | PutC | PutB | Exit => _ = host::execute(*instruction, io, self.stack.pop()?)?,
            Raw(opcode, _) => return Err(unknown("opcode", opcode).into()),
        }
        Ok(index + 1)
    }

    #[inline(always)]
    fn variable(&mut self, variable: u32) -> Result<&mut i32, Trap> {
        let count = self.variables.len();
        Ok(self.variables.get_mut(variable as usize).ok_or_else(|| no_variable(variable, count))?)
    }

    /// Pops the jump's operands, and gives the index that it goes to. A stack can grow without
    /// bound only by jumping, so this is where its limit is checked.
    #[inline(always)]
    fn jump(&mut self, address: u32, operands: usize) -> Result<usize, Trap> {
        if self.stack.height - operands > self.loaded.stack.slots {
            return Err(self.loaded.stack.overflow().into());
        }
        let index = destination(address, self.loaded.program.code.len())?;
        self.stack.discard(operands);
        Ok(index)
    }
}
