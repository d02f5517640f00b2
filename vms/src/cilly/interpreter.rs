//! The definition of the cilly VM.

use toolkit_formats::CodeAddress;
use toolkit_formats::cilly::Instruction;

use super::faults::{division_overflow, no_caller, no_closures};
use super::host;
use super::loaded::Loaded;
use super::scopes::Scopes;
use super::shortcuts::Shortcuts;
use super::window::WINDOW;
use crate::io::Io;
use crate::machine::{Machine, Place, Variable};
use crate::memory::{IndexedMemory, SPARE_SLOTS, Stack, to_index, topmost};
use crate::stepping::Core;
use crate::stop::{FaultKind, Stop, Trap};

/// A run between two calls of [`Machine::run`].
pub(super) struct Interpreter<'a> {
    loaded: &'a Loaded,
    /// The operand stack, of which the first `height` slots are in use.
    slots: Vec<i32>,
    height: usize,
    scopes: Scopes,
    /// The PC stack.
    returns: Vec<Return>,
    memory: IndexedMemory,
    /// The index of the instruction that runs next.
    next: usize,
    shortcuts: Shortcuts<'a>,
}

/// An entry of the PC stack.
struct Return {
    index: usize,
    /// The heights of the scope stack and the operand stack just after the entry was pushed.
    scopes: usize,
    operands: usize,
    /// How many times `EnterScope` has run since.
    entered: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Interpreter<'a> {
        let (scopes, memory) =
            (Scopes::new(loaded.limits.memory_bytes), IndexedMemory::new(&loaded.limits));
        Interpreter {
            loaded,
            slots: vec![0; WINDOW + SPARE_SLOTS],
            height: 0,
            scopes,
            returns: Vec::new(),
            memory,
            next: 0,
            shortcuts: Shortcuts::new(&loaded.program.code, loaded.quirks),
        }
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        let Interpreter { loaded, slots, height, scopes, returns, memory, next, shortcuts } = self;
        let (code, stack) = (&loaded.program.code[..], Stack { slots, height: *height });
        let (core, result) =
            Running { loaded, code, stack, scopes, returns, memory, shortcuts, next: *next }
                .run(io, budget);
        (*height, *next) = (core.stack.height, core.next);
        result
    }

    fn position(&self) -> CodeAddress {
        CodeAddress::new(0, self.next.min(self.loaded.program.code.len()))
    }

    fn call_depth(&self) -> usize {
        self.returns.len()
    }

    fn call_stack(&self) -> Vec<CodeAddress> {
        let calls = self.returns.iter().rev().map(|entry| CodeAddress::new(0, entry.index - 1));
        std::iter::once(self.position()).chain(calls).collect()
    }

    fn operands(&self, most: usize) -> Vec<i64> {
        let first = self.returns.last().map_or(0, |entry| entry.operands);
        topmost(self.slots.get(first..self.height).unwrap_or_default(), most)
    }

    fn variables(&self, frame: usize) -> Vec<Variable> {
        // A frame's scopes run from the one that its call opened to the one that the next call did.
        let first_scope =
            |frame| self.returns.iter().rev().nth(frame).map(|it| it.scopes.saturating_sub(1));
        let height = self.scopes.height();
        let start = first_scope(frame).unwrap_or(1).max(1);
        let end = frame.checked_sub(1).and_then(first_scope).unwrap_or(height).min(height);
        let values = |scope| self.scopes.scope(scope).iter().map(|&value| i64::from(value));

        let mut variables = Vec::new();
        for (scope, depth) in (start..end).rev().zip(0..) {
            variables
                .extend(Variable::numbered(values(scope), |slot| Place::Scoped { depth, slot }));
        }
        if height > 0 {
            variables.extend(Variable::numbered(values(0), Place::Global));
        }
        variables
    }

    fn memory(&self, address: i64) -> Option<i64> {
        self.memory.load(address).ok().map(i64::from)
    }
}

/// The same state during a call, as a local value that can live in the host's registers.
struct Running<'a, 'r> {
    loaded: &'a Loaded,
    code: &'a [Instruction],
    stack: Stack<'r, i32>,
    scopes: &'r mut Scopes,
    returns: &'r mut Vec<Return>,
    memory: &'r mut IndexedMemory,
    shortcuts: &'r mut Shortcuts<'a>,
    next: usize,
}

impl<'a> Core<'a> for Running<'a, '_> {
    type Instruction = Instruction;

