//! Replaces calls of small routines by their code. A small recursive routine is unrolled once.

use std::collections::HashMap;

use crate::native::code::{
    Action, Block, BlockId, Exit, Operation, Routine, Site, Value, may_recur,
};
use crate::native::flow::{Graph, callees_first};

/// The heaviest callee that is inlined anywhere, and where the call is repeated.
const MAX_WEIGHT: usize = 48;
const MAX_WEIGHT_IF_REPEATED: usize = 160;

/// The most weight that one routine gains.
const MAX_GROWTH: usize = 2_500;

pub(super) fn inline_calls(routines: &mut [Routine]) {
    let may_recur = may_recur(routines);
    // `None` for a routine that spends room, which its caller would not get back.
    let weigh = |routine: &Routine| {
        let spends = routine.operations().any(|it| matches!(it.action, Action::Spend(..)));
        (!spends).then(|| routine.weight())
    };
    let mut weights: Vec<_> = routines.iter().map(weigh).collect();
    for id in callees_first(routines) {
        let graph = Graph::new(&routines[id]);
        let depths = graph.depths(&graph.loops());
        let mut inliner = Inliner { caller: routines[id].clone(), first_variables: HashMap::new() };
        let mut growth = 0;
        let mut blocks = graph.order;
        blocks.sort_by_key(|&block| std::cmp::Reverse(depths[block]));
        for block in blocks {
            let is_repeated = depths[block] > 0 || may_recur[id];
            let limit = if is_repeated { MAX_WEIGHT_IF_REPEATED } else { MAX_WEIGHT };
            // From the last call to the first, so that the earlier ones stay where they are.
            for index in (0..inliner.caller.blocks[block].operations.len()).rev() {
                if let Action::Call { routine, .. } =
                    inliner.caller.blocks[block].operations[index].action
                    && let Some(weight) = weights[routine]
                    && weight <= limit.min(MAX_GROWTH - growth)
                    && (routine == id || !may_recur[routine] || weight <= MAX_WEIGHT)
                    && (id > 0 || is_repeated)
                {
                    growth += weight;
                    inliner.inline(block, index, &routines[routine]);
                }
            }
        }
        weights[id] = weigh(&inliner.caller);
        routines[id] = inliner.caller;
    }
}

struct Inliner {
    caller: Routine,
    /// Where each callee's variables begin. Its copies never overlap in time, so they share them.
    first_variables: HashMap<usize, u32>,
}

impl Inliner {
    fn inline(&mut self, block: BlockId, index: usize, callee: &Routine) {
        let caller = &mut self.caller;
        let after = caller.blocks[block].operations.split_off(index + 1);
        let call = caller.blocks[block].operations.pop().expect("the call is at the index");
        let Action::Call { routine, cost, site } = call.action else {
            unreachable!("it is a call")
        };
        let variables = *self.first_variables.entry(routine).or_insert_with(|| {
            let first = caller.variables.len();
            caller
                .variables
                .resize(first + callee.variables.len() + callee.results as usize, u32::MAX);
            first as u32
        });
        let results = variables + callee.variables.len() as u32..;
        let rest = caller.blocks.len();
        let copy = Copy {
            temporaries: caller.temporaries,
            variables,
            blocks: rest + 1,
            cost,
            call: &site,
        };
        caller.temporaries += callee.temporaries;
        caller.need = caller.need.max(cost + callee.need);

        // The block ends by passing the arguments, and a new one takes the results and goes on.
        let receive = |(&output, result)| Operation::new(Action::Read(result), &[], &[output]);
        let operations =
            call.outputs.iter().zip(results.clone()).map(receive).chain(after).collect();
        let pass = |(&argument, parameter)| Operation::new(Action::Copy, &[argument], &[parameter]);
        let mut before = std::mem::replace(&mut caller.blocks[block].operations, operations);
        before.extend(call.inputs.iter().zip(copy.temporaries..).map(pass));
        let exit = Exit::Jump(copy.blocks);
        caller.blocks.push(Block {
            operations: before,
            exit,
            inputs: Vec::new(),
            site: site.clone(),
        });
        caller.blocks.swap(block, rest);

        for mut block in callee.blocks.iter().map(|block| copy.of(block)) {
            if let Exit::Return = block.exit {
                let give = |(value, result)| Operation::new(Action::Write(result), &[value], &[]);
                block.operations.extend(block.inputs.drain(..).zip(results.clone()).map(give));
                block.exit = Exit::Jump(rest);
            }
            caller.blocks.push(block);
        }
    }
}

/// How a callee's numbers shift in one copy of it.
struct Copy<'a> {
    temporaries: u32,
    variables: u32,
    blocks: usize,
    cost: u64,
    call: &'a Site,
}

impl Copy<'_> {
    fn of(&self, block: &Block) -> Block {
        let mut block = block.clone();
        for Operation { action, inputs, outputs } in &mut block.operations {
            match action {
                Action::Read(variable) | Action::Write(variable) => *variable += self.variables,
                Action::Call { cost, .. } => *cost += self.cost,
                _ => {}
            }
            action.site_mut().into_iter().for_each(|site| site.frames.extend(&self.call.frames));
            self.shift(inputs);
            outputs.iter_mut().for_each(|output| *output += self.temporaries);
        }
        self.shift(&mut block.inputs);
        block.exit.targets_mut().iter_mut().for_each(|target| *target += self.blocks);
        block.site.frames.extend(&self.call.frames);
        block
    }

    fn shift(&self, values: &mut [Value]) {
        for value in values {
            if let Value::Temporary(id) = value {
                *id += self.temporaries;
            }
        }
    }
}
