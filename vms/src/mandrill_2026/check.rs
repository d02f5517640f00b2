//! The mistakes that compilers for the Mandrill VM of 2026 commonly make. The VM lets most of them
//! pass without a fault, so they show only as wrong output.
//!
//! Each function that the survey has found is followed on its own, with what is known of the
//! values on its part of the stack.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill_2026::{
    HALT, HEAP_START, INSTRUCTION_BYTES, Instruction, Operator, WORD_BYTES,
};
use toolkit_source::count;

use super::faults::{destination, negative_global, no_call};
use super::loaded::Loaded;
use super::survey::{Function, Survey};
use crate::check::{Check, Findings, Next, State, merge_slots, message_of, take};
use crate::mandrill::faults::{end_of_code, unknown};
use crate::stop::Stop;
use crate::warning::Warning;

pub(super) fn check(loaded: &Loaded) -> Vec<Warning> {
    let code = &loaded.program.code[..];
    let mut findings = Findings::for_size(code.len());
    if loaded.has_foreign_encoding {
        let message = "the course's simulator reads only UTF-8 with no byte order mark, and \
                       refuses this file";
        findings.add(0, 0, message.to_owned());
    }
    if let Some(survey) = &Survey::new(code) {
        for (number, &function) in survey.functions.iter().enumerate() {
            let checker = Checker { code, survey, function, is_call: number > 0 };
            let arguments = Slots(vec![Slot::Unknown; function.arguments]);
            findings.follow(&checker, 0, function.callee.start, arguments);
        }
    }
    findings.finish()
}

struct Checker<'a> {
    code: &'a [Instruction],
    survey: &'a Survey,
    function: Function,
    /// False for the code outside any function.
    is_call: bool,
}

/// What is known of one value.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Constant(i64),
    /// Straight from `daload`, and so never negative.
    Element,
    Unknown,
}

#[derive(Clone)]
struct Slots(Vec<Slot>);

impl State for Slots {
    fn merge(&mut self, other: &Slots) -> bool {
        merge_slots(&mut self.0, &other.0, Slot::Unknown)
    }

    fn size(&self) -> usize {
        self.height()
    }

    fn height(&self) -> usize {
        self.0.len()
    }
}

impl Check for Checker<'_> {
    type State = Slots;

    fn is_target(&self, index: usize) -> bool {
        self.survey.is_target(index)
    }

    /// Nothing minds what is left on the stack at the end.
    fn allows_any_height(&self, index: usize) -> bool {
        self.code[index] == Instruction::Jump(HALT)
    }

    fn step(
        &self,
        index: usize,
        Slots(stack): &mut Slots,
        warning: &mut Option<String>,
    ) -> Result<Next, String> {
        use Instruction::*;
        let Some(&instruction) = self.code.get(index) else { return Err(words(end_of_code())) };
        match instruction {
            DStore(value) => stack.push(Slot::Constant(value)),
            DLoad(global @ ..0) | DWrite(global @ ..0) => {
                return Err(words(negative_global(global)));
            }
            Eval(code) if Operator::from_code(code).is_none() => {
                return Err(words(unknown("`eval` code", code)));
            }
            Jump(address) => return Ok(Next::jump(self.target(address, warning), false)),
            Instruction::BRANCH => return self.branch(stack, warning),
            Jal(address) => return self.call(address, stack, warning),
            Ret => return self.leave(stack.len()),
            _ => {
                let spec = instruction.spec();
                let Some(operands) = self.take(stack, spec.pops.into())? else {
                    return Ok(Next::NOWHERE);
                };
                // Dividing by zero is how a compiler makes the VM fail on purpose.
                if instruction == Instruction::eval(Operator::Div)
                    && operands[1] == Slot::Constant(0)
                {
                    return Ok(Next::NOWHERE);
                }
                *warning = self.slip(instruction, &operands);
                let result = if instruction == DALoad { Slot::Element } else { Slot::Unknown };
                stack.resize(stack.len() + usize::from(spec.pushes), result);
            }
        }
        Ok(Next::ON)
    }
}

