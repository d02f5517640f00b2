//! Blocks, stops, and the counting of steps.
//!
//! Steps are counted at compile time along each path, and taken from the fuel only where two paths
//! meet with different counts. The fuel is tested on the way back round a loop and after a call.
//! Between tests a run may pass its limit, but it cannot show that: output and faults are first
//! checked against the exact count.

use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::{
    self, AbiParam, BlockArg, InstBuilder, InstructionData, JumpTableData, MemFlagsData, Opcode,
    Signature, Type, types,
};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::{FuncId, Module};

use super::values::{Class, Values};
use super::{Compiled, Links};
use crate::native::code::{
    Block, BlockId, Exit, Failure, IntCC, Routine, Site, StackChecks, Unit, Value,
};
use crate::native::flow::Graph;

pub(super) struct Emitter<'a, 'f> {
    pub builder: FunctionBuilder<'f>,
    pub values: Values,
    pub links: &'a Links,
    pub functions: &'a [Option<FuncId>],
    pub compiled: &'a mut Compiled,
    pub fuel: Variable,
    pub room: Variable,
    /// Steps taken since `fuel` was right.
    pub unpaid: i64,
    /// The room that coarse checks ask for.
    pub need: Option<u64>,
    /// Takes a site's number and the fuel, records them, and returns.
    leave: ir::Block,
    /// Each block, and once an edge to it has been made, the unpaid steps on entry to it.
    blocks: Vec<(ir::Block, Option<i64>)>,
}

pub(super) fn emit_routine(
    mut builder: FunctionBuilder<'_>,
    routine: &Routine,
    unit: &Unit,
    links: &Links,
    functions: &[Option<FuncId>],
    compiled: &mut Compiled,
) {
    let word = Type::int(unit.word_bits as u16).expect("a word has 32 or 64 bits");
    let mut emitter = Emitter {
        values: Values::new(&mut builder, routine, word),
        fuel: builder.declare_var(types::I64),
        room: builder.declare_var(types::I64),
        unpaid: 0,
        need: (unit.checks == StackChecks::Coarse).then_some(routine.need),
        blocks: routine.blocks.iter().map(|_| (builder.create_block(), None)).collect(),
        leave: builder.create_block(),
        builder,
        links,
        functions,
        compiled,
    };
    let graph = Graph::new(routine);
    let depths = graph.depths(&graph.loops());
    for &id in &graph.order {
        let (block, unpaid) = emitter.blocks[id];
        emitter.builder.switch_to_block(block);
        // Sealing early keeps Cranelift from making block parameters that it must remove again.
        if graph.predecessors[id].iter().all(|&from| graph.rank[from] < graph.rank[id]) {
            emitter.builder.seal_block(block);
        }
        emitter.unpaid = unpaid.unwrap_or(0);
        if id == 0 {
            emitter.enter(block, &routine.blocks[0].site);
        }
        routine.blocks[id].operations.iter().for_each(|operation| emitter.operation(operation));
        emitter.exit(&routine.blocks[id], &depths, |target| graph.rank[target] <= graph.rank[id]);
    }
    emitter.finish(routine.results);
}

impl Emitter<'_, '_> {
    fn enter(&mut self, block: ir::Block, site: &Site) {
        self.builder.append_block_params_for_function_params(block);
        let parameters = self.builder.block_params(block).to_vec();
        self.builder.def_var(self.room, parameters[0]);
        self.builder.def_var(self.fuel, parameters[1]);
        for (&value, temporary) in parameters[2..].iter().zip(0..) {
            self.values.define(&self.builder, temporary, value);
        }
        self.check_room_coarsely(site);
    }

    pub fn check_room_coarsely(&mut self, site: &Site) {
        if let Some(need) = self.need {
            self.check_room(need, &site.with(Failure::NearOverflow));
        }
    }

