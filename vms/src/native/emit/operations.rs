//! The machine code for each operation. None of it can trap: every divisor and index is checked.

use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData, Type, types};
use cranelift_module::Module;

use super::emitter::Emitter;
use crate::native::code::{
    Access, Action, CELL_BYTES, Division, Failure, IntCC, Operation, Operator, Region, RoutineId,
    Site, TemporaryId, Value,
};
use crate::native::verify::cell_offset;
use crate::stop::Stop;

impl Emitter<'_, '_> {
    pub fn operation(&mut self, Operation { action, inputs, outputs }: &Operation) {
        let mut results = Vec::new();
        match action {
            Action::CountSteps(steps) => self.pending_steps += i64::from(*steps),
            Action::Copy => self.values.copy(outputs[0], inputs[0]),
            Action::Compute(operator) => results.push(self.compute(*operator, inputs)),
            Action::Divide { division, overflow, site } => {
                results.push(self.divide(*division, *overflow, site, inputs))
            }

            Action::Read(variable) => self.values.read(&mut self.builder, outputs[0], *variable),
            Action::Write(variable) => self.values.write(&mut self.builder, *variable, inputs[0]),
            Action::Forget(_) => unreachable!("the pass for uninitialised variables removes it"),
            Action::LoadCell(cell) => results.push(self.load_cell(*cell, outputs[0])),
            Action::StoreCell(cell) => self.store_cell(*cell, inputs[0]),
            Action::Load(access, site) => {
                results.push(self.load(*access, site, inputs, outputs[0]))
            }
            Action::Store(access, site) => self.store(*access, site, inputs),

            Action::Guard(site) => {
                let test = self.integer(inputs[0]);
                self.guard(test, site, &inputs[1..]);
            }
            Action::CheckStack(needed, site) => self.check_stack(*needed, site),
            Action::LeakStack(leaked, site) => {
                let left = self.stack_left_less(*leaked);
                self.builder.def_var(self.stack_left, left);
                self.check_stack_coarsely(site);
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
        let class = operator.input_class();
        let mut x = Vec::new();
        for &input in inputs {
            x.push(self.values.get(&mut self.builder, input, class));
        }
        let ins = self.builder.ins();
        let result = match operator {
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
        };
        self.extend(result, operator == Operator::Narrow)
    }

    /// Makes a word of an integer that is narrower.
    fn extend(&mut self, value: ir::Value, is_signed: bool) -> ir::Value {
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

    /// The host's division traps on a divisor of 0, and on the minimum divided by -1, so neither
    /// may reach it.
    fn divide(
        &mut self,
        division: Division,
        overflow: Option<i64>,
        site: &Site,
        inputs: &[Value],
    ) -> ir::Value {
        let (a, b, operands) = (self.integer(inputs[0]), self.integer(inputs[1]), &inputs[2..]);
        let divide = |emitter: &mut Self| match division {
            Division::Quotient => emitter.builder.ins().sdiv(a, b),
            Division::Remainder => emitter.builder.ins().srem(a, b),
            Division::UnsignedQuotient => emitter.builder.ins().udiv(a, b),
        };
        let by_zero = site.with(Failure::Stop(Stop::divide_by_zero()));
        if self.values.constant(inputs[1]).is_some_and(|divisor| divisor != 0 && divisor != -1) {
            return divide(self);
        } else if division == Division::UnsignedQuotient {
            self.guard(b, &by_zero, operands);
            return divide(self);
        }

        // One test sends both awkward divisors out of the way: adding 1 makes them 0 and 1.
        let done = self.builder.create_block();
        let result = self.builder.append_block_param(done, self.values.word);
        let shifted = self.builder.ins().iadd_imm_s(b, 1);
        let is_plain = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, shifted, 1);
        self.unless(is_plain, |emitter| {
            emitter.guard(b, &by_zero, operands);
            emitter.mark_cold();
            let value = emitter.divide_by_minus_one(a, division, overflow, site, operands);
            emitter.builder.ins().jump(done, &[BlockArg::Value(value)]);
        });
        let value = divide(self);
        self.builder.ins().jump(done, &[BlockArg::Value(value)]);
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
        result
    }

    fn divide_by_minus_one(
        &mut self,
        dividend: ir::Value,
        division: Division,
        overflow: Option<i64>,
        site: &Site,
        operands: &[Value],
    ) -> ir::Value {
        let minimum = self.integer(Value::Constant(-1 << (self.values.word.bits() - 1)));
        let fits = self.builder.ins().icmp(IntCC::NotEqual, dividend, minimum);
        if overflow.is_none() {
            self.guard(fits, site, operands);
            self.mark_cold();
        }
        let usual = match division {
            Division::Remainder => self.integer(Value::Constant(0)),
            _ => self.builder.ins().ineg(dividend),
        };
        let overflow = self.integer(Value::Constant(overflow.unwrap_or(0)));
        self.builder.ins().select(fits, usual, overflow)
    }

    /// The start of the cells, and one cell's offset from there. Its number is known now, so it is
    /// checked now, against the very memory that the code will use.
    fn cell(&mut self, cell: u32) -> (ir::Value, i32) {
        let offset = cell_offset(cell, self.links.cells.bytes / CELL_BYTES);
        (self.region(Region::Cells), offset.expect("verification has found the cell in its region"))
    }

    fn load_cell(&mut self, cell: u32, output: TemporaryId) -> ir::Value {
        let (cells, offset) = self.cell(cell);
        let loaded = self.values.wanted_type(output);
        self.builder.ins().load(loaded, MemFlagsData::trusted(), cells, offset)
    }

    fn store_cell(&mut self, cell: u32, value: Value) {
        let (cells, offset) = self.cell(cell);
        let value = self.values.get_any(&mut self.builder, value);
        self.builder.ins().store(MemFlagsData::trusted(), value, cells, offset);
    }

    fn region(&mut self, region: Region) -> ir::Value {
        self.address(self.links.region(region).address)
    }

    /// The address of an element, once its index has been checked.
    fn element(&mut self, access: Access, site: &Site, inputs: &[Value]) -> ir::Value {
        let count = self.links.region(access.region).bytes / usize::from(access.bytes);
        let index = self.wide(inputs[0]);
        let is_inside = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, index, count as i64);
        self.guard(is_inside, site, &inputs[1..2]);
        let offset = self.builder.ins().ishl_imm_u(index, i64::from(access.bytes.ilog2()));
        let region = self.region(access.region);
        self.builder.ins().iadd(region, offset)
    }

    /// The element's type, if it is narrower than a word.
    fn narrow_type(&self, access: Access) -> Option<Type> {
        Type::int_with_byte_size(access.bytes.into()).filter(|&it| it != self.values.word)
    }

    fn load(
        &mut self,
        access: Access,
        site: &Site,
        inputs: &[Value],
        output: TemporaryId,
    ) -> ir::Value {
        let address = self.element(access, site, inputs);
        let loaded = match self.narrow_type(access) {
            Some(types::I32) if self.values.is_wanted_as_single(output, access) => types::F32,
            Some(narrow) => narrow,
            None => self.values.wanted_type(output),
        };
        let value = self.builder.ins().load(loaded, MemFlagsData::trusted(), address, 0);
        self.extend(value, access.is_signed)
    }

    fn store(&mut self, access: Access, site: &Site, inputs: &[Value]) {
        let address = self.element(access, site, inputs);
        let value = match self.narrow_type(access) {
            Some(narrow) => self.values.low_part(&mut self.builder, inputs[2], narrow),
            None => self.values.get_any(&mut self.builder, inputs[2]),
        };
        self.builder.ins().store(MemFlagsData::trusted(), value, address, 0);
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
        let mut arguments = vec![self.stack_left_less(stack_cost), self.exact_fuel()];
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
        let word = self.values.word;
        if word == types::I64 { result } else { self.builder.ins().ireduce(word, result) }
    }
}
