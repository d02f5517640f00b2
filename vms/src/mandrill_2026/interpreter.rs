//! The definition of the Mandrill VM of 2026.

use toolkit_formats::CodeAddress;
use toolkit_formats::mandrill_2026::{INSTRUCTION_BYTES, Instruction, Operator, WORD_BYTES};

use super::faults::{destination, index_at, negative_global, no_call};
use super::heap::{Heap, Words, words_for};
use super::host;
use super::input::Scanner;
use super::loaded::Loaded;
use super::survey::count_arguments;
use crate::io::Io;
use crate::machine::{Machine, Place, Variable};
use crate::mandrill::faults::{end_of_code, unknown};
use crate::mandrill::operators;
use crate::memory::{Stack, host_is_full, topmost, zeroed};
use crate::stepping::Core;
use crate::stop::{Stop, Trap};

/// A run between two calls of [`Machine::run`].
pub(super) struct Interpreter<'a> {
    loaded: &'a Loaded,
    storage: Storage,
    /// The one operand stack that all calls share. The first `height` slots are in use.
    slots: Vec<i64>,
    height: usize,
    /// The address of the instruction that runs next. An index would not do: after `jump -1` the
    /// first instruction runs twice, at the addresses -1 and 7.
    pc: i64,
}

/// All of a run's state that need not be in the host's registers.
struct Storage {
    globals: Vec<i32>,
    heap: Words,
    scanner: Scanner,
    /// The address of the innermost call's frame; 0 outside any call.
    sp: i64,
    calls: Vec<Call>,
}

/// An entry of the hidden stack.
struct Call {
    /// The address of the `jal`.
    caller_pc: i64,
    caller_sp: i64,
    /// The rest is for faults and the debugger: the index of the function's first instruction, the
    /// size of its frame, and the height of the operand stack as it began.
    start: u32,
    frame_words: u32,
    height: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(loaded: &'a Loaded) -> Result<Interpreter<'a>, Stop> {
        let storage = Storage {
            globals: zeroed(loaded.globals).ok_or_else(host_is_full)?,
            heap: Words::new(loaded.heap),
            scanner: Scanner::default(),
            sp: 0,
            calls: Vec::new(),
        };
        Ok(Interpreter { loaded, storage, slots: Vec::new(), height: 0, pc: 0 })
    }

    /// The words of a frame, where frame 0 is the innermost.
    fn locals(&self, frame: usize) -> Vec<i64> {
        let Storage { calls, heap, sp, .. } = &self.storage;
        let Some(depth) = calls.len().checked_sub(frame + 1) else { return Vec::new() };
        let start = calls.get(depth + 1).map_or(*sp, |callee| callee.caller_sp);
        let mut locals = Vec::new();
        for local in 0..calls[depth].frame_words.min(Variable::MOST as u32) {
            let word = heap.get(start + i64::from(local) * WORD_BYTES).unwrap_or(0);
            locals.push((word as i32).into());
        }
        locals
    }
}

impl Machine for Interpreter<'_> {
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop> {
        let running = Running {
            loaded: self.loaded,
            code: &self.loaded.program.code,
            stack: Stack { slots: &mut self.slots, height: self.height },
            storage: &mut self.storage,
            pc: self.pc,
        };
        let (running, result) = running.run(io, budget);
        (self.height, self.pc) = (running.stack.height, running.pc);
        result
    }

    fn position(&self) -> CodeAddress {
        CodeAddress::new(0, index_at(self.pc))
    }

    fn call_depth(&self) -> usize {
        self.storage.calls.len()
    }

    fn call_stack(&self) -> Vec<CodeAddress> {
        let mut addresses = vec![self.position()];
        for call in self.storage.calls.iter().rev() {
            addresses.push(CodeAddress::new(0, index_at(call.caller_pc)));
        }
        addresses
    }

    fn operands(&self, most: usize) -> Vec<i64> {
        topmost(&self.slots[..self.height], most)
    }

    /// What lies below the innermost call's arguments is its callers', and is left out.
    fn fault_operands(&self) -> usize {
        let bottom = self.storage.calls.last().map_or(0, |call| {
            let arguments = count_arguments(&self.loaded.program.code[call.start as usize..]);
            call.height.saturating_sub(arguments)
        });
        self.height.saturating_sub(bottom).min(4)
    }

    fn variables(&self, frame: usize) -> Vec<Variable> {
        let globals = self.storage.globals.iter().map(|&value| value.into());
        Variable::numbered(self.locals(frame), Place::Local)
            .chain(Variable::numbered(globals, Place::Global))
            .collect()
    }

    fn memory(&self, address: i64) -> Option<i64> {
        let word = self.storage.heap.get(address)?;
        if address % WORD_BYTES == 0 { Some((word as i32).into()) } else { None }
    }
}

