//! The state of emitting one routine, and what all its parts need: guards, stops and counters.
//!
//! Steps are counted at compile time along each path, and taken from the fuel only where two paths
//! meet with different counts. The fuel is tested on the way back round a loop and after a call.
//! Between tests a run may pass its limit, but it cannot show that: output and faults are first
//! checked against the exact count.

use std::collections::HashMap;

use cranelift_codegen::ir::{
    self, AbiParam, BlockArg, InstBuilder, InstructionData, MemFlagsData, Opcode, Signature, Type,
    types,
};
use cranelift_entity::PrimaryMap;
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;

use super::compiled::{Compiled, CompiledSite};
use super::links::Links;
use super::values::Values;
use crate::native::code::{BlockId, Class, IntCC, Routine, Site, Value};
use crate::native::stack::StackWatch;

pub(super) struct Emitter<'a, 'f> {
    pub builder: FunctionBuilder<'f>,
    pub values: Values,
    pub links: &'a Links,
    pub compiled: &'a mut Compiled,
    /// The steps that the run may still take, but for `pending_steps`.
    pub fuel: Variable,
    /// Steps that have been taken on this path and not yet subtracted from `fuel`.
    pub pending_steps: i64,
    /// More such steps, whose number is known only at run time.
    pub deferred_steps: Option<DeferredSteps>,
    /// How much of the VM's stack this call and its callees may use.
    pub stack_left: Variable,
    pub watch: StackWatch,
    /// Said of the present block.
    pub is_in_loop: bool,
    /// The quotients by constants in this block, which a remainder can use too.
    pub quotients: HashMap<(ir::Value, i64), ir::Value>,
    pub blocks: PrimaryMap<BlockId, EmittedBlock>,
    /// Every stop jumps here, with the number of its site and the exact fuel.
    pub stop_block: ir::Block,
}

/// Cranelift's block for one of ours.
#[derive(Clone, Copy)]
pub(super) struct EmittedBlock {
    pub block: ir::Block,
    /// The pending steps on entry. The first edge to the block decides, and the others conform.
    pub pending_steps: Option<i64>,
    pub deferred_steps: Option<DeferredSteps>,
}

/// So many steps for each unit of a loop's counter.
#[derive(Clone, Copy)]
pub(super) struct DeferredSteps {
    pub counter: Value,
    pub factor: i64,
}

impl<'a, 'f> Emitter<'a, 'f> {
    pub fn new(
        mut builder: FunctionBuilder<'f>,
        routine: &Routine,
        word: Type,
        watch: StackWatch,
        links: &'a Links,
        compiled: &'a mut Compiled,
    ) -> Emitter<'a, 'f> {
        let mut blocks = PrimaryMap::new();
        for _ in routine.blocks.keys() {
            blocks.push(EmittedBlock {
                block: builder.create_block(),
                pending_steps: None,
                deferred_steps: None,
            });
        }
        Emitter {
            values: Values::new(&mut builder, routine, word),
            fuel: builder.declare_var(types::I64),
            pending_steps: 0,
            deferred_steps: None,
            stack_left: builder.declare_var(types::I64),
            watch,
            is_in_loop: false,
            quotients: HashMap::new(),
            blocks,
            stop_block: builder.create_block(),
            builder,
            links,
            compiled,
        }
    }

    /// The fuel with every step so far taken from it.
    pub fn exact_fuel(&mut self) -> ir::Value {
        let fuel = self.fuel_less(self.pending_steps);
        match self.deferred_steps {
            Some(DeferredSteps { counter, factor }) => self.less_product(fuel, counter, factor),
            None => fuel,
        }
    }

    /// Takes `factor` times a value from the fuel.
    pub fn spend_steps(&mut self, value: Value, factor: i64) {
        let fuel = self.builder.use_var(self.fuel);
        let fuel = self.less_product(fuel, value, factor);
        self.builder.def_var(self.fuel, fuel);
    }

