//! The loop that runs shortcuts, until it meets a case that only the interpreter handles.
//!
//! ```text
//! Add { to, left, right }    =>    stack[to] = stack[left] + stack[right]    if both are numbers
//!                                  leave the loop, with nothing changed      otherwise
//! ```
//!
//! This is a fast path with guards. Each `?` below is a guard, and comes before the shortcut's
//! first visible effect, so the interpreter can run the same instruction from its beginning.

use toolkit_formats::stvc::BinaryOp;

use super::frame::CallerFrame;
use super::operators::{on_ints, on_one, on_promoted};
use super::shortcuts::{Branch, Operands, Shortcut, Slot};
use super::state::Interpreter;
use super::value::Value;

/// The parts of the machine that shortcuts use, apart so that they can stay in registers.
struct Registers<'a> {
    stack: &'a mut [Value],
    base: u32,
    top: u32,
    next: u32,
    budget: u64,
}

impl Registers<'_> {
    #[inline(always)]
    fn index(&self, slot: Slot) -> u32 {
        slot.index.wrapping_add(self.base & slot.base_mask)
    }

    /// Possibly an empty slot's content, which is no number and no sequence.
    #[inline(always)]
    fn peek(&self, slot: Slot) -> Option<Value> {
        self.stack.get(self.index(slot) as usize).copied()
    }

    #[inline(always)]
    fn read(&self, slot: Slot) -> Option<Value> {
        self.peek(slot).filter(|value| value.is_set())
    }

    /// Declines a slot for which only the interpreter knows what a write means.
    #[inline(always)]
    fn store(&mut self, index: u32, value: Value) -> Option<()> {
        self.stack
            .get_mut(index as usize)
            .filter(|old| **old != Value::ABSENT)
            .map(|old| *old = value)
    }

    /// Gives the next position.
    #[inline(always)]
    fn assign(&mut self, to: Slot, value: Value) -> Option<u32> {
        self.store(self.index(to), value).map(|()| self.next.wrapping_add(1))
    }

    /// Assigns the result, and gives it too. Ints have a path of their own all the way.
    #[inline(always)]
    fn compute(&mut self, op: BinaryOp, operands: &Operands) -> Option<Value> {
        let (left, right, to) =
            (self.peek(operands.left)?, self.peek(operands.right)?, self.index(operands.to));
        let mut store = |result| self.store(to, result).map(|()| result);
        match left.as_ints(right) {
            Some((left, right)) => store(Value::int(on_ints(op, left, right)?)),
            None => store(on_promoted(op, left, right)?),
        }
    }

    #[inline(always)]
    fn binary(&mut self, op: BinaryOp, operands: &Operands) -> Option<u32> {
        self.compute(op, operands).map(|_| self.next.wrapping_add(1))
    }

    /// A comparison and the `if` after it, which are two steps.
    #[inline(always)]
    fn branch(&mut self, op: BinaryOp, Branch { compare, target }: &Branch) -> Option<u32> {
        let result = self.compute(op, compare)?;
        self.budget -= 1;
        Some(if result == Value::int(0) { self.next.wrapping_add(2) } else { taken(*target) })
    }

    #[inline(always)]
    fn element(&self, operands: &Operands) -> Option<(u32, usize)> {
        Some((
            self.peek(operands.left)?.as_sequence()?,
            self.peek(operands.right)?.as_int()? as usize,
        ))
    }
}

/// Keeps a guest's branch a branch of the host, which is predicted, and not a conditional move,
/// which would make the next instruction wait for the comparison.
#[inline(always)]
fn taken(target: u32) -> u32 {
    std::hint::black_box(());
    target
}

