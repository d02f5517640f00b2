//! Writing numbers. Programs that print a lot spend their time here.

use super::buffers::Io;
use crate::stop::Stop;

impl Io<'_> {
    /// Prints a number in decimal, with no separator after it.
    pub fn write_integer(&mut self, value: i64) -> Result<(), Stop> {
        self.write(itoa::Buffer::new().format(value).as_bytes())
    }

    /// As Rust's `{:.6}`: the exact value with ties to even, and `NaN`, `inf` or `-inf`.
    pub fn write_fixed(&mut self, value: f64) -> Result<(), Stop> {
        const SCALE: u64 = 1_000_000;
        if value.is_nan() || value.abs() >= 1e12 {
            return self.write(format!("{value:.6}").as_bytes());
        }
        // The magnitude is mantissa / 2^shift. What the cap on the shift changes rounds to 0 anyway.
        let bits = value.abs().to_bits();
        let (mantissa, shift) = (bits & ((1 << 52) - 1) | 1 << 52, (1075 - (bits >> 52)).min(100));
        let scaled = u128::from(mantissa) * u128::from(SCALE);
        let is_odd = scaled >> shift & 1;
        let millionths = ((scaled + (1 << (shift - 1)) - 1 + is_odd) >> shift) as u64;

        self.write(if value.is_sign_negative() { b"-" } else { b"" })?;
        self.write_integer((millionths / SCALE) as i64)?;
        // The leading 1 keeps the zeros, and its place goes to the point.
        let mut fraction = [0; 7];
        fraction.copy_from_slice(itoa::Buffer::new().format(SCALE + millionths % SCALE).as_bytes());
        fraction[0] = b'.';
        self.write(&fraction)
    }
}

#[cfg(test)]
mod tests {
    use super::Io;
    use crate::limits::Limits;

    #[test]
    fn six_decimals_agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let edges = [0.0, -0.0, 0.0078125, 0.0234375, 5e-7, -1e-300, 5e-324, 1e12, 1e23, f64::NAN];
        let random = (0..100_000).map(|round| match round % 3 {
            0 => f64::from_bits(rng.u64(..)),
            1 => f64::from(rng.i32(..)) / 128.0,
            _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-8..14)),
        });
        for value in edges.into_iter().chain(random) {
            let (mut input, mut output) = (std::io::empty(), Vec::new());
            let mut io = Io::new(&mut input, &mut output, &Limits::default());
            io.write_fixed(value).and_then(|()| io.flush()).unwrap();
            assert_eq!(String::from_utf8_lossy(&output), format!("{value:.6}"));
        }
    }
}
