//! Peephole optimisation: replaces the last few instructions by fewer that do the same.
//!
//! ```text
//! LoadConst 0; BinOpAdd       =>      (nothing)
//! LoadGlobal 3; Pop           =>      (nothing)
//! UniOpNeg; BinOpAdd          =>      BinOpSub
//! ```
//!
//! Arithmetic wraps, so `a + -b` is `a - b` even for the least integer. No jump can land inside the
//! window, since `Code` shows no instruction from before the last label.

use toolkit_formats::cilly::Instruction::{self, *};

use crate::code::Rewrite;

pub fn improve(code: &[Instruction]) -> Option<Rewrite<Instruction>> {
    match *code {
        [.., LoadConst(0), BinOpAdd | BinOpSub] => Rewrite::last(2, []),
        [.., LoadConst(_) | LoadGlobal(_) | LoadVar(..), Pop] => Rewrite::last(2, []),
        [.., UniOpNeg, BinOpAdd] => Rewrite::last(2, [BinOpSub]),
        [.., UniOpNeg, BinOpSub] => Rewrite::last(2, [BinOpAdd]),
        _ => None,
    }
}
