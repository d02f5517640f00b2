//! The fast loop. A shortcut does the common case of an instruction straight on its slots. In any
//! other case it changes nothing and leaves the instruction to the interpreter.

use std::ops::Range;

use toolkit_formats::stvc::{BinaryOp, Instruction, Operand, UnaryOp};

use super::calls::Frame;
use super::interpreter::Interpreter;
use super::link::{Body, Linked};
use super::operators::{on_ints, on_one, on_promoted};
use super::value::Value;

pub struct Shortcuts {
    /// One for each position in the linked code.
    code: Vec<Shortcut>,
    /// Those of all calls.
    arguments: Vec<Slot>,
}

/// Where a name most likely is: in the frame, or else at the bottom of the stack.
#[derive(Clone, Copy)]
struct Slot {
    index: u32,
    /// All ones for the frame, so that no branch is needed.
    base_mask: u32,
}

#[derive(Clone, Copy)]
struct Three {
    to: Slot,
    left: Slot,
    right: Slot,
}

/// A comparison is often followed by an `if` on its result, and then both are done at once.
#[derive(Clone, Copy)]
struct Branch {
    compare: Three,
    target: u32,
}

enum Shortcut {
    None,
    Skip,
    Copy {
        to: Slot,
        value: Slot,
    },
    Define {
        name: Slot,
    },
    Unary {
        to: Slot,
        op: UnaryOp,
        value: Slot,
    },
    Add(Three),
    Sub(Three),
    Mul(Three),
    BitAnd(Three),
    Binary(BinaryOp, Three),
    IfLess(Branch),
    IfLessEqual(Branch),
    IfEqual(Branch),
    IfNotEqual(Branch),
    GetElement(Three),
    /// `left[right] = to`.
    SetElement(Three),
    Goto {
        target: u32,
    },
    If {
        condition: Slot,
        target: u32,
    },
    Call {
        to: Slot,
        function: Slot,
        arguments: Range<u32>,
    },
    Return {
        value: Slot,
    },
}

impl Shortcuts {
    pub fn choose(linked: &Linked) -> Shortcuts {
        let mut shortcuts = Shortcuts { code: Vec::new(), arguments: Vec::new() };
        for body in &linked.bodies {
            let code = linked.code[body.start..].iter().map_while(Option::as_ref).zip(body.start..);
            for (instruction, position) in code.clone() {
                let shortcut = shortcuts.for_instruction(linked, body, instruction, position);
                shortcuts.code.push(shortcut);
            }
            shortcuts.code.push(Shortcut::None);
            // Guarded code is left by a jump or at its end, and the interpreter has to see that.
            if code.clone().any(|(instruction, _)| matches!(instruction, Instruction::Try { .. })) {
                for target in
                    code.filter_map(|(instruction, position)| instruction.target(position))
                {
                    shortcuts.code[target as usize] = Shortcut::None;
                }
            }
        }
        shortcuts
    }