impl Interpreter<'_> {
    /// Runs until no shortcut applies, and gives what is left of the budget.
    #[inline(never)]
    pub(super) fn take_shortcuts(&mut self, budget: u64) -> u64 {
        let Interpreter { loaded, stack, frames, heap, .. } = self;
        let (code, all_arguments, bodies) =
            (&loaded.shortcuts.code[..], &loaded.shortcuts.arguments, &loaded.linked.bodies);
        let (base, top, next) = (self.base as u32, self.top as u32, self.next as u32);
        let mut at = Registers { stack, base, top, next, budget };
        // The interpreter grows the list of frames, and checks the limits as it does.
        let most_frames = frames.capacity().min(loaded.call_depth as usize);
        let mut step = |at: &mut Registers<'_>| match code.get(at.next as usize)? {
            Shortcut::None => None,
            Shortcut::Skip => Some(at.next + 1),
            Shortcut::Copy { to, value } => at.assign(*to, at.read(*value)?),
            Shortcut::Define { name } => {
                *at.stack.get_mut(at.index(*name) as usize)? = Value::NULL;
                Some(at.next + 1)
            }
            Shortcut::Unary { to, op, value } => at.assign(*to, on_one(*op, at.peek(*value)?)?),
            Shortcut::Add(operands) => at.binary(BinaryOp::Add, operands),
            Shortcut::Sub(operands) => at.binary(BinaryOp::Sub, operands),
            Shortcut::Mul(operands) => at.binary(BinaryOp::Mul, operands),
            Shortcut::BitAnd(operands) => at.binary(BinaryOp::BitAnd, operands),
            Shortcut::Binary(op, operands) => at.binary(*op, operands),
            Shortcut::IfLess(branch) => at.branch(BinaryOp::Less, branch),
            Shortcut::IfLessEqual(branch) => at.branch(BinaryOp::LessEqual, branch),
            Shortcut::IfEqual(branch) => at.branch(BinaryOp::Equal, branch),
            Shortcut::IfNotEqual(branch) => at.branch(BinaryOp::NotEqual, branch),
            Shortcut::GetElement(operands) => {
                let (sequence, index) = at.element(operands)?;
                at.assign(operands.to, *heap.records[sequence].get(index)?)
            }
            Shortcut::SetElement(operands) => {
                let (sequence, index) = at.element(operands)?;
                *heap.records[sequence].get_mut(index)? = at.read(operands.to)?;
                Some(at.next + 1)
            }
            Shortcut::Goto { target } => Some(*target),
            Shortcut::If { condition, target } => {
                Some(if at.peek(*condition)?.as_int()? == 0 { at.next + 1 } else { taken(*target) })
            }
            Shortcut::Call { to, function, arguments } => {
                let body = bodies.get(at.peek(*function)?.as_function()? as usize)?;
                let arguments =
                    all_arguments.get(arguments.start as usize..arguments.end as usize)?;
                if arguments.len() != body.arity || frames.len() >= most_frames {
                    return None;
                }
                let base = at.top as usize;
                at.stack.get_mut(base..base + body.slots.len())?.copy_from_slice(&body.slots);
                for (slot, &argument) in (base..).zip(arguments) {
                    *at.stack.get_mut(slot)? = at.read(argument)?;
                }
                frames.push(CallerFrame {
                    call: at.next,
                    base: at.base,
                    top: at.top,
                    result: at.index(*to),
                    held: Value::NULL,
                });
                (at.base, at.top) = (at.top, at.top + body.slots.len() as u32);
                Some(body.start as u32)
            }
            Shortcut::Return { value } => {
                let frame = *frames.last()?;
                at.store(frame.result, at.read(*value)?)?;
                frames.pop();
                (at.base, at.top) = (frame.base, frame.top);
                Some(frame.call + 1)
            }
        };
        // No shortcut stands for more than two instructions.
        while at.budget >= 2
            && let Some(next) = step(&mut at)
        {
            at.next = next;
            at.budget -= 1;
        }
        let Registers { base, top, next, budget, .. } = at;
        (self.base, self.top, self.next) = (base as usize, top as usize, next as usize);
        budget
    }
}
