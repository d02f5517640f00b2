//! Peephole optimisation: replaces the last few instructions by fewer that do the same.
//!
//! ```text
//! dstore 3; dstore 4; eval *      =>      dstore 12
//! dstore 0; eval +                =>      (nothing)
//! dlload 2; dlwrite 2             =>      (nothing)
//! ```
//!
//! The first two take the arithmetic out of the address of an element whose index is a constant.
//! They are safe because `Code` never shows a `dstore` of a code address, nor anything before a label.

use toolkit_formats::mandrill_2026::Instruction::{self, *};
use toolkit_formats::mandrill_2026::Operator;

use crate::code::Rewrite;

pub const ADD: Instruction = Instruction::eval(Operator::Add);
pub const MUL: Instruction = Instruction::eval(Operator::Mul);

pub fn improve(code: &[Instruction]) -> Option<Rewrite<Instruction>> {
    match *code {
        [.., DStore(a), DStore(b), MUL] => Rewrite::last(3, [DStore(a.wrapping_mul(b))]),
        [.., DStore(a), DStore(b), ADD] => Rewrite::last(3, [DStore(a.wrapping_add(b))]),
        [.., DStore(0), ADD] => Rewrite::last(2, []),
        [.., DLoad(from), DWrite(to)] | [.., DLLoad(from), DLWrite(to)] if from == to => {
            Rewrite::last(2, [])
        }
        _ => None,
    }
}