impl Checker<'_> {
    /// `None` if a function reaches for more of its caller's values than it was seen to take at
    /// its start. That may be right, so the path is dropped without a word.
    fn take(&self, stack: &mut Vec<Slot>, wanted: usize) -> Result<Option<Vec<Slot>>, String> {
        if self.is_call && stack.len() < wanted { Ok(None) } else { take(stack, wanted).map(Some) }
    }

    /// What is wrong with an instruction that the VM runs all the same.
    fn slip(&self, instruction: Instruction, operands: &[Slot]) -> Option<String> {
        use Instruction::*;
        let frame_words = self.function.callee.frame_words;
        match (instruction, operands) {
            (DLLoad(_) | DLWrite(_), _) if !self.is_call => Some(
                "there is no frame before the first `jal`, so a local reads as 0 and a write to it \
                 is lost"
                    .to_owned(),
            ),
            (DLLoad(local) | DLWrite(local), _) if local as usize >= frame_words => Some(format!(
                "local {local} is outside the frame of {}; `jal` takes its size in bytes, 4 for \
                 each local",
                count(frame_words, "word")
            )),
            (DAWrite, &[_, Slot::Constant(address)]) if address < HEAP_START => Some(format!(
                "the address {address} is below the heap, so the write is lost; push the value \
                 first, and the address last"
            )),
            (Malloc, &[Slot::Constant(bytes @ 1..)]) if bytes % WORD_BYTES != 0 => Some(format!(
                "the size {bytes} is not a multiple of 4; `malloc` takes bytes, 4 for each element"
            )),
            (Eval(code), &[Slot::Element, Slot::Constant(constant)])
                if needs_sign(code, constant) =>
            {
                Some(
                    "`daload` never gives a negative number; pass the element through `dwrite` \
                     and `dload` to get its sign back"
                        .to_owned(),
                )
            }
            _ => None,
        }
    }

    /// The instruction at a code address, if it is one to follow.
    fn target(&self, address: i64, warning: &mut Option<String>) -> Option<usize> {
        match destination(address, self.code.len()) {
            Ok(_) if address == -1 => {
                *warning = Some("address -1 is the first instruction; halt with 4294967295".into());
            }
            Ok(index) if address % INSTRUCTION_BYTES != 0 => {
                *warning = Some(format!(
                    "the address {address} is not a multiple of 8, and means instruction {index}"
                ));
            }
            Ok(index) => return Some(index),
            Err(Stop::Exit(_)) => {}
            Err(stop) => *warning = message_of(stop),
        }
        None
    }

    fn branch(&self, stack: &mut Vec<Slot>, warning: &mut Option<String>) -> Result<Next, String> {
        let Some(&[other, then, condition]) = self.take(stack, 3)?.as_deref() else {
            return Ok(Next::NOWHERE);
        };
        let reachable = match (other, then, condition) {
            (Slot::Unknown | Slot::Element, Slot::Constant(_), Slot::Constant(top @ 1..))
                if top % INSTRUCTION_BYTES == 0 =>
            {
                return Err("the condition seems to lie under the targets; push the `else` \
                            address, the `then` address, and the condition last"
                    .to_owned());
            }
            (_, _, Slot::Constant(0)) => [other, Slot::Unknown],
            (_, _, Slot::Constant(_)) => [then, Slot::Unknown],
            _ => [then, other],
        };
        let jumps = reachable.map(|slot| match slot {
            Slot::Constant(address) => self.target(address, warning),
            Slot::Element | Slot::Unknown => None,
        });
        Ok(Next { falls_through: false, jumps })
    }

    fn call(
        &self,
        address: i64,
        stack: &mut Vec<Slot>,
        warning: &mut Option<String>,
    ) -> Result<Next, String> {
        let size = self.take(stack, 1)?;
        let (Some(start), Some(&[Slot::Constant(bytes)])) =
            (self.target(address, warning), size.as_deref())
        else {
            return Ok(Next::NOWHERE);
        };
        let Some(number) = self.survey.find(start, bytes) else { return Ok(Next::NOWHERE) };
        let Function { arguments, results, .. } = self.survey.functions[number];
        let too_few = |_| {
            let wanted = count(arguments, "argument");
            format!("the function takes {wanted}; push those first, and then the frame's size")
        };
        match (self.take(stack, arguments).map_err(too_few)?, results) {
            (Some(_), Some(results)) => {
                stack.resize(stack.len() + results, Slot::Unknown);
                Ok(Next::ON)
            }
            _ => Ok(Next::NOWHERE),
        }
    }

    fn leave(&self, height: usize) -> Result<Next, String> {
        match self.function.results {
            _ if !self.is_call => Err(words(no_call())),
            Some(results) if results != height => Err(format!(
                "this `ret` leaves {} on the stack, and another of the function leaves {results}",
                count(height, "value")
            )),
            _ => Ok(Next::NOWHERE),
        }
    }
}

/// Whether a comparison with this constant has one answer for every number that is not negative.
fn needs_sign(code: u32, constant: i64) -> bool {
    match Operator::from_code(code) {
        Some(Operator::Lt | Operator::Ge) => constant <= 0,
        Some(Operator::Gt | Operator::Le | Operator::Eq | Operator::Ne) => constant < 0,
        _ => false,
    }
}

fn words(fault: Stop) -> String {
    message_of(fault).unwrap_or_default()
}