    fn for_instruction(
        &mut self,
        linked: &Linked,
        body: &Body,
        instruction: &Instruction,
        position: usize,
    ) -> Shortcut {
        let slot = |operand: Operand| match linked.binding(operand) {
            binding if binding.prefers_global => Slot { index: binding.constant.0, base_mask: 0 },
            binding => Slot { index: binding.local.unwrap_or_default(), base_mask: u32::MAX },
        };
        let three = |to, left, right| Three { to: slot(to), left: slot(left), right: slot(right) };
        let target = instruction.target(position).unwrap_or_default() as u32;
        match *instruction {
            Instruction::Free { .. } => Shortcut::Skip,
            Instruction::Assign { to, value } => {
                Shortcut::Copy { to: slot(to), value: slot(value) }
            }
            Instruction::Def { name } if !body.has_scopes => Shortcut::Define { name: slot(name) },
            Instruction::Unary { to, op, value } => {
                Shortcut::Unary { to: slot(to), op, value: slot(value) }
            }
            Instruction::Binary { to, op, left, right } => {
                let branch = match &linked.code[position + 1] {
                    Some(next @ Instruction::If { condition, .. })
                        if *condition == to && !body.has_handlers =>
                    {
                        next.target(position + 1)
                    }
                    _ => None,
                };
                let (plain, swapped) = (three(to, left, right), three(to, right, left));
                match (op, branch.map(|target| target as u32)) {
                    (BinaryOp::Less, Some(target)) => {
                        Shortcut::IfLess(Branch { compare: plain, target })
                    }
                    (BinaryOp::Greater, Some(target)) => {
                        Shortcut::IfLess(Branch { compare: swapped, target })
                    }
                    (BinaryOp::LessEqual, Some(target)) => {
                        Shortcut::IfLessEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::GreaterEqual, Some(target)) => {
                        Shortcut::IfLessEqual(Branch { compare: swapped, target })
                    }
                    (BinaryOp::Equal, Some(target)) => {
                        Shortcut::IfEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::NotEqual, Some(target)) => {
                        Shortcut::IfNotEqual(Branch { compare: plain, target })
                    }
                    (BinaryOp::Add, _) => Shortcut::Add(plain),
                    (BinaryOp::Sub, _) => Shortcut::Sub(plain),
                    (BinaryOp::Mul, _) => Shortcut::Mul(plain),
                    (BinaryOp::BitAnd, _) => Shortcut::BitAnd(plain),
                    (BinaryOp::Index, _) => Shortcut::GetElement(plain),
                    _ => Shortcut::Binary(op, plain),
                }
            }
            Instruction::GetElement { to, sequence, index } => {
                Shortcut::GetElement(three(to, sequence, index))
            }
            Instruction::SetElement { sequence, index, value } => {
                Shortcut::SetElement(three(value, sequence, index))
            }
            Instruction::Goto { .. } => Shortcut::Goto { target },
            Instruction::If { condition, .. } => {
                Shortcut::If { condition: slot(condition), target }
            }
            Instruction::Call { to, function, ref arguments } => {
                let first = self.arguments.len() as u32;
                self.arguments.extend(arguments.iter().map(|&argument| slot(argument)));
                Shortcut::Call {
                    to: slot(to),
                    function: slot(function),
                    arguments: first..self.arguments.len() as u32,
                }
            }
            Instruction::Return { value } if !(body.has_scopes || body.has_handlers) => {
                Shortcut::Return { value: slot(value) }
            }
            _ => Shortcut::None,
        }
    }
}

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
    fn compute(&mut self, op: BinaryOp, three: &Three) -> Option<Value> {
        let (left, right, to) =
            (self.peek(three.left)?, self.peek(three.right)?, self.index(three.to));
        let mut store = |result| self.store(to, result).map(|()| result);
        match left.as_ints(right) {
            Some((left, right)) => store(Value::int(on_ints(op, left, right)?)),
            None => store(on_promoted(op, left, right)?),
        }
    }

    #[inline(always)]
    fn binary(&mut self, op: BinaryOp, three: &Three) -> Option<u32> {
        self.compute(op, three).map(|_| self.next.wrapping_add(1))
    }

    #[inline(always)]
    fn branch(&mut self, op: BinaryOp, Branch { compare, target }: &Branch) -> Option<u32> {
        let result = self.compute(op, compare)?;
        self.budget -= 1;
        Some(if result == Value::int(0) { self.next.wrapping_add(2) } else { taken(*target) })
    }

    #[inline(always)]
    fn element(&self, three: &Three) -> Option<(u32, usize)> {
        Some((self.peek(three.left)?.as_sequence()?, self.peek(three.right)?.as_int()? as usize))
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
        // The interpreter makes room for more frames, and checks the limits as it does.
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
            Shortcut::Add(three) => at.binary(BinaryOp::Add, three),
            Shortcut::Sub(three) => at.binary(BinaryOp::Sub, three),
            Shortcut::Mul(three) => at.binary(BinaryOp::Mul, three),
            Shortcut::BitAnd(three) => at.binary(BinaryOp::BitAnd, three),
            Shortcut::Binary(op, three) => at.binary(*op, three),
            Shortcut::IfLess(branch) => at.branch(BinaryOp::Less, branch),
            Shortcut::IfLessEqual(branch) => at.branch(BinaryOp::LessEqual, branch),
            Shortcut::IfEqual(branch) => at.branch(BinaryOp::Equal, branch),
            Shortcut::IfNotEqual(branch) => at.branch(BinaryOp::NotEqual, branch),
            Shortcut::GetElement(three) => {
                let (sequence, index) = at.element(three)?;
                at.assign(three.to, *heap.records[sequence].get(index)?)
            }
            Shortcut::SetElement(three) => {
                let (sequence, index) = at.element(three)?;
                *heap.records[sequence].get_mut(index)? = at.read(three.to)?;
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
                frames.push(Frame {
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
