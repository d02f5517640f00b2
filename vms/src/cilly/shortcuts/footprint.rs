//! What a straight stretch of instructions needs, and what it leaves.

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use super::operation::{Area, Operand, is_store, variable};
use crate::cilly::scopes::Demand;

#[derive(Default)]
pub struct Footprint {
    pub steps: u64,
    /// How many values from before the stretch it pops. The other two heights count from there.
    pub pops: usize,
    pub peak: usize,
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
                note(&mut all.scopes, variable, is_store(instruction));
            }
        }
        all
    }
}

fn note(demand: &mut Demand, Operand { area, offset }: Operand, is_store: bool) {
    let slot = usize::from(offset);
    let least = match area {
        Area::Globals => &mut demand.globals,
        Area::SecondScope => &mut demand.second,
        _ if slot < demand.stored_in_top => return,
        _ if is_store => {
            if slot > demand.stored_in_top {
                demand.gapless_from = slot;
            }
            &mut demand.stored_in_top
        }
        _ => &mut demand.top,
    };
    *least = (slot + 1).max(*least);
}
