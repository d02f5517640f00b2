//! The instructions that reach beyond the stack. Both engines run this code.

use std::ops::Range;

use toolkit_formats::InstructionSet;
use toolkit_formats::navm::Instruction;

use super::heap::Heap;
use super::{Loaded, STACK_START, missing};
use crate::io::parse;
use crate::{FaultKind, Io, Stop, native};

pub(super) struct Host<'a> {
    loaded: &'a Loaded,
    pub heap: Heap,
    /// The addresses that native code keeps to itself: the arena, and the start of each cell in order.
    arena: Range<u64>,
    cells: Vec<u64>,
}

/// The only block that a program ever allocates, when its place and size are known beforehand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arena {
    pub start: u64,
    pub bytes: u64,
    /// The index of the `alloc` in function 0.
    pub made_at: usize,
}

impl<'a> Host<'a> {
    pub fn new(loaded: &'a Loaded) -> Host<'a> {
        let Loaded { program, global_addresses, limits, .. } = loaded;
        let heap = Heap::new(&program.globals, global_addresses, limits.memory_bytes);
        Host { loaded, heap, arena: 0..0, cells: Vec::new() }
    }

    /// Looks for `push SIZE; alloc` in the straight beginning of function 0, with no other `alloc`
    /// or `free` anywhere. That is how a compiler gives a program its arrays.
    pub fn set_arena_aside(&mut self) -> Option<Arena> {
        use Instruction::*;
        let functions = &self.loaded.program.functions;
        let uses_heap = |it: &&Instruction| matches!(it, Alloc | Free);
        let code = &functions[0].code;
        let made_at = code.iter().position(|it| {
            matches!(it, Alloc | Call(_) | CallName(_) | Br(_) | BrTrue(_) | BrFalse(_))
        })?;
        let [.., Push(bytes), Alloc] = code[..=made_at] else { return None };
        let comes_again = |(index, it): (usize, &Instruction)| {
            it.branch_target(index).is_some_and(|to| to <= made_at as i64)
        };
        if functions.iter().flat_map(|it| &it.code).filter(uses_heap).count() > 1
            || code.iter().enumerate().any(comes_again)
        {
            return None;
        }
        let start = self.heap.place(bytes).ok()?;
        self.arena = start..start.checked_add(bytes)?;
        Some(Arena { start, bytes, made_at })
    }

    pub fn set_cells_aside(&mut self, addresses: impl Iterator<Item = u64>) {
        self.cells = addresses.collect();
    }

    /// Runs an instruction that takes at most the one operand `x` and gives at most one result.
    pub fn serve(
        &mut self,
        instruction: Instruction,
        io: &mut Io<'_>,
        x: u64,
    ) -> Result<u64, Stop> {
        use Instruction::*;
        match instruction {
            Alloc => return self.heap.allocate(x),
            ScanI => return Ok(parse::<i64>(&word(io)?, "a 64-bit integer")? as u64),
            ScanF => return Ok(parse::<f64>(&word(io)?, "a number")?.to_bits()),
            ScanC => {
                let ended =
                    || FaultKind::BadInput.stop("expected a character, but the input has ended");
                return io.read_byte()?.map(u64::from).ok_or_else(ended);
            }
            ReadB => return Ok(io.read_byte_or_end()? as u64),
            Free => self.heap.free(x)?,
            PrintI => io.write_integer(x as i64)?,
            PrintC if (x as u8).is_ascii() => io.write(&[x as u8])?,
            PrintC => io.write(char::from(x as u8).encode_utf8(&mut [0; 2]).as_bytes())?,
            PrintF => io.write_fixed(f64::from_bits(x))?,
            // The text is the file's, whatever has been stored in the global since.
            PrintS => {
                let global = self.loaded.program.globals.get(x as usize);
                io.write(&global.ok_or_else(|| missing("global", x))?.bytes)?;
            }
            PrintLn => io.write(b"\r\n")?,
            WriteB => io.write(&[x as u8])?,
            Exit => return Err(Stop::Exit(x as u8)),
            _ => unreachable!("`{instruction}` needs only the stack"),
        }
        Ok(0)
    }
}

impl native::Host for Host<'_> {
    fn serve(&mut self, opcode: u32, io: &mut Io<'_>, [a, b]: [i64; 2]) -> Result<i64, Stop> {
        use Instruction::*;
        let (instruction, a, b) =
            (Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)?, a as u64, b as u64);
        let takes_address = matches!(
            instruction,
            Load8 | Load16 | Load32 | Load64 | Store8 | Store16 | Store32 | Store64 | Free
        );
        if takes_address
            && (a >= STACK_START
                || self.arena.contains(&a)
                || self.cells.binary_search(&(a & !7)).is_ok())
        {
            return Err(Stop::HandOver);
        }
        let result = match instruction {
            Load8 => self.heap.load::<1>(a),
            Load16 => self.heap.load::<2>(a),
            Load32 => self.heap.load::<4>(a),
            Load64 => self.heap.load::<8>(a),
            Store8 => self.heap.store::<1>(a, b).map(|()| 0),
            Store16 => self.heap.store::<2>(a, b).map(|()| 0),
            Store32 => self.heap.store::<4>(a, b).map(|()| 0),
            Store64 => self.heap.store::<8>(a, b).map(|()| 0),
            _ => Host::serve(self, instruction, io, a),
        };
        result.map(|bits| bits as i64)
    }
}

/// The one separator after the word is consumed with it.
fn word(io: &mut Io<'_>) -> Result<Vec<u8>, Stop> {
    let word = io.read_word(|byte| b" \t\r\n".contains(&byte))?;
    io.read_byte()?;
    Ok(word)
}
