//! What a straight stretch of instructions needs, and what it leaves.
//!
//! ```text
//! LoadVar 0 2; BinOpAdd; StoreVar 0 3    =>    3 steps; pops 1, peaks at 2, leaves 0;
//!                                              the top scope must have 3 slots, and gets 4
//! ```
//!
//! This is the stretch's stack effect, as a bytecode verifier computes it. Every instruction of a
//! stretch runs, so one check of the whole stands for the check of each.

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use super::operation::{Area, Operand, is_store, variable};
use crate::cilly::scopes::Demand;

#[derive(Default)]
pub struct Footprint {
    pub steps: u64,
    /// How many values from before the stretch it pops. The other two heights count from below
    /// those.
    pub pops: usize,
    /// The greatest height of the stack.
    pub peak: usize,
    /// The height at the end.
    pub leaves: usize,
    pub scopes: Demand,
}

impl Footprint {
    pub fn of(code: impl IntoIterator<Item = Instruction>) -> Footprint {
        let mut all = Footprint::default();
        for instruction in code {
            all.steps += 1;
            let (pops, pushes) = (instruction.spec().pops.into(), instruction.spec().pushes);
            let missing = usize::saturating_sub(pops, all.leaves);
            all.pops += missing;
            all.leaves = all.leaves + missing - pops + usize::from(pushes);
            all.peak = all.leaves.max(all.peak + missing);
            if let Some(variable) = variable(instruction) {
                add_access(&mut all.scopes, variable, is_store(instruction));
            }
        }
        all
    }
}

fn add_access(demand: &mut Demand, Operand { area, offset }: Operand, is_store: bool) {
    let slot = usize::from(offset);
    let length = slot + 1;
    match area {
        Area::Globals => demand.globals = demand.globals.max(length),
        Area::SecondScope => demand.second = demand.second.max(length),
        // The rest are in the top scope. An earlier store may have made it long enough.
        _ if slot < demand.stored_in_top => {}
        _ if is_store => {
            if slot > demand.stored_in_top {
                demand.gapless_from = slot;
            }
            demand.stored_in_top = length;
        }
        _ => demand.top = demand.top.max(length),
    }
}
