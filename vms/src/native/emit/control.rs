//! The machine code for a routine's entry, its blocks, and the edges between them.

use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::{
    self, InstBuilder, InstructionData, JumpTableData, MemFlagsData, types,
};
use cranelift_entity::EntityRef;
use cranelift_module::Module;

use super::emitter::{EmittedBlock, Emitter};
use crate::native::code::{Action, Block, BlockId, Exit, IntCC, Routine, Site, TemporaryId, Value};
use crate::native::control_flow::{ControlFlow, LoopDepths, loop_depths};

impl Emitter<'_, '_> {
    /// Emits the blocks in reverse postorder, so that a temporary is defined before it is used.
    pub fn routine(mut self, routine: &Routine) {
        let graph = ControlFlow::new(routine);
        let depths = loop_depths(&graph.loops());
        for &id in &graph.order {
            if self.blocks[id].pending_steps.is_none() && id != BlockId::ENTRY {
                // The branch to it has gone straight to its target.
                continue;
            }
            let EmittedBlock { block, pending_steps, deferred_steps } = self.blocks[id];
            self.builder.switch_to_block(block);
            // Sealing early keeps Cranelift from making block parameters that it must remove again.
            if !graph.predecessors[id].iter().any(|&from| graph.is_back_edge(from, id)) {
                self.builder.seal_block(block);
            }
            self.pending_steps = pending_steps.unwrap_or(0);
            self.deferred_steps = deferred_steps;
            self.is_in_loop = depths[id] > 0;
            self.quotients.clear();
            if id == BlockId::ENTRY {
                self.prologue(block, &routine.blocks[id].site);
            }
            for operation in &routine.blocks[id].operations {
                self.operation(operation);
            }
            self.exit(id, routine, &graph, &depths);
        }
        self.fill_stop_block(routine.results);
        self.builder.seal_all_blocks();
        self.builder.finalize(self.compiled.module.target_config());
    }

    fn prologue(&mut self, entry: ir::Block, site: &Site) {
        self.builder.append_block_params_for_function_params(entry);
        let mut parameters = self.builder.block_params(entry).to_vec();
        if self.watch.takes_count() {
            self.builder.def_var(self.stack_left, parameters.remove(0));
        }
        self.builder.def_var(self.fuel, parameters[0]);
        for (index, &value) in parameters[1..].iter().enumerate() {
            self.values.define(&self.builder, TemporaryId::new(index), value);
        }
        self.watch_stack(site);
    }

    fn exit(&mut self, id: BlockId, routine: &Routine, graph: &ControlFlow, depths: &LoopDepths) {
        let block = &routine.blocks[id];
        match &block.exit {
            &Exit::Jump(target) => {
                let target = self.edge(id, target, routine, graph);
                self.builder.ins().jump(target, &[]);
            }
            &Exit::Branch([if_true, if_false]) => {
                // The way round a loop matters most.
                let (taken, other) = if depths[if_true] >= depths[if_false]
                    && let Some(next) = self.shortcut(if_true, routine, graph)
                {
                    (next, self.only_edge_to(if_false))
                } else if depths[if_false] >= depths[if_true]
                    && let Some(next) = self.shortcut(if_false, routine, graph)
                {
                    (self.only_edge_to(if_true), next)
                } else {
                    (self.only_edge_to(if_true), self.only_edge_to(if_false))
                };
                let test = self.integer(block.inputs[0]);
                // Cranelift lays out the second target first, and that should be the one in the loop.
                if depths[if_true] > depths[if_false] {
                    let opposite = self.opposite(test);
                    self.builder.ins().brif(opposite, other, &[], taken, &[]);
                } else {
                    self.builder.ins().brif(test, taken, &[], other, &[]);
                }
            }
            Exit::Switch { choices, targets } => self.switch(block.inputs[0], choices, targets),
            Exit::Return => {
                let mut results = vec![self.exact_fuel()];
                for &result in &block.inputs {
                    results.push(self.integer(result));
                }
                self.builder.ins().return_(&results);
            }
            Exit::Stop => self.stop(&block.site, &block.inputs),
        }
    }

