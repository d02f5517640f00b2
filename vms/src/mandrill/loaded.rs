//! A Mandrill program made ready to run, with the operand order of its conditional jumps settled.

use toolkit_formats::LoadError;
use toolkit_formats::mandrill::{self, HALT, Instruction, Operator, Program};

use super::faults::destination;
use super::quirks::{JumpOrder, MandrillQuirks};
use crate::limits::Limits;
use crate::memory::StackSize;
use crate::stop::Stop;

pub(crate) struct Loaded {
    pub(super) program: Program,
    pub(super) condition_is_on_top: bool,
    /// Checked at each jump: between two jumps the stack grows by no more than the code is long.
    pub(super) stack: StackSize,
    pub(super) limits: Limits,
}

impl Loaded {
    pub fn new(
        bytes: &[u8],
        limits: Limits,
        extended: bool,
        quirks: MandrillQuirks,
    ) -> Result<Loaded, LoadError> {
        let program = mandrill::decode(bytes)?;
        if !extended {
            program.check_stock()?;
        }
        let condition_is_on_top = match quirks.jump_order {
            JumpOrder::Auto => !looks_like_condbottom(&program.code),
            order => order == JumpOrder::CondTop,
        };
        let stack = StackSize::new(&limits, 8, None);
        Ok(Loaded { program, condition_is_on_top, stack, limits })
    }

    /// Fails if the variables alone are beyond the memory limit.
    pub fn check_variables(&self) -> Result<(), Stop> {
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

/// The header does not give the order. With the condition at the bottom, every conditional jump
/// directly follows its two targets. One that follows `dstore 1` means the same in either order.
fn looks_like_condbottom(code: &[Instruction]) -> bool {
    use Instruction::DStore;
    let is_target =
        |value: i32| value as u32 == HALT || destination(value as u32, code.len()).is_ok();
    let mut has_evidence = false;
    for (index, &instruction) in code.iter().enumerate() {
        if instruction != Operator::Branch.eval() {
            continue;
        }
        match code[..index] {
            [.., DStore(1)] => {}
            [.., DStore(then), DStore(other)]
                if is_target(then) && is_target(other) && other != 0 =>
            {
                has_evidence = true;
            }
            _ => return false,
        }
    }
    has_evidence
}
