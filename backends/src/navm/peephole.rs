//! Peephole optimisation: replaces the last few instructions by fewer that do the same.
//!
//! ```text
//! loca 0; load.64; loca 0; load.64        =>      loca 0; load.64; dup
//! push 2; push 3; shl                     =>      push 16
//! not; br.true L                          =>      br.false L
//! ```
//!
//! Each rule leaves the stack and memory as they would have been. No jump can land inside the
//! window, since `Code` shows no instruction from before the last label.

use toolkit_formats::navm::Instruction::{self, *};

use crate::code::Rewrite;

pub fn improve(code: &[Instruction]) -> Option<Rewrite<Instruction>> {
    let is_variable = |address: Instruction| matches!(address, LocA(_) | ArgA(_) | GlobA(_));
    match *code {
        // A variable that is on top already, or will be once it has been duplicated.
        [.., first, Load64, second, Load64] if first == second && is_variable(first) => {
            Rewrite::last(2, [Dup])
        }
        [.., first, Load64, Dup, second, Load64] if first == second && is_variable(first) => {
            Rewrite::last(2, [Dup])
        }
        // A constant index into an array: an offset of zero, and the scaling to bytes.
        [.., Push(0), AddI | SubI] => Rewrite::last(2, []),
        [.., Push(index), Push(bits @ (2 | 3)), Shl] => Rewrite::last(3, [Push(index << bits)]),
        // A call whose first argument is a call.
        [.., StackAlloc(first), StackAlloc(second)] => {
            Rewrite::last(2, [StackAlloc(first + second)])
        }
        [.., Not, BrTrue(offset)] => Rewrite::last(2, [BrFalse(offset)]),
        [.., Not, BrFalse(offset)] => Rewrite::last(2, [BrTrue(offset)]),
        _ => None,
    }
}