    /// Makes the counts of steps agree along a jump, and tests the fuel if it closes a cycle. A
    /// branch's target has no other predecessor, so only a jump can do that.
    fn edge(
        &mut self,
        from: BlockId,
        to: BlockId,
        routine: &Routine,
        graph: &ControlFlow,
    ) -> ir::Block {
        if graph.is_back_edge(from, to) && !routine.blocks[to].is_prepaid {
            self.check_fuel(&routine.blocks[from].site);
        }
        let expected = *self.blocks[to].pending_steps.get_or_insert(self.pending_steps);
        self.set_pending_steps(expected);
        self.blocks[to].deferred_steps = self.deferred_steps;
        self.blocks[to].block
    }

    /// If a branch's target is an empty block that jumps on, gives where to. What the jump needs is
    /// done before the branch, so that the path takes one branch, not two.
    fn shortcut(
        &mut self,
        target: BlockId,
        routine: &Routine,
        graph: &ControlFlow,
    ) -> Option<ir::Block> {
        let Block { operations, exit: Exit::Jump(next), .. } = &routine.blocks[target] else {
            return None;
        };
        let mut steps = 0;
        for operation in operations {
            let Action::CountSteps(more) = operation.action else { return None };
            steps += more;
        }
        self.pending_steps += steps;
        let next = self.edge(target, *next, routine, graph);
        self.pending_steps -= steps;
        Some(next)
    }

    /// A test that is non-zero just when this one is 0.
    fn opposite(&mut self, test: ir::Value) -> ir::Value {
        match self.comparison_behind(test) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, test, 0),
        }
    }

    /// A block with one predecessor simply inherits its pending steps.
    fn only_edge_to(&mut self, target: BlockId) -> ir::Block {
        self.blocks[target].pending_steps = Some(self.pending_steps);
        self.blocks[target].deferred_steps = self.deferred_steps;
        self.blocks[target].block
    }

    /// A two-level jump table, since there are many more keys than targets.
    fn switch(&mut self, key: Value, choices: &[u32], targets: &[BlockId]) {
        // The added last choice is the first target, and stands for every key beyond the others.
        let table = [choices, &[0]].concat();
        let key = self.wide(key);
        let last = self.builder.ins().iconst(types::I64, choices.len() as i64);
        let key = self.builder.ins().umin(key, last);
        let offset = self.builder.ins().ishl_imm_u(key, i64::from(size_of::<u32>().ilog2()));
        let address =
            self.builder.ins().iadd_imm_u(offset, table.as_ptr().expose_provenance() as i64);
        let choice = self.builder.ins().load(types::I32, MemFlagsData::trusted(), address, 0);
        self.compiled.tables.push(table);

        let default = self.edge_to_case(targets[0]);
        let mut cases = Vec::new();
        for &target in targets {
            cases.push(self.edge_to_case(target));
        }
        let jump_table = self.builder.create_jump_table(JumpTableData::new(default, &cases));
        self.builder.ins().br_table(choice, jump_table);
    }

    fn edge_to_case(&mut self, target: BlockId) -> ir::BlockCall {
        let block = self.only_edge_to(target);
        self.builder.func.dfg.block_call(block, &[])
    }

    /// Records the site, and returns negative fuel so that the caller stops too.
    fn fill_stop_block(&mut self, results: u32) {
        self.builder.switch_to_block(self.stop_block);
        self.builder.set_cold_block(self.stop_block);
        let site = self.builder.append_block_param(self.stop_block, types::I64);
        let fuel = self.builder.append_block_param(self.stop_block, types::I64);
        self.call_runtime(self.links.record_stop, &[site, fuel], 0);
        let mut returned = vec![self.builder.ins().iconst(types::I64, -1)];
        returned.resize(1 + results as usize, self.integer(Value::Constant(0)));
        self.builder.ins().return_(&returned);
    }
}
