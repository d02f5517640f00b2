//! Peephole optimisation: drops copies that have no effect.
//!
//! ```text
//! x = x               =>      (nothing)
//! x = 1; x = y        =>      x = y
//! ```
//!
//! A copy does nothing but change its target, so it may go if that is unchanged or never read. No
//! jump can land inside the window, since `Code` shows no instruction from before the last label.

use toolkit_formats::stvc::Instruction::{self, *};

use crate::code::Rewrite;

pub fn improve(code: &[Instruction]) -> Option<Rewrite<Instruction>> {
    match code {
        [.., Assign { to, value }] if to == value => Rewrite::last(1, []),
        // The first value is overwritten before anything reads it.
        [.., Assign { to: first, .. }, last @ Assign { to, value }]
            if first == to && value != to =>
        {
            Rewrite::last(2, [last.clone()])
        }
        _ => None,
    }
}
