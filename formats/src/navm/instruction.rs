//! The instruction table of navm.

use crate::table::instruction_table;

instruction_table! {
    /// Takes a step, and has no effect.
    0x00 "nop" Nop [0 -> 0];
    /// A double is pushed as its bits.
    0x01 "push" Push(value: Word) [0 -> 1];
    /// Drops the top slot.
    0x02 "pop" Pop [1 -> 0];
    /// Drops that many slots.
    0x03 "popn" PopN(slots: Number) [0 -> 0];
    /// Pushes a copy of the top slot.
    0x04 "dup" Dup [1 -> 2];
    /// The address of a local.
    0x0a "loca" LocA(slot: Number) [0 -> 1];
    /// The address of a slot among the return slots, then the parameters.
    0x0b "arga" ArgA(slot: Number) [0 -> 1];
    /// The address of a global's first byte.
    0x0c "globa" GlobA(global: Global) [0 -> 1];
    /// `address -> value`, for one byte. Every load fills the rest of the slot with zeros.
    0x10 "load.8" Load8 [1 -> 1];
    /// `address -> value`, for two bytes. Every access must be aligned to its width.
    0x11 "load.16" Load16 [1 -> 1];
    /// `address -> value`, for four bytes.
    0x12 "load.32" Load32 [1 -> 1];
    /// `address -> value`, for a whole slot.
    0x13 "load.64" Load64 [1 -> 1];
    /// `address value ->`, for the low byte.
    0x14 "store.8" Store8 [2 -> 0];
    /// `address value ->`, for the low two bytes.
    0x15 "store.16" Store16 [2 -> 0];
    /// `address value ->`, for the low four bytes.
    0x16 "store.32" Store32 [2 -> 0];
    /// `address value ->`, for a whole slot.
    0x17 "store.64" Store64 [2 -> 0];
    /// `size -> address` of a new block of zero bytes on the heap.
    0x18 "alloc" Alloc [1 -> 1];
    /// Gives back the block that starts at an address.
    0x19 "free" Free [1 -> 0];
    /// Pushes slots without clearing them.
    0x1a "stackalloc" StackAlloc(slots: Number) [0 -> 0];
    /// `a + b`, wrapping. In each binary operator, `b` is the top slot.
    0x20 "add.i" AddI [2 -> 1];
    /// `a - b`, wrapping.
    0x21 "sub.i" SubI [2 -> 1];
    /// `a * b`, wrapping.
    0x22 "mul.i" MulI [2 -> 1];
    /// Signed `a / b`, rounded towards 0. The minimum divided by -1 gives -1.
    0x23 "div.i" DivI [2 -> 1];
    /// `a + b` on doubles.
    0x24 "add.f" AddF [2 -> 1];
    /// `a - b` on doubles.
    0x25 "sub.f" SubF [2 -> 1];
    /// `a * b` on doubles.
    0x26 "mul.f" MulF [2 -> 1];
    /// `a / b` on doubles, where a divisor of 0 is no fault.
    0x27 "div.f" DivF [2 -> 1];
    /// Unsigned `a / b`.
    0x28 "div.u" DivU [2 -> 1];
    /// `a << b`. Every shift takes its count modulo 64.
    0x29 "shl" Shl [2 -> 1];
    /// `a >> b`, copying the sign bit.
    0x2a "shr" Shr [2 -> 1];
    /// `a & b`, bit by bit.
    0x2b "and" And [2 -> 1];
    /// `a | b`, bit by bit.
    0x2c "or" Or [2 -> 1];
    /// `a ^ b`, bit by bit.
    0x2d "xor" Xor [2 -> 1];
    /// Logical: 1 for 0, else 0.
    0x2e "not" Not [1 -> 1];
    /// -1, 0 or 1, as signed `a` is below, equal to or above `b`.
    0x30 "cmp.i" CmpI [2 -> 1];
    /// As `cmp.i`, for unsigned numbers.
    0x31 "cmp.u" CmpU [2 -> 1];
    /// As `cmp.i`, for doubles. NaN compares as equal.
    0x32 "cmp.f" CmpF [2 -> 1];
    /// `-a`, wrapping.
    0x34 "neg.i" NegI [1 -> 1];
    /// Flips the sign bit of a double.
    0x35 "neg.f" NegF [1 -> 1];
    /// The double nearest to a signed integer.
    0x36 "itof" IToF [1 -> 1];
    /// Truncates a double, and saturates. NaN gives 0.
    0x37 "ftoi" FToI [1 -> 1];
    /// `a >> b`, shifting in zeros.
    0x38 "shrl" ShrL [2 -> 1];
    /// 1 for a negative number, else 0. After a `cmp`, that is `a < b`.
    0x39 "set.lt" SetLt [1 -> 1];
    /// 1 for a positive number, else 0.
    0x3a "set.gt" SetGt [1 -> 1];
    /// Loads, but is a fault when executed.
    0x40 "bra" BrA(address: WideNumber) [0 -> 0];
    /// Jumps by a distance from the next instruction.
    0x41 "br" Br(offset: Offset) [0 -> 0];
    /// Pops a slot, and jumps if it is 0.
    0x42 "br.false" BrFalse(offset: Offset) [1 -> 0];
    /// Pops a slot, and jumps unless it is 0.
    0x43 "br.true" BrTrue(offset: Offset) [1 -> 0];
    /// The caller has pushed the return slots, and then the arguments.
    0x48 "call" Call(function: Function) [0 -> 0];
    /// Drops the frame and the arguments, and leaves the return slots.
    0x49 "ret" Ret [0 -> 0];
    /// Calls the library routine or the last function whose name is in a global.
    0x4a "callname" CallName(name: Global) [0 -> 0];
    /// Reads a word of the input as an integer.
    0x50 "scan.i" ScanI [0 -> 1];
    /// Reads one byte. The end of input is a fault.
    0x51 "scan.c" ScanC [0 -> 1];
    /// Reads a word of the input as a double.
    0x52 "scan.f" ScanF [0 -> 1];
    /// Writes a signed decimal number.
    0x54 "print.i" PrintI [1 -> 0];
    /// Writes the low byte as a code point in UTF-8.
    0x55 "print.c" PrintC [1 -> 0];
    /// Writes a double with six decimals.
    0x56 "print.f" PrintF [1 -> 0];
    /// Takes the index of a global, not its address.
    0x57 "print.s" PrintS [1 -> 0];
    /// Writes CR LF.
    0x58 "println" PrintLn [0 -> 0];
    /// Ends the run with the low 8 bits as its status.
    0xe0 "exit" Exit [1 -> 0] extended;
    /// The next byte, or -1 at the end of input.
    0xe1 "read.b" ReadB [0 -> 1] extended;
    /// Writes the low byte as it is.
    0xe2 "write.b" WriteB [1 -> 0] extended;
    /// `address -> value`, for four bytes, whose sign fills the rest of the slot.
    0xe3 "load.s32" LoadS32 [1 -> 1] extended;
    /// `a + b` on singles. A single is the low 32 bits of a slot, and a result has zeros above.
    0xe4 "add.s" AddS [2 -> 1] extended;
    /// `a - b` on singles.
    0xe5 "sub.s" SubS [2 -> 1] extended;
    /// `a * b` on singles.
    0xe6 "mul.s" MulS [2 -> 1] extended;
    /// `a / b` on singles, where a divisor of 0 is no fault.
    0xe7 "div.s" DivS [2 -> 1] extended;
    /// The double that equals a single.
    0xe8 "stof" SToF [1 -> 1] extended;
    /// The single nearest to a double.
    0xe9 "ftos" FToS [1 -> 1] extended;
    /// Ends the run with a fault.
    0xfe "panic" Panic [0 -> 0];
}

impl Instruction {
    /// Where this instruction, standing at `index`, branches to. It may lie outside the function.
    pub fn branch_target(self, index: usize) -> Option<i64> {
        use Instruction::{Br, BrFalse, BrTrue};
        let (Br(offset) | BrFalse(offset) | BrTrue(offset)) = self else { return None };
        Some(index as i64 + 1 + i64::from(offset))
    }
}
