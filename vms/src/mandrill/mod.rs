//! The Mandrill VM: 32-bit variables, a 64-bit operand stack, and jumps but no calls.

mod check;
pub(crate) mod faults;
mod host;
mod interpreter;
#[cfg(feature = "native")]
pub(crate) mod lift;
mod loaded;
pub(crate) mod operators;
pub(crate) mod quirks;
#[cfg_attr(not(feature = "native"), expect(dead_code, reason = "part is for the lifter alone"))]
mod survey;

use toolkit_formats::CodeAddress;
use toolkit_formats::mandrill::{HALT, Instruction, Operator};

use crate::machine::{Executable, Machine};
use crate::stop::Stop;
use crate::warning::Warning;
pub(crate) use loaded::Loaded;

impl Executable for Loaded {
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop> {
        Ok(Box::new(interpreter::Interpreter::new(self)?))
    }

    fn check(&self) -> Vec<Warning> {
        check::check(self)
    }

    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        Some(self)
    }

    fn instruction(&self, CodeAddress { function, index }: CodeAddress) -> Option<String> {
        if function != 0 {
            return None;
        }
        let instruction = self.program.code.get(index as usize)?;
        Some(match *instruction {
            Instruction::Eval(code) if let Some(operator) = Operator::from_code(code) => {
                format!("eval {}", operator.name())
            }
            Instruction::Jump(HALT) => "jump halt".to_owned(),
            _ => instruction.to_string(),
        })
    }
}
