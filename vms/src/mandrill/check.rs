//! The mistakes that compilers for the Mandrill VM commonly make.
//!
//! Along each path it keeps the constants on the operand stack, since the targets of a conditional
//! jump are among them.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill::{Instruction, Operator};

use super::faults::{destination, end_of_code, no_variable, unknown};
use super::loaded::Loaded;
use super::survey::Survey;
use crate::check::{Check, Findings, Next, State, merge_slots, message_of, take};
use crate::stop::Stop;
use crate::warning::Warning;

pub(super) fn check(loaded: &Loaded) -> Vec<Warning> {
    let mut findings = Findings::for_size(loaded.program.code.len());
    // Paths are not followed through a computed jump, so look at each instruction alone too.
    for (index, &instruction) in loaded.program.code.iter().enumerate() {
        if let Some(message) = check_operand(loaded, instruction).err().and_then(message_of) {
            findings.add(0, index, message);
        }
    }
    findings.follow(&Checker { loaded, survey: Survey::new(loaded) }, 0, 0, Path(Vec::new()));
    findings.finish()
}

fn check_operand(loaded: &Loaded, instruction: Instruction) -> Result<(), Stop> {
    use Instruction::*;
    let variables = loaded.program.variables;
    match instruction {
        DLoad(variable) | DWrite(variable) if variable >= variables => {
            Err(no_variable(variable, variables as usize))
        }
        Eval(code) if Operator::from_code(code).is_none() => Err(unknown("`eval` code", code)),
        Raw(opcode, _) => Err(unknown("opcode", opcode)),
        Jump(address) => destination(address, loaded.program.code.len()).map(drop),
        _ => Ok(()),
    }
}

struct Checker<'a> {
    loaded: &'a Loaded,
    survey: Survey,
}

/// The operand stack, with the values that are constants.
#[derive(Clone)]
struct Path(Vec<Option<i32>>);

impl State for Path {
    fn height(&self) -> usize {
        self.0.len()
    }

    fn size(&self) -> usize {
        self.0.len()
    }

    fn merge(&mut self, other: &Path) -> bool {
        merge_slots(&mut self.0, &other.0, None)
    }
}

impl Check for Checker<'_> {
    type State = Path;

    fn step(
        &self,
        index: usize,
        Path(stack): &mut Path,
        warning: &mut Option<String>,
    ) -> Result<Next, String> {
        let code = &self.loaded.program.code;
        let instruction =
            *code.get(index).ok_or_else(|| message_of(end_of_code()).unwrap_or_default())?;
        let mut target = |address: Option<i32>| {
            match destination(address? as u32, code.len()) {
                Ok(index) => Some(index),
                Err(stop) => {
                    // A jump to the halting address stops too, and is no mistake.
                    if let Some(message) = message_of(stop) {
                        *warning = Some(message);
                    }
                    None
                }
            }
        };
        match instruction {
            Instruction::Jump(address) => {
                return Ok(Next::jump(target(Some(address as i32)), false));
            }
            _ if check_operand(self.loaded, instruction).is_err() => return Ok(Next::NOWHERE),
            _ if instruction == Operator::Branch.eval() => {
                let slots = take(stack, 3)?;
                let (condition, other) =
                    if self.loaded.condition_is_on_top { (2, 0) } else { (0, 2) };
                let jumps = match slots[condition] {
                    Some(0) => [slots[other], None],
                    Some(_) => [slots[1], None],
                    None => [slots[1], slots[other]],
                };
                return Ok(Next { falls_through: false, jumps: jumps.map(target) });
            }
            Instruction::DStore(value) => stack.push(Some(value)),
            _ => {
                let spec = instruction.spec();
                let operands = take(stack, spec.pops.into())?;
                // Dividing by zero is the only way that the VM has to fail on purpose.
                if instruction == Instruction::Exit
                    || (instruction == Operator::Div.eval() && operands[1] == Some(0))
                {
                    return Ok(Next::NOWHERE);
                }
                stack.extend((0..spec.pushes).map(|_| None));
            }
        }
        Ok(Next::ON)
    }

    fn is_target(&self, index: usize) -> bool {
        self.survey.is_target(index)
    }

    /// Where there are computed jumps, a jump may be a call, and those come at any height.
    fn allows_any_height(&self, index: usize) -> bool {
        use Instruction::*;
        const LOOK_AHEAD: usize = 32;
        let rest = self.loaded.program.code[index..].windows(2).take(LOOK_AHEAD);
        let mut run = rest
            .take_while(|pair| !matches!(pair[0], Jump(_)) && pair[0] != Operator::Branch.eval());
        self.survey.has_computed_jumps
            || run.any(|pair| pair == [DStore(0), Operator::Div.eval()] || pair[1] == Exit)
    }
}