    fn less_product(&mut self, fuel: ir::Value, value: Value, factor: i64) -> ir::Value {
        let value = self.wide(value);
        if self.comparison_behind(value).is_some() {
            // Making a number of a comparison writes part of a register, and so waits for its old value.
            let [taken, none] = [factor, 0].map(|it| self.builder.ins().iconst(types::I64, it));
            let steps = self.builder.ins().select(value, taken, none);
            return self.builder.ins().isub(fuel, steps);
        }
        let steps = self.multiply_by(value, factor.abs());
        if factor < 0 {
            self.builder.ins().iadd(fuel, steps)
        } else {
            self.builder.ins().isub(fuel, steps)
        }
    }

    /// Adjusts the fuel so that just this many steps are pending.
    pub fn set_pending_steps(&mut self, pending_steps: i64) {
        let fuel = self.fuel_less(self.pending_steps - pending_steps);
        self.builder.def_var(self.fuel, fuel);
        self.pending_steps = pending_steps;
    }

    /// The comparison that a word is the 1 or 0 of, if any.
    pub fn comparison_behind(&self, word: ir::Value) -> Option<InstructionData> {
        let graph = &self.builder.func.dfg;
        let definition = |value| graph.value_def(value).inst().map(|it| graph.insts[it]);
        let InstructionData::Unary { opcode: Opcode::Uextend, arg } = definition(word)? else {
            return None;
        };
        definition(arg).filter(|it| matches!(it.opcode(), Opcode::Icmp | Opcode::Fcmp))
    }

    fn fuel_less(&mut self, steps: i64) -> ir::Value {
        let fuel = self.builder.use_var(self.fuel);
        if steps == 0 {
            return fuel;
        }
        // Cranelift would merge two additions in a row, and so keep the older fuel in a register too.
        let graph = &self.builder.func.dfg;
        let definition = graph.value_def(graph.resolve_aliases(fuel)).inst();
        if definition.is_some_and(|it| graph.insts[it].opcode() == Opcode::Iadd) {
            let steps = self.builder.ins().iconst(types::I64, steps);
            return self.builder.ins().isub(fuel, steps);
        }
        self.builder.ins().iadd_imm_s(fuel, -steps)
    }

    pub fn check_fuel(&mut self, site: &Site) {
        let fuel = self.builder.use_var(self.fuel);
        let is_left = self.builder.ins().icmp_imm_s(
            IntCC::SignedGreaterThanOrEqual,
            fuel,
            self.pending_steps,
        );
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

    /// Ends the current block by ending the run.
    pub fn stop(&mut self, site: &Site, operands: &[Value]) {
        self.mark_cold();
        for (&operand, offset) in operands.iter().zip((0..).step_by(size_of::<i64>())) {
            let value = self.wide(operand);
            let array = self.address(self.links.operands);
            self.builder.ins().store(MemFlagsData::trusted(), value, array, offset);
        }
        let number = self.builder.ins().iconst(types::I64, self.compiled.sites.len() as i64);
        self.compiled
            .sites
            .push(CompiledSite { site: site.clone(), operand_count: operands.len() });
        let fuel = self.exact_fuel();
        self.builder.ins().jump(self.stop_block, &[BlockArg::Value(number), BlockArg::Value(fuel)]);
    }

    /// Moves the current block out of the way of the usual path. The entry block must stay first.
    pub fn mark_cold(&mut self) {
        if let Some(block) = self.builder.current_block()
            && block != self.blocks[BlockId::ENTRY].block
        {
            self.builder.set_cold_block(block);
        }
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
        let function = self.address(function);
        let context = self.address(self.links.context);
        self.builder.ins().call_indirect(signature, function, &[&[context], arguments].concat())
    }

    /// An address of the host, as a constant.
    pub fn address(&mut self, address: usize) -> ir::Value {
        self.builder.ins().iconst(types::I64, address as i64)
    }

    /// The value as a word in an integer register.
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
