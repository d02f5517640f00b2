//! Implicit conversions between `int` and `float`.

use toolkit_ir::Op;

use crate::cact::edition::Edition;
use crate::cact::expression::Typed;
use crate::cact::lower::Lowerer;
use crate::cact::types::Scalar;

/// The operations that convert a value, in order. Both ways lead through a double, which holds
/// every `int` and every `float` exactly, so there is only one rounding.
pub fn steps(from: Scalar, to: Scalar) -> &'static [Op] {
    match (from, to) {
        (Scalar::Int, Scalar::Float) => &[Op::ToF64, Op::ToF32],
        (Scalar::Float, Scalar::Int) => &[Op::ToF64, Op::SaturateI32],
        _ => &[],
    }
}

impl Lowerer<'_> {
    /// Leaves alone what does not convert, for the caller to refuse.
    pub fn convert(&mut self, found: Typed, to: Scalar) -> Typed {
        let steps = steps(found.shape.scalar, to);
        if self.cact.edition != Edition::SysY || found.shape.is_array() || steps.is_empty() {
            return found;
        }
        let mut value = found.value;
        for &step in steps {
            value = self.context.builder.op(step, &[value]);
        }
        Typed::scalar(value, to)
    }
}