    pub fn check_room(&mut self, need: u64, site: &Site) {
        let room = self.builder.use_var(self.room);
        let is_enough =
            self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, room, need as i64);
        self.guard(is_enough, site, &[]);
    }

    fn exit(&mut self, block: &Block, depths: &[u32], goes_back: impl Fn(BlockId) -> bool) {
        match &block.exit {
            &Exit::Jump(target) => {
                let (target_block, unpaid) = &mut self.blocks[target];
                let (target_block, unpaid) = (*target_block, *unpaid.get_or_insert(self.unpaid));
                if goes_back(target) {
                    self.check_fuel(&block.site);
                }
                self.pay_down_to(unpaid);
                self.builder.ins().jump(target_block, &[]);
            }
            Exit::Branch(targets) => {
                let test = self.integer(block.inputs[0]);
                let [taken, other] = targets.map(|target| self.only_edge_to(target));
                // Cranelift lays out the second target first, and that should be the one in the loop.
                if depths[targets[0]] > depths[targets[1]] {
                    let opposite = self.opposite(test);
                    self.builder.ins().brif(opposite, other, &[], taken, &[]);
                } else {
                    self.builder.ins().brif(test, taken, &[], other, &[]);
                }
            }
            Exit::Switch { choices, targets } => self.switch(block.inputs[0], choices, targets),
            Exit::Return => {
                let mut results = vec![self.exact_fuel()];
                results.extend(block.inputs.iter().map(|&value| self.integer(value)));
                self.builder.ins().return_(&results);
            }
            Exit::Stop => self.stop(&block.site, &block.inputs),
        }
    }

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

    fn only_edge_to(&mut self, target: BlockId) -> ir::Block {
        self.blocks[target].1 = Some(self.unpaid);
        self.blocks[target].0
    }

    fn switch(&mut self, key: Value, choices: &[u32], targets: &[BlockId]) {
        // The added last choice is the first target, and stands for every key beyond the others.
        let table = [choices, &[0]].concat();
        let key = self.wide(key);
        let last = self.builder.ins().iconst(types::I64, choices.len() as i64);
        let key = self.builder.ins().umin(key, last);
        let offset = self.builder.ins().ishl_imm_u(key, 2);
        let address =
            self.builder.ins().iadd_imm_u(offset, table.as_ptr().expose_provenance() as i64);
        let choice = self.builder.ins().load(types::I32, MemFlagsData::trusted(), address, 0);
        self.compiled.tables.push(table);

        let mut call = |target: &BlockId| {
            let block = self.only_edge_to(*target);
            self.builder.func.dfg.block_call(block, &[])
        };
        let (default, calls): (_, Vec<_>) = (call(&targets[0]), targets.iter().map(call).collect());
        let jump_table = self.builder.create_jump_table(JumpTableData::new(default, &calls));
        self.builder.ins().br_table(choice, jump_table);
    }

    pub fn exact_fuel(&mut self) -> ir::Value {
        let fuel = self.builder.use_var(self.fuel);
        if self.unpaid == 0 { fuel } else { self.builder.ins().iadd_imm_s(fuel, -self.unpaid) }
    }

    fn pay_down_to(&mut self, unpaid: i64) {
        self.unpaid -= unpaid;
        let fuel = self.exact_fuel();
        self.builder.def_var(self.fuel, fuel);
        self.unpaid = unpaid;
    }

    /// Unpaid steps can only delay the stop, by as long as it takes to get here again.
    pub fn check_fuel(&mut self, site: &Site) {
        let fuel = self.builder.use_var(self.fuel);
        let is_left = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
        self.guard(is_left, site, &[]);
    }

    /// Goes on if the test is non-zero, and otherwise stops at the site.
    pub fn guard(&mut self, test: ir::Value, site: &Site, operands: &[Value]) {
        self.unless(test, |emitter| emitter.stop(site, operands));
    }

    /// Goes on if the test is non-zero. `otherwise` writes the rare case, and must end its block.
    pub fn unless(&mut self, test: ir::Value, otherwise: impl FnOnce(&mut Self)) {
        let (usual, rare) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(test, usual, &[], rare, &[]);
        self.builder.set_cold_block(rare);
        self.builder.seal_block(rare);
        self.builder.seal_block(usual);
        self.builder.switch_to_block(rare);
        otherwise(self);
        self.builder.switch_to_block(usual);
    }

    fn stop(&mut self, site: &Site, operands: &[Value]) {
        if let Some(block) = self.builder.current_block().filter(|&it| it != self.blocks[0].0) {
            self.builder.set_cold_block(block);
        }
        for (&operand, offset) in operands.iter().zip((0..).step_by(8)) {
            let (value, array) = (self.wide(operand), self.address(self.links.operands));
            self.builder.ins().store(MemFlagsData::trusted(), value, array, offset);
        }
        let number = self.builder.ins().iconst(types::I64, self.compiled.sites.len() as i64);
        self.compiled.sites.push((site.clone(), operands.len()));
        let fuel = self.exact_fuel();
        self.builder.ins().jump(self.leave, &[BlockArg::Value(number), BlockArg::Value(fuel)]);
    }

    fn finish(mut self, results: u32) {
        self.builder.switch_to_block(self.leave);
        self.builder.set_cold_block(self.leave);
        let arguments = [(); 2].map(|()| self.builder.append_block_param(self.leave, types::I64));
        self.call_runtime(self.links.stop, &arguments, 0);
        let mut returned = vec![self.builder.ins().iconst(types::I64, -1)];
        returned.resize(1 + results as usize, self.integer(Value::Constant(0)));
        self.builder.ins().return_(&returned);
        self.builder.seal_all_blocks();
        self.builder.finalize(self.compiled.module.target_config());
    }

    /// Calls a function of the runtime, which takes the context first.
    pub fn call_runtime(
        &mut self,
        function: usize,
        arguments: &[ir::Value],
        results: usize,
    ) -> ir::Inst {
        let signature = self.builder.import_signature(Signature {
            params: vec![AbiParam::new(types::I64); 1 + arguments.len()],
            returns: vec![AbiParam::new(types::I64); results],
            call_conv: self.compiled.module.isa().default_call_conv(),
        });
        let (function, context) = (self.address(function), self.address(self.links.context));
        self.builder.ins().call_indirect(signature, function, &[&[context], arguments].concat())
    }

    pub fn address(&mut self, address: usize) -> ir::Value {
        self.builder.ins().iconst(types::I64, address as i64)
    }

    pub fn integer(&mut self, value: Value) -> ir::Value {
        self.values.get(&mut self.builder, value, Class::Integer)
    }

    /// The value as 64 bits, with its sign extended.
    pub fn wide(&mut self, value: Value) -> ir::Value {
        let value = self.integer(value);
        if self.values.word == types::I64 {
            value
        } else {
            self.builder.ins().sextend(types::I64, value)
        }
    }
}
