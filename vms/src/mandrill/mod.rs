//! The Mandrill VM: 32-bit variables, a 64-bit operand stack, and jumps but no calls.

mod check;
mod host;
mod interpreter;
mod lift;
mod survey;

use toolkit_formats::mandrill::{self, HALT, INSTRUCTION_BYTES, Instruction, Operator, Program};
use toolkit_formats::{CodeAddress, LoadError};

use crate::memory::StackSize;
use crate::native::Liftable;
use crate::{Config, Executable, FaultKind, JumpOrder, Limits, Machine, Stop, Vm, Warning};

pub static VM: Vm = Vm { format: &mandrill::FORMAT, load };

struct Loaded {
    program: Program,
    condition_is_on_top: bool,
    /// Checked at each jump: between two jumps the stack grows by no more than the code is long.
    stack: StackSize,
    limits: Limits,
}

fn load(bytes: &[u8], config: &Config) -> Result<Box<dyn Executable>, LoadError> {
    let program = mandrill::decode(bytes)?;
    if !config.extended {
        program.check_stock()?;
    }
    let condition_is_on_top = match config.quirks.jump_order {
        JumpOrder::Auto => !looks_like_condbottom(&program.code),
        order => order == JumpOrder::CondTop,
    };
    let stack = StackSize::new(&config.limits, 8, None);
    Ok(Box::new(Loaded { program, condition_is_on_top, stack, limits: config.limits }))
}

/// The header does not give the order. With the condition at the bottom, every conditional jump
/// directly follows its two targets. One that follows `dstore 1` means the same in either order.
fn looks_like_condbottom(code: &[Instruction]) -> bool {
    use Instruction::DStore;
    let is_target =
        |value: i32| value as u32 == HALT || destination(value as u32, code.len()).is_ok();
    let jumps = (0..code.len()).filter(|&index| code[index] == Operator::Branch.eval());
    let mut telling = jumps
        .map(|index| &code[..index])
        .filter(|before| !before.ends_with(&[DStore(1)]))
        .peekable();
    telling.peek().is_some()
        && telling.all(|before| {
            matches!(*before, [.., DStore(then), DStore(other)]
                if is_target(then) && is_target(other) && other != 0)
        })
}

/// The index of the instruction at a code address.
#[inline]
fn destination(address: u32, instructions: usize) -> Result<usize, Stop> {
    let index = (address / INSTRUCTION_BYTES) as usize;
    if address.is_multiple_of(INSTRUCTION_BYTES) && index < instructions {
        return Ok(index);
    }
    Err(no_destination(address))
}

#[cold]
fn no_destination(address: u32) -> Stop {
    let cause = match address {
        HALT => return Stop::Exit(0),
        _ if address.is_multiple_of(INSTRUCTION_BYTES) => "is past the end of the code",
        _ => "is not a multiple of 8",
    };
    FaultKind::BadJump.stop(format_args!("the jump goes to address {address}, which {cause}"))
}

#[cold]
fn end_of_code() -> Stop {
    FaultKind::RanOffEnd.stop("control ran past the last instruction; halt with `jump 0xFFFFFFFF`")
}

impl Loaded {
    fn check_variables(&self) -> Result<(), Stop> {
        let (variables, limit) = (self.program.variables, self.limits.memory_bytes);
        if u64::from(variables) * 4 > limit {
            return Err(Stop::memory_limit(
                format_args!("the header's {variables} variables"),
                limit,
            ));
        }
        Ok(())
    }
}

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)?))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    fn liftable(&self) -> Option<&dyn Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        let instruction = self.program.code.get(index as usize).filter(|_| function == 0)?;
        Some(match *instruction {
            Instruction::Eval(code) if let Some(operator) = Operator::from_code(code) => {
                format!("eval {}", operator.name())
            }
            Instruction::Jump(HALT) => "jump halt".to_owned(),
            _ => instruction.to_string(),
        })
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
