//! The part of navm that native code calls, and the division of memory between the two.
//!
//! Native code keeps two kinds of memory to itself: the globals that it names directly (its cells),
//! and the arena. Any other address is served from the interpreter's heap. That heap holds a stale
//! copy of the cells and none of the arena or the stack, so an address that reaches one of these
//! makes the run bail out.

use std::ops::Range;

use toolkit_formats::InstructionSet;
use toolkit_formats::navm::Instruction;

use crate::io::Io;
use crate::native::host::{Host as NativeHost, Regions};
use crate::navm::host::Host;
use crate::navm::loaded::{Loaded, STACK_START};
use crate::stop::Stop;

/// The only block that a program ever allocates, when its place and size are known beforehand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arena {
    pub start: u64,
    pub bytes: u64,
    /// The index of the `alloc` in function 0.
    pub made_at: usize,
}

pub(super) struct SharedHost<'a> {
    host: Host<'a>,
    arena: Range<u64>,
    /// The address of each cell, in increasing order.
    cells: Vec<u64>,
}

/// Looks for `push SIZE; alloc` in the straight beginning of function 0, with no other `alloc`
/// or `free` anywhere. That is how a compiler gives a program its arrays.
pub(super) fn find_arena(loaded: &Loaded, host: &Host<'_>) -> Option<Arena> {
    use Instruction::*;
    let functions = &loaded.program.functions;
    let code = &functions[0].code;
    let made_at = code.iter().position(|it| {
        matches!(it, Alloc | Call(_) | CallName(_) | Br(_) | BrTrue(_) | BrFalse(_))
    })?;
    let [.., Push(bytes), Alloc] = code[..=made_at] else { return None };

    let all_code = functions.iter().flat_map(|function| &function.code);
    if all_code.filter(|it| matches!(it, Alloc | Free)).count() > 1 {
        return None;
    }
    for (index, instruction) in code.iter().enumerate() {
        // A branch back to the `alloc` would run it twice.
        if instruction.branch_target(index).is_some_and(|target| target <= made_at as i64) {
            return None;
        }
    }
    let start = host.heap.place(bytes).ok()?;
    // Its end must be an address too.
    start.checked_add(bytes)?;
    Some(Arena { start, bytes, made_at })
}

impl<'a> SharedHost<'a> {
    pub fn new(host: Host<'a>, arena: Option<Arena>, cells: Vec<u64>) -> SharedHost<'a> {
        let arena = arena.map_or(0..0, |arena| arena.start..arena.start + arena.bytes);
        SharedHost { host, arena, cells }
    }

    fn belongs_to_native_code(&self, address: u64) -> bool {
        address >= STACK_START
            || self.arena.contains(&address)
            || self.cells.binary_search(&(address & !7)).is_ok()
    }
}

impl NativeHost for SharedHost<'_> {
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        [a, b]: [i64; 2],
        _: Regions<'_>,
    ) -> Result<i64, Stop> {
        use Instruction::*;
        let instruction = Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)?;
        let (a, b) = (a as u64, b as u64);
        let takes_address = matches!(instruction, Load8 | Load16 | Load32 | LoadS32 | Load64)
            || matches!(instruction, Store8 | Store16 | Store32 | Store64 | Free);
        if takes_address && self.belongs_to_native_code(a) {
            return Err(Stop::HandOver);
        }
        let heap = &mut self.host.heap;
        let result = match instruction {
            Load8 => heap.load::<1>(a),
            Load16 => heap.load::<2>(a),
            Load32 => heap.load::<4>(a),
            LoadS32 => heap.load::<4>(a).map(|bits| bits as i32 as u64),
            Load64 => heap.load::<8>(a),
            Store8 => heap.store::<1>(a, b).map(|()| 0),
            Store16 => heap.store::<2>(a, b).map(|()| 0),
            Store32 => heap.store::<4>(a, b).map(|()| 0),
            Store64 => heap.store::<8>(a, b).map(|()| 0),
            _ => self.host.execute(instruction, io, a),
        };
        Ok(result? as i64)
    }
}
