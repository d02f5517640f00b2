//! C's hexadecimal floats, in which `0x1.8p+2` is 1.5 times 2 to the power 2.

/// The nearest `f32` to the digits before and after the point, times two to the `power`. Gives
/// `None` if a digit is not hexadecimal.
pub fn value(whole: &str, fraction: &str, power: f64) -> Option<f32> {
    let mut power = power - 4.0 * fraction.len() as f64;
    // Digits beyond 48 bits only set the lowest bit, so that the one rounding below is right.
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 48 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            power += 4.0;
        }
    }
    Some((mantissa as f64 * 2_f64.powi(power.clamp(-900.0, 900.0) as i32)) as f32)
}

/// The shortest exact text, with a 1 before the point unless the number is zero.
pub fn text(value: f64) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    if value == 0.0 {
        return format!("{sign}0x0p+0");
    }
    // A subnormal number is scaled up, to give it the leading 1.
    let scale = if value.is_subnormal() { 64 } else { 0 };
    let bits = (value.abs() * 2_f64.powi(scale)).to_bits();
    let power = (bits >> 52) as i32 - 1023 - scale;
    let fraction = format!(".{:013x}", bits & ((1 << 52) - 1));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{sign}0x1{fraction}p{power:+}")
}