    #[inline(always)]
    fn fetch(&self) -> Option<&'a Instruction> {
        self.code.get(self.next)
    }

    /// There is no instruction for halting but to leave the code.
    #[inline(always)]
    fn end(&self) -> Stop {
        Stop::Exit(0)
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        self.next = self.perform(instruction, self.next, io)?;
        Ok(())
    }

    #[inline(always)]
    fn take_shortcuts(&mut self, budget: &mut u64) {
        if *budget > 1
            && self.shortcuts.starts_at(self.next)
            && let Some(scopes) = self.scopes.view()
        {
            let most_slots = self.loaded.stack.slots;
            self.next = self.shortcuts.take(self.next, &mut self.stack, most_slots, scopes, budget);
        }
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
            LoadConst(value) => self.stack.push(value),
            LoadTrue => self.stack.push(1),
            LoadFalse | LoadNull => self.stack.push(0),
            Pop => _ = self.stack.pop()?,

            LoadGlobal(slot) => self.stack.push(self.scopes.load(self.scopes.bottom(), slot)?),
            StoreGlobal(slot) => self.store(self.scopes.bottom(), slot)?,
            LoadVar(depth, slot) => self.stack.push(self.scopes.load(depth, slot)?),
            StoreVar(depth, slot) => self.store(depth, slot)?,
            EnterScope(slots) => {
                self.scopes.enter(slots)?;
                if let Some(entry) = self.returns.last_mut() {
                    entry.entered += 1;
                }
            }
            LeaveScope if self.scopes.height() > 1 => {
                self.scopes.truncate(self.scopes.height() - 1)
            }
            LeaveScope => {
                return Err(FaultKind::BadOperand
                    .stop("`LeaveScope` would drop the globals")
                    .into());
            }

            Jmp(target) => return self.jump(to_index(target)),
            JmpTrue(target) => return self.jump_if(true, target, index),
            JmpFalse(target) => return self.jump_if(false, target, index),
            Call(target, arguments) => {
                let first = self.stack.height.checked_sub(to_index(arguments));
                let first = first.ok_or_else(Stop::stack_underflow)?;
                self.check_depth()?;
                self.check_stack()?;
                self.scopes.enter_with(&self.stack.values()[first..])?;
                self.stack.discard(to_index(arguments));
                self.push_return(index);
                return Ok(to_index(target));
            }
            StorePC => {
                self.check_depth()?;
                self.push_return(index);
            }
            Ret => return self.go_back(1),
            LoadPC => return self.go_back(0),
            MakeClosure => return Err(no_closures().into()),

            UniOpNot if self.loaded.quirks.bitwise_not => self.stack.apply(|[a]| Ok(!a))?,
            UniOpNot => self.stack.apply(|[a]| Ok((a == 0).into()))?,
            UniOpNeg => self.stack.apply(|[a]| Ok(a.wrapping_neg()))?,
            BinOpAdd => self.compute(i32::wrapping_add)?,
            BinOpSub => self.compute(i32::wrapping_sub)?,
            BinOpMul => self.compute(i32::wrapping_mul)?,
            BinOpDiv => self.stack.apply(|[a, b]| match b {
                0 => Err(Stop::divide_by_zero()),
                _ => a.checked_div(b).ok_or_else(division_overflow),
            })?,
            BinOpGt => self.compute(|a, b| a > b)?,
            BinOpGe => self.compute(|a, b| a >= b)?,
            BinOpLt => self.compute(|a, b| a < b)?,
            BinOpLe => self.compute(|a, b| a <= b)?,
            BinOpEq => self.compute(|a, b| a == b)?,
            BinOpNe => self.compute(|a, b| a != b)?,
            BinOpOr => self.compute(|a, b| a != 0 || b != 0)?,
            BinOpAnd => self.compute(|a, b| a != 0 && b != 0)?,
            SingleAdd | SingleSub | SingleMul | SingleDiv | SingleLt | SingleLe | SingleEq => {
                let operator = instruction.single_operator().expect("it works on singles");
                self.compute(|a, b| operator.apply(a, b))?;
            }

            LoadMemory => {
                let value = self.memory.load(self.stack.pop()?.into())?;
                self.stack.push(value);
            }
            StoreMemory => {
                let [address, value] = self.stack.top()?;
                self.memory.store(address.into(), value)?;
                self.stack.discard(2);
            }
            GetInt | ReadByte => self.stack.push(host::execute(*instruction, io, 0)?),
            PrintItem | WriteByte | Exit => _ = host::execute(*instruction, io, self.stack.pop()?)?,
            PrintNewline => _ = host::execute(*instruction, io, 0)?,
        }
        Ok(index + 1)
    }

    #[inline(always)]
    fn compute<T: Into<i32>>(&mut self, operation: impl FnOnce(i32, i32) -> T) -> Result<(), Trap> {
        Ok(self.stack.apply(|[a, b]| Ok(operation(a, b).into()))?)
    }

    #[inline(always)]
    fn store(&mut self, depth: u64, slot: u64) -> Result<(), Trap> {
        self.scopes.store(depth, slot, self.stack.top::<1>()?[0])?;
        self.stack.discard(1);
        Ok(())
    }

    #[inline(always)]
    fn check_stack(&self) -> Result<(), Trap> {
        let size = &self.loaded.stack;
        if self.stack.height > size.slots { Err(size.overflow().into()) } else { Ok(()) }
    }

    /// A stack can grow without bound only by jumping, so this is where its limit is checked.
    #[inline(always)]
    fn jump(&self, index: usize) -> Result<usize, Trap> {
        self.check_stack()?;
        Ok(index)
    }

    #[inline(always)]
    fn jump_if(&mut self, wanted: bool, target: u64, index: usize) -> Result<usize, Trap> {
        let value = self.stack.pop()?;
        let is_true = if self.loaded.quirks.only_one_is_true { value == 1 } else { value != 0 };
        if is_true == wanted { self.jump(to_index(target)) } else { Ok(index + 1) }
    }

    #[inline(always)]
    fn check_depth(&self) -> Result<(), Trap> {
        let limit = self.loaded.call_depth;
        if self.returns.len() as u64 >= limit {
            Err(Stop::call_depth(limit).into())
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn push_return(&mut self, index: usize) {
        let (scopes, operands) = (self.scopes.height(), self.stack.height);
        self.returns.push(Return { index: index + 1, scopes, operands, entered: 0 });
    }

    /// Returns to the top entry of the PC stack, dropping `extra` scopes more than were opened since.
    #[inline(always)]
    fn go_back(&mut self, extra: usize) -> Result<usize, Trap> {
        self.check_stack()?;
        let entry = self.returns.pop().ok_or_else(no_caller)?;
        let height = if self.loaded.quirks.return_drops_left_scopes {
            self.scopes.height().saturating_sub(entry.entered)
        } else {
            entry.scopes
        };
        self.scopes.truncate(height.saturating_sub(extra));
        Ok(entry.index)
    }
}
