//! The machine code for each operation. Divisions, elements and vectors have files of their own.

use cranelift_codegen::ir::{self, InstBuilder, InstructionData, MemFlagsData, Opcode, types};
use cranelift_module::Module;

use super::emitter::{DeferredSteps, Emitter};
use crate::native::code::{Action, IntCC, Operation, Operator, RoutineId, Site, Value};

impl Emitter<'_, '_> {
    pub fn operation(&mut self, Operation { action, inputs, outputs }: &Operation) {
        let mut results = Vec::new();
        match action {
            Action::CountSteps(steps) => self.pending_steps += steps,
            &Action::SpendSteps(factor) => self.spend_steps(inputs[0], factor),
            &Action::DeferSteps(factor) => {
                self.deferred_steps = Some(DeferredSteps { counter: inputs[0], factor })
            }
            Action::SettleSteps => {
                if let Some(DeferredSteps { counter, factor }) = self.deferred_steps.take() {
                    self.spend_steps(counter, factor);
                }
            }
            Action::StepsLeft => results.push(self.exact_fuel()),

            Action::Copy => self.values.copy(outputs[0], inputs[0]),
            Action::Compute(Operator::Add)
                if !self.is_in_loop
                    && let Value::Constant(offset) = inputs[1] =>
            {
                let base = self.integer(inputs[0]);
                self.values.define_as_sum(outputs[0], base, offset);
            }
            Action::Compute(operator) => results.push(self.compute(*operator, inputs)),
            Action::Divide { division, overflow, known, site } => {
                results.push(self.divide(*division, *overflow, *known, site, inputs))
            }

            Action::Read(variable) => self.values.read(&mut self.builder, outputs[0], *variable),
            Action::Write(variable) => self.values.write(&mut self.builder, *variable, inputs[0]),
            Action::Forget(_) | Action::CheckIndex(..) => unreachable!("a pass has replaced it"),
            Action::LoadCell(cell) => results.push(self.load_cell(*cell, outputs[0])),
            Action::StoreCell(cell) => self.store_cell(*cell, inputs[0]),
            Action::Load(element) => results.push(self.load(*element, inputs, outputs[0])),
            Action::Store(element) => self.store(*element, inputs),
            Action::Fill(access) => self.call_on_elements(self.links.fill, *access, inputs),
            Action::Move(access) => self.call_on_elements(self.links.copy, *access, inputs),
            Action::Vectors(vectors) => results = self.vector_loop(vectors, inputs),

            Action::Guard(site) => {
                let test = self.integer(inputs[0]);
                self.guard(test, site, &inputs[1..]);
            }
            Action::CheckStack(needed, site) => self.check_stack(*needed, site),
            Action::LeakStack(leaked, site) => {
                let left = self.stack_left_less(*leaked);
                self.builder.def_var(self.stack_left, left);
                self.watch_stack(site);
            }
            Action::Call { routine, stack_cost, site } => {
                results = self.call(*routine, *stack_cost, site, inputs)
            }
            Action::CallHost(opcode, site) => results.push(self.call_host(*opcode, site, inputs)),
        }
        for (&temporary, value) in outputs.iter().zip(results) {
            self.values.define(&self.builder, temporary, value);
        }
    }

    fn compute(&mut self, operator: Operator, inputs: &[Value]) -> ir::Value {
        match (operator, self.values.constant(inputs[inputs.len() - 1])) {
            (Operator::Mul, Some(factor)) => {
                let value = self.integer(inputs[0]);
                return self.multiply_by(value, factor);
            }
            (Operator::Divide(how), Some(divisor)) => {
                let dividend = self.wide(inputs[0]);
                let result = self.divide_by(dividend, divisor, how);
                return self.cut_to_word(result);
            }
            _ => {}
        }
        let class = operator.input_class();
        let mut x = Vec::new();
        for &input in inputs {
            x.push(self.values.get(&mut self.builder, input, class));
        }
        if let Operator::Compare(_) = operator
            && let (Some(a), Some(b)) = (self.unextended(x[0]), self.unextended(x[1]))
        {
            x = vec![a, b];
        }
        let result = self.instruction_for(operator, &x);
        self.extend(result, operator == Operator::Narrow)
    }

