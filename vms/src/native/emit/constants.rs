//! Multiplying and dividing by constants with cheaper instructions.
//!
//! ```text
//! x * 8       =>      x << 3
//! x / 10      =>      (x * 1717986919 >> 34) + (1 if x < 0)
//! ```
//!
//! A division becomes a multiplication by the divisor's reciprocal, scaled by a power of two and
//! rounded up (Granlund and Montgomery, 1994). The power is large enough that the error of that
//! rounding never reaches the next whole number.

use cranelift_codegen::ir::{self, InstBuilder, types};

use super::emitter::Emitter;
use crate::native::code::ByConstant;

/// `multiplier / 2^power` is a little more than one over the divisor.
struct Reciprocal {
    multiplier: u64,
    power: u32,
}

impl Reciprocal {
    /// The least that is exact for every dividend of so many bits, its sign among them.
    fn new(divisor: i64, bits: u32) -> Reciprocal {
        let divisor = divisor as u128;
        let mut power = bits;
        loop {
            let multiplier = (1 << power) / divisor + 1;
            if multiplier * divisor - (1 << power) <= 1 << (power - (bits - 1)) {
                return Reciprocal { multiplier: multiplier as u64, power };
            }
            power += 1;
        }
    }
}

impl Emitter<'_, '_> {
    pub fn multiply_by(&mut self, value: ir::Value, factor: i64) -> ir::Value {
        let ins = self.builder.ins();
        match factor {
            1 => value,
            // One `lea` on x86-64, and one `add` on AArch64.
            3 | 5 | 9 => {
                let shifted = ins.ishl_imm_u(value, i64::from(factor.ilog2()));
                self.builder.ins().iadd(value, shifted)
            }
            2.. if factor.count_ones() == 1 => ins.ishl_imm_u(value, i64::from(factor.ilog2())),
            _ => ins.imul_imm_s(value, factor),
        }
    }

    /// `dividend` has 64 bits, and so has the result. The divisor is at least 2.
    pub fn divide_by(&mut self, dividend: ir::Value, divisor: i64, how: ByConstant) -> ir::Value {
        let is_power = divisor.count_ones() == 1;
        if is_power && how.is_natural && how.is_remainder {
            return self.builder.ins().band_imm_u(dividend, divisor - 1);
        }
        let quotient = if let Some(&known) = self.quotients.get(&(dividend, divisor)) {
            known
        } else if is_power {
            self.divide_by_power(dividend, divisor.ilog2().into(), how)
        } else {
            self.divide_by_reciprocal(dividend, divisor, how)
        };
        self.quotients.insert((dividend, divisor), quotient);
        if !how.is_remainder {
            return quotient;
        }
        let product = self.multiply_by(quotient, divisor);
        self.builder.ins().isub(dividend, product)
    }

    /// A shift rounds down, so a negative dividend first gains one less than the divisor.
    fn divide_by_power(
        &mut self,
        mut dividend: ir::Value,
        power: i64,
        how: ByConstant,
    ) -> ir::Value {
        if !how.is_natural {
            let signs =
                if power == 1 { dividend } else { self.builder.ins().sshr_imm_u(dividend, 63) };
            let bias = self.builder.ins().ushr_imm_u(signs, 64 - power);
            dividend = self.builder.ins().iadd(dividend, bias);
        }
        self.builder.ins().sshr_imm_u(dividend, power)
    }

    fn divide_by_reciprocal(
        &mut self,
        dividend: ir::Value,
        divisor: i64,
        how: ByConstant,
    ) -> ir::Value {
        let rounded_down = if how.is_narrow && divisor < 1 << 31 {
            // The whole product fits in a word.
            let Reciprocal { multiplier, power } = Reciprocal::new(divisor, 32);
            let product = self.builder.ins().imul_imm_s(dividend, multiplier as i64);
            self.builder.ins().sshr_imm_u(product, i64::from(power))
        } else {
            let Reciprocal { multiplier, power } = Reciprocal::new(divisor, 64);
            let signed = self.builder.ins().iconst(types::I64, multiplier as i64);
            let mut upper = self.builder.ins().smulhi(dividend, signed);
            if multiplier >= 1 << 63 {
                // As a signed number it was 2^64 too small.
                upper = self.builder.ins().iadd(upper, dividend);
            }
            self.builder.ins().sshr_imm_u(upper, i64::from(power - 64))
        };
        if how.is_natural {
            return rounded_down;
        }
        let is_negative = self.builder.ins().ushr_imm_u(dividend, 63);
        self.builder.ins().iadd(rounded_down, is_negative)
    }
}

#[cfg(test)]
mod tests {
    use super::Reciprocal;

    #[test]
    fn a_reciprocal_gives_the_quotient_at_every_edge() {
        let mut rng = fastrand::Rng::with_seed(1);
        for bits in [32, 64] {
            let most = i64::MAX >> (64 - bits);
            let random: Vec<i64> =
                (0..2_000).map(|_| (rng.i64(0..most) >> rng.u32(..bits)).max(3)).collect();
            for divisor in (3..2_000).chain(random).chain([most]).filter(|it| it.count_ones() > 1) {
                let Reciprocal { multiplier, power } = Reciprocal::new(divisor, bits);
                assert!(u128::from(multiplier) < 1 << bits, "{divisor}");
                let last = most / divisor * divisor;
                for dividend in
                    [0, -1, divisor, -divisor, last, last - 1, -last, 1 - last, most, -most - 1]
                {
                    let rounded_down = (i128::from(dividend) * i128::from(multiplier)) >> power;
                    let quotient = rounded_down as i64 + i64::from(dividend < 0);
                    assert_eq!(quotient, dividend / divisor, "{dividend} / {divisor}");
                }
            }
        }
    }
}
