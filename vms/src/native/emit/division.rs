//! The machine code for a division whose divisor is not known to be harmless.

use cranelift_codegen::ir::{self, BlockArg, InstBuilder, types};

use super::emitter::Emitter;
use crate::native::code::{Division, Failure, IntCC, KnownOperands, Site, Value};
use crate::stop::Stop;

impl Emitter<'_, '_> {
    /// The host's division traps on a divisor of 0, and on the minimum divided by -1, so neither
    /// may reach it.
    pub fn divide(
        &mut self,
        division: Division,
        overflow: Option<i64>,
        known: KnownOperands,
        site: &Site,
        inputs: &[Value],
    ) -> ir::Value {
        let (a, b, operands) = (self.integer(inputs[0]), self.integer(inputs[1]), &inputs[2..]);
        let divide = |emitter: &mut Self| emitter.host_division(division, known, a, b);
        let by_zero = site.with(Failure::Stop(Stop::divide_by_zero()));
        if known.is_by_positive
            || self.values.constant(inputs[1]).is_some_and(|divisor| divisor != 0 && divisor != -1)
        {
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

    /// Many processors divide 32 bits much faster than 64.
    fn host_division(
        &mut self,
        division: Division,
        known: KnownOperands,
        mut a: ir::Value,
        mut b: ir::Value,
    ) -> ir::Value {
        if known.is_narrow
            && division != Division::UnsignedQuotient
            && self.values.word == types::I64
        {
            [a, b] = [a, b].map(|word| self.builder.ins().ireduce(types::I32, word));
        }
        let result = match division {
            Division::Quotient => self.builder.ins().sdiv(a, b),
            Division::Remainder => self.builder.ins().srem(a, b),
            Division::UnsignedQuotient => self.builder.ins().udiv(a, b),
        };
        self.extend(result, true)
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
}