    /// The 32 bits that a word is the signed extension of. Comparing those gives the same result,
    /// and does not wait for the extension.
    fn unextended(&mut self, word: ir::Value) -> Option<ir::Value> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(word).inst()?] {
            InstructionData::Unary { opcode: Opcode::Sextend, arg }
                if graph.value_type(arg) == types::I32 =>
            {
                Some(arg)
            }
            InstructionData::Load { opcode: Opcode::Sload32, .. } => {
                Some(self.builder.ins().ireduce(types::I32, word))
            }
            _ => None,
        }
    }

    /// It serves for scalars and for vectors alike.
    pub fn instruction_for(&mut self, operator: Operator, x: &[ir::Value]) -> ir::Value {
        let ins = self.builder.ins();
        match operator {
            Operator::Add => ins.iadd(x[0], x[1]),
            Operator::Sub => ins.isub(x[0], x[1]),
            Operator::Mul => ins.imul(x[0], x[1]),
            Operator::And => ins.band(x[0], x[1]),
            Operator::Or => ins.bor(x[0], x[1]),
            Operator::Xor => ins.bxor(x[0], x[1]),
            Operator::ShiftLeft => ins.ishl(x[0], x[1]),
            Operator::ShiftRight => ins.sshr(x[0], x[1]),
            Operator::ShiftRightUnsigned => ins.ushr(x[0], x[1]),
            Operator::RotateRight => ins.rotr(x[0], x[1]),
            Operator::Divide(_) => unreachable!("it takes several instructions"),
            Operator::Narrow => ins.ireduce(types::I32, x[0]),
            Operator::Select => ins.select(x[0], x[1], x[2]),
            Operator::Compare(condition) => ins.icmp(condition, x[0], x[1]),
            Operator::CompareFloats(condition) | Operator::CompareSingles(condition) => {
                ins.fcmp(condition, x[0], x[1])
            }
            Operator::AddFloats | Operator::AddSingles => ins.fadd(x[0], x[1]),
            Operator::SubFloats | Operator::SubSingles => ins.fsub(x[0], x[1]),
            Operator::MulFloats | Operator::MulSingles => ins.fmul(x[0], x[1]),
            Operator::DivFloats | Operator::DivSingles => ins.fdiv(x[0], x[1]),
            Operator::NegateFloat => ins.fneg(x[0]),
            Operator::ToFloat => ins.fcvt_from_sint(types::F64, x[0]),
            Operator::FromFloat => ins.fcvt_to_sint_sat(types::I64, x[0]),
            Operator::ToSingle => ins.fdemote(types::F32, x[0]),
            Operator::FromSingle => ins.fpromote(types::F64, x[0]),
        }
    }

    /// Makes a word of an integer that is narrower.
    pub fn extend(&mut self, value: ir::Value, is_signed: bool) -> ir::Value {
        let word = self.values.word;
        let ty = self.builder.func.dfg.value_type(value);
        if ty.is_float() || ty.bits() >= word.bits() {
            value
        } else if is_signed {
            self.builder.ins().sextend(word, value)
        } else {
            self.builder.ins().uextend(word, value)
        }
    }

    /// A callee that has stopped returns negative fuel, so one check covers that and the step limit.
    fn call(
        &mut self,
        routine: RoutineId,
        stack_cost: u64,
        site: &Site,
        inputs: &[Value],
    ) -> Vec<ir::Value> {
        let function = self.compiled.function(routine);
        let function = self.compiled.module.declare_func_in_func(function, self.builder.func);
        let mut arguments = Vec::new();
        if self.watch.passes_count() {
            arguments.push(self.stack_left_less(stack_cost));
        }
        arguments.push(self.exact_fuel());
        for &input in inputs {
            arguments.push(self.integer(input));
        }
        let call = self.builder.ins().call(function, &arguments);
        let mut results = self.builder.inst_results(call).to_vec();
        self.builder.def_var(self.fuel, results.remove(0));
        self.pending_steps = 0;
        self.check_fuel(site);
        results
    }

    fn call_host(&mut self, opcode: u32, site: &Site, inputs: &[Value]) -> ir::Value {
        let opcode = self.builder.ins().iconst(types::I64, i64::from(opcode));
        let operand = |index| inputs.get(index).copied().unwrap_or(Value::Constant(0));
        let (a, b) = (self.wide(operand(0)), self.wide(operand(1)));
        let fuel = self.exact_fuel();
        let call = self.call_runtime(self.links.call_host, &[opcode, a, b, fuel], 1);
        let result = self.builder.inst_results(call)[0];

        let flag = self.address(self.links.has_failed);
        let has_failed = self.builder.ins().load(types::I8, MemFlagsData::trusted(), flag, 0);
        let is_fine = self.builder.ins().icmp_imm_u(IntCC::Equal, has_failed, 0);
        self.guard(is_fine, site, &[]);
        self.cut_to_word(result)
    }

    fn cut_to_word(&mut self, wide: ir::Value) -> ir::Value {
        let word = self.values.word;
        if word == types::I64 { wide } else { self.builder.ins().ireduce(word, wide) }
    }
}
