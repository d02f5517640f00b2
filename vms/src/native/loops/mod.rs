//! The passes for counted loops: those that run a number of rounds which is known as they begin.
//!
//! `inner_loop.rs` finds the innermost loops, and `induction.rs` how each value changes from round
//! to round. Each pass then writes its tests and its preparations into a `preheader.rs`.

pub(super) mod defer_steps;
pub(super) mod hoist;
mod induction;
mod inner_loop;
mod late_increments;
mod linear;
mod preheader;
pub(super) mod unroll;
pub(super) mod vectorise;

mod allowance;
pub(super) use allowance::Allowance;
