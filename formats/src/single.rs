//! The operators on floats of single precision that the extended Mandrill and cilly VMs share.

/// It takes two 32-bit integers as the IEEE 754 encodings of `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SingleOperator {
    /// The encoding of `a + b`.
    Add,
    /// The encoding of `a - b`.
    Sub,
    /// The encoding of `a * b`.
    Mul,
    /// The encoding of `a / b`.
    Div,
    /// 1 if `a < b`, else 0.
    Lt,
    /// 1 if `a <= b`, else 0.
    Le,
    /// 1 if `a == b`, else 0.
    Eq,
}

impl SingleOperator {
    /// A divisor of 0 is no fault.
    pub fn apply(self, a: i32, b: i32) -> i32 {
        let (a, b) = (f32::from_bits(a as u32), f32::from_bits(b as u32));
        match self {
            SingleOperator::Add => (a + b).to_bits() as i32,
            SingleOperator::Sub => (a - b).to_bits() as i32,
            SingleOperator::Mul => (a * b).to_bits() as i32,
            SingleOperator::Div => (a / b).to_bits() as i32,
            SingleOperator::Lt => (a < b).into(),
            SingleOperator::Le => (a <= b).into(),
            SingleOperator::Eq => (a == b).into(),
        }
    }
}
