//! Peephole optimisation: replaces the last few instructions by fewer that do the same.
//!
//! ```text
//! dstore 0; eval +                            =>      (nothing)
//! dstore 0; dstore 5; eval -; eval +          =>      dstore 5; eval -
//! dload 3; dwrite 3                           =>      (nothing)
//! ```
//!
//! Each rule leaves the stack and the variables as they would have been. No jump can land inside
//! the window, and no `dstore` in it is an address that has yet to be filled in, since `Code` shows
//! no instruction from before the last label or reference to one.

use toolkit_formats::mandrill::Instruction::{self, *};
use toolkit_formats::mandrill::Operator;

use crate::code::Rewrite;

const ADD: Instruction = Operator::Add.eval();
const SUB: Instruction = Operator::Sub.eval();

pub fn improve(code: &[Instruction]) -> Option<Rewrite<Instruction>> {
    match *code {
        [.., DStore(0), ADD | SUB] => Rewrite::last(2, []),
        // A negative constant is `0 - n`, so adding one is subtracting `n`.
        [.., DStore(0), DStore(n), SUB, ADD] => Rewrite::last(4, [DStore(n), SUB]),
        [.., DStore(0), DStore(n), SUB, SUB] => Rewrite::last(4, [DStore(n), ADD]),
        [.., DLoad(from), DWrite(to)] if from == to => Rewrite::last(2, []),
        _ => None,
    }
}
