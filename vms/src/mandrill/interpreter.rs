//! The definition of the Mandrill VM.

use toolkit_formats::CodeAddress;
use toolkit_formats::mandrill::{Instruction, Operator};

use super::host::serve;
use super::{Loaded, destination, end_of_code};
use crate::memory::{Cells, Stack, host_is_full, zeroed};
use crate::{FaultKind, Io, Machine, Place, Stop, Variable};

pub(super) struct Interpreter<'a> {
    loaded: &'a Loaded,
    variables: Vec<i32>,
    cells: Cells,
    stack: Stack<i64>,
    next: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Result<Interpreter<'a>, Stop> {
        loaded.check_variables()?;
        let variables = zeroed(loaded.program.variables as usize).ok_or_else(host_is_full)?;
        let (cells, stack) = (Cells::new(&loaded.limits), Stack::default());
        Ok(Interpreter { loaded, variables, cells, stack, next: 0 })
    }

    /// Gives the index of the instruction that comes after this one, which is at `index`.
    #[inline(always)]
    fn execute(
        &mut self,
        instruction: Instruction,
        index: usize,
        io: &mut Io<'_>,
    ) -> Result<usize, Stop> {
        use Instruction::*;
        match instruction {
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
                Operator::Add => self.compute(i64::wrapping_add)?,
                Operator::Sub => self.compute(i64::wrapping_sub)?,
                Operator::Mul => self.compute(i64::wrapping_mul)?,
                Operator::Div => self.divide(i64::wrapping_div)?,
                Operator::Rem => self.divide(i64::wrapping_rem)?,
                Operator::Gt => self.compute(|a, b| a > b)?,
                Operator::Lt => self.compute(|a, b| a < b)?,
                Operator::Ge => self.compute(|a, b| a >= b)?,
                Operator::Le => self.compute(|a, b| a <= b)?,
                Operator::Eq => self.compute(|a, b| a == b)?,
                Operator::Ne => self.compute(|a, b| a != b)?,
                Operator::Branch => {
                    let [bottom, then, top] = self.stack.top()?;
                    let (condition, other) =
                        if self.loaded.condition_is_on_top { (top, bottom) } else { (bottom, top) };
                    return self.jump(if condition != 0 { then } else { other } as u32, 3);
                }
            },
            Jump(address) => return self.jump(address, 0),
            MLoad => self.stack.apply(|[address]| Ok(self.cells.load(address)?.into()))?,
            MStore => {
                let [address, value] = self.stack.top()?;
                self.cells.store(address, value as i32)?;
                self.stack.discard(2);
            }
            GetI | GetC | GetB => self.stack.push(serve(instruction, io, 0)?),
            PutI | PutC | PutB | Exit => _ = serve(instruction, io, self.stack.pop()?)?,
            Raw(opcode, _) => return Err(unknown("opcode", opcode)),
        }
        Ok(index + 1)
    }

    #[inline(always)]
    fn variable(&mut self, variable: u32) -> Result<&mut i32, Stop> {
        let count = self.variables.len();
        self.variables.get_mut(variable as usize).ok_or_else(|| no_variable(variable, count))
    }

    #[inline(always)]
    fn compute<T: Into<i64>>(&mut self, operation: impl FnOnce(i64, i64) -> T) -> Result<(), Stop> {
        self.stack.apply(|[a, b]| Ok(operation(a, b).into()))
    }

    #[inline(always)]
    fn divide(&mut self, operation: impl FnOnce(i64, i64) -> i64) -> Result<(), Stop> {
        self.stack
            .apply(|[a, b]| if b == 0 { Err(Stop::divide_by_zero()) } else { Ok(operation(a, b)) })
    }

    #[inline(always)]
    fn jump(&mut self, address: u32, operands: usize) -> Result<usize, Stop> {
        if self.stack.0.len() - operands > self.loaded.stack.slots {
            return Err(self.loaded.stack.overflow());
        }
        let index = destination(address, self.loaded.program.code.len())?;
        self.stack.discard(operands);
        Ok(index)
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        let (code, mut index, mut left) = (&self.loaded.program.code[..], self.next, *budget);
        let result = loop {
            let Some(&instruction) = code.get(index) else { break Err(end_of_code()) };
            if left == 0 {
                break Ok(());
            }
            left -= 1;
            match self.execute(instruction, index, io) {
                Ok(next) => index = next,
                Err(stop) => break Err(stop),
            }
        };
        (self.next, *budget) = (index, left);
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
        self.stack.above(0, most)
    }

    fn variables(&self, _frame: usize) -> Vec<Variable> {
        Variable::numbered(self.variables.iter().map(|&value| value.into()), Place::Global)
            .collect()
    }

    fn memory(&self, address: i64) -> Option<i64> {
        self.cells.load(address).ok().map(i64::from)
    }
}

#[cold]
fn unknown(what: &str, code: u32) -> Stop {
    FaultKind::BadInstruction.stop(format_args!("the {what} {code:#x} is unknown"))
}

#[cold]
fn no_variable(variable: u32, count: usize) -> Stop {
    let message =
        format_args!("there is no variable {variable}: the header's data size gives {count}");
    FaultKind::BadOperand.stop(message)
}
