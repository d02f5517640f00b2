//! A program made ready to run, with its limits worked out.

use toolkit_formats::LoadError;
use toolkit_formats::mandrill_2026::{self, Instruction, Program};
use toolkit_source::{Encoding, decode_lossy};

use super::heap::HeapLimit;
use crate::limits::Limits;
use crate::memory::StackSize;

/// The simulator has no limit. This is forty times the depth that the language promises.
const CALL_DEPTH: u64 = 1 << 22;

pub(crate) struct Loaded {
    pub(super) program: Program,
    /// One more than the highest global that is written and fits in memory. The rest read as 0.
    pub(super) globals: usize,
    /// Checked at each jump, call and return, as the stack cannot grow far between them.
    pub(super) stack: StackSize,
    pub(super) heap: HeapLimit,
    pub(super) call_depth: u64,
    pub(super) memory_bytes: u64,
    /// The file is UTF-16 or has a byte order mark, so the course's simulator would refuse it.
    pub(super) has_foreign_encoding: bool,
}

impl Loaded {
    pub fn new(bytes: &[u8], limits: Limits) -> Result<Loaded, LoadError> {
        let program = mandrill_2026::decode(bytes)?;
        let mut globals = 0;
        for &instruction in &program.code {
            if let Instruction::DWrite(global @ 0..) = instruction
                && (global as u64) < limits.memory_bytes / 4
            {
                globals = globals.max(global as usize + 1);
            }
        }
        let is_utf_16 = decode_lossy(bytes).1 == Encoding::Utf16;
        Ok(Loaded {
            program,
            globals,
            stack: StackSize::new(&limits, 8, None),
            heap: HeapLimit::new(limits.memory_bytes),
            call_depth: limits.call_depth.unwrap_or(CALL_DEPTH),
            memory_bytes: limits.memory_bytes,
            has_foreign_encoding: is_utf_16 || bytes.starts_with("\u{feff}".as_bytes()),
        })
    }
}
