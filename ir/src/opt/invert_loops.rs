//! Repeats a loop's test at its end, which saves a jump on every turn.

use super::Setting;
use crate::{Function, Terminator};

const LARGEST_TEST: usize = 40;

pub fn run(function: &mut Function, _: &Setting) {
    let is_small_test = |block: &crate::Block| {
        let Terminator::Branch(condition, _) = block.terminator else { return false };
        let mut size = 0;
        function.exprs.walk(condition, &mut |_| size += 1);
        block.statements.is_empty() && size <= LARGEST_TEST
    };
    let is_test: Vec<bool> = function.blocks.iter().map(is_small_test).collect();
    for index in 0..function.blocks.len() {
        if let Terminator::Jump(head) = function.blocks[index].terminator
            && head.index() < index
            && is_test[head.index()]
        {
            let head = &function.blocks[head.index()];
            let test = (head.terminator.clone(), head.span);
            let block = &mut function.blocks[index];
            (block.terminator, block.span) = test;
        }
    }
    function.drop_unreachable_blocks();
}
