//! The machine code for a routine's entry, its blocks, and the edges between them.

use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::{
    self, InstBuilder, InstructionData, JumpTableData, MemFlagsData, Opcode, types,
};
use cranelift_entity::EntityRef;
use cranelift_module::Module;

use super::emitter::{EmittedBlock, Emitter};
use crate::native::code::{Block, BlockId, Exit, IntCC, Routine, Site, TemporaryId, Value};
use crate::native::control_flow::{ControlFlow, LoopDepths, loop_depths};

impl Emitter<'_, '_> {
    /// Emits the blocks in reverse postorder, so that a temporary is defined before it is used.
    pub fn routine(mut self, routine: &Routine) {
        let graph = ControlFlow::new(routine);
        let depths = loop_depths(&graph.loops());
        for &id in &graph.order {
            let EmittedBlock { block, pending_steps } = self.blocks[id];
            self.builder.switch_to_block(block);
            // Sealing early keeps Cranelift from making block parameters that it must remove again.
            if !graph.predecessors[id].iter().any(|&from| graph.is_back_edge(from, id)) {
                self.builder.seal_block(block);
            }
            self.pending_steps = pending_steps.unwrap_or(0);
            if id == BlockId::ENTRY {
                self.prologue(block, &routine.blocks[id].site);
            }
            for operation in &routine.blocks[id].operations {
                self.operation(operation);
            }
            self.exit(id, &routine.blocks[id], &graph, &depths);
        }
        self.fill_stop_block(routine.results);
        self.builder.seal_all_blocks();
        self.builder.finalize(self.compiled.module.target_config());
    }

    fn prologue(&mut self, entry: ir::Block, site: &Site) {
        self.builder.append_block_params_for_function_params(entry);
        let parameters = self.builder.block_params(entry).to_vec();
        self.builder.def_var(self.stack_left, parameters[0]);
        self.builder.def_var(self.fuel, parameters[1]);
        for (index, &value) in parameters[2..].iter().enumerate() {
            self.values.define(&self.builder, TemporaryId::new(index), value);
        }
        self.check_stack_coarsely(site);
    }

    fn exit(&mut self, id: BlockId, block: &Block, graph: &ControlFlow, depths: &LoopDepths) {
        match &block.exit {
            &Exit::Jump(target) => {
                // A branch's target has no other predecessor, so only a jump can close a cycle.
                if graph.is_back_edge(id, target) {
                    self.check_fuel(&block.site);
                }
                let expected = *self.blocks[target].pending_steps.get_or_insert(self.pending_steps);
                self.set_pending_steps(expected);
                self.builder.ins().jump(self.blocks[target].block, &[]);
            }
            &Exit::Branch([if_true, if_false]) => {
                let test = self.integer(block.inputs[0]);
                let (taken, other) = (self.only_edge_to(if_true), self.only_edge_to(if_false));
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

    /// A test that is non-zero just when this one is 0.
    fn opposite(&mut self, test: ir::Value) -> ir::Value {
        let graph = &self.builder.func.dfg;
        let definition = |value| graph.value_def(value).inst().map(|it| graph.insts[it]);
        // Cranelift itself turns a comparison of integers round, but not one of floats.
        if let Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) = definition(test)
            && let Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) = definition(arg)
        {
            return self.builder.ins().fcmp(cond.complement(), a, b);
        }
        self.builder.ins().icmp_imm_u(IntCC::Equal, test, 0)
    }

    /// A block with one predecessor simply inherits its pending steps.
    fn only_edge_to(&mut self, target: BlockId) -> ir::Block {
        self.blocks[target].pending_steps = Some(self.pending_steps);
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