/// The same state during a call, as a local value that can live in the host's registers.
struct Running<'a, 'r> {
    loaded: &'a Loaded,
    code: &'a [Instruction],
    stack: Stack<'r, i64>,
    storage: &'r mut Storage,
    pc: i64,
}

impl<'a> Core<'a> for Running<'a, '_> {
    type Instruction = Instruction;

    #[inline(always)]
    fn fetch(&self) -> Option<&'a Instruction> {
        self.code.get(index_at(self.pc))
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction, io: &mut Io<'_>) -> Result<(), Trap> {
        use Instruction::*;
        let Storage { globals, heap, scanner, sp, .. } = &mut *self.storage;
        match *instruction {
            Nop => {}
            DStore(value) => self.stack.push(value),
            DLoad(global @ ..0) | DWrite(global @ ..0) => {
                return Err(negative_global(global).into());
            }
            DLoad(global) => {
                self.stack.push(globals.get(global as usize).map_or(0, |&value| value.into()))
            }
            DWrite(global) => {
                let Some(place) = globals.get_mut(global as usize) else {
                    return Err(global_is_too_far(global, self.loaded).into());
                };
                *place = self.stack.pop()? as i32;
            }
            DLLoad(local) => {
                let word = heap.load(*sp + i64::from(local) * WORD_BYTES)?;
                self.stack.push((word as i32).into());
            }
            DLWrite(local) => {
                heap.store(*sp + i64::from(local) * WORD_BYTES, self.stack.pop()? as u32)?
            }
            DALoad => self.stack.apply(|[address]| Ok(heap.load(address)?.into()))?,
            DAWrite => {
                let [value, address] = self.stack.top()?;
                heap.store(address, value as u32)?;
                self.stack.discard(2);
            }
            Eval(code) => match Operator::from_code(code) {
                Some(Operator::Branch) => {
                    let [other, then, condition] = self.stack.top()?;
                    return self.jump(if condition != 0 { then } else { other }, 3);
                }
                Some(operator) => operators::apply(operator, &mut self.stack)?,
                None => return Err(unknown("`eval` code", code).into()),
            },
            Jump(address) => return self.jump(address, 0),
            Jal(address) => return self.call(address),
            Ret => return self.leave(),
            GetI | GetC | GetS => {
                self.stack.push(host::execute(*instruction, 0, scanner, heap, io)?)
            }
            Malloc => {
                self.stack.apply(|[bytes]| host::execute(Malloc, bytes, scanner, heap, io))?
            }
            PutI | PutC | PutS => {
                let [operand] = self.stack.top()?;
                host::execute(*instruction, operand, scanner, heap, io)?;
                self.stack.discard(1);
            }
        }
        self.pc += INSTRUCTION_BYTES;
        Ok(())
    }

    #[inline(always)]
    fn end(&self) -> Stop {
        end_of_code()
    }
}

impl Running<'_, '_> {
    /// Pops the jump's operands, unless it fails.
    #[inline(always)]
    fn jump(&mut self, address: i64, operands: usize) -> Result<(), Trap> {
        self.check_height(operands)?;
        destination(address, self.code.len())?;
        self.stack.discard(operands);
        self.pc = address;
        Ok(())
    }

    #[inline(always)]
    fn check_height(&self, operands: usize) -> Result<(), Trap> {
        let size = self.loaded.stack;
        if self.stack.height - operands > size.slots { Err(size.overflow().into()) } else { Ok(()) }
    }

    #[inline(always)]
    fn call(&mut self, address: i64) -> Result<(), Trap> {
        let [bytes] = self.stack.top()?;
        if self.storage.calls.len() as u64 >= self.loaded.call_depth {
            return Err(Stop::call_depth(self.loaded.call_depth).into());
        }
        let frame_words = words_for(bytes);
        let frame = self.storage.heap.allocate(frame_words)?;
        let caller_pc = self.pc;
        self.jump(address, 1)?;
        self.storage.calls.push(Call {
            caller_pc,
            caller_sp: self.storage.sp,
            start: index_at(address) as u32,
            frame_words: frame_words as u32,
            height: self.stack.height,
        });
        self.storage.sp = frame;
        Ok(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<(), Trap> {
        self.check_height(0)?;
        let call = self.storage.calls.pop().ok_or_else(no_call)?;
        self.storage.sp = call.caller_sp;
        self.pc = call.caller_pc + INSTRUCTION_BYTES;
        Ok(())
    }
}

#[cold]
fn global_is_too_far(global: i32, loaded: &Loaded) -> Stop {
    Stop::memory_limit(format_args!("global {global}"), loaded.memory_bytes)
}
