//! Indexing. SysY programs are written for C compilers, and some index a row past its end, into the
//! rows after it. So only the final offset is checked, against the whole array:
//!
//! ```text
//! int a[3][4];  a[i][j]     =>     a[check_index(i * 4 + j, 12)]
//! ```

use toolkit_ir::{Builder, ExprId, Op};

use crate::cact::arrays::Place;
use crate::cact::symbols::Binding;
use crate::cact::types::{Shape, element_count};

impl Place {
    /// The part of an array that the indices select. There are no more of them than dimensions.
    pub fn flat(
        builder: &mut Builder,
        array: &Binding,
        variable: ExprId,
        indices: &[ExprId],
    ) -> Place {
        let Shape { scalar, lengths } = &array.shape;
        let end = match array.length {
            Some(end) => builder.local(end),
            None => builder.i32(element_count(lengths) as i32),
        };
        let mut offset = array.offset.map(|offset| builder.local(offset));
        let mut stride = element_count(&lengths[1..]);
        for (dimension, &index) in indices.iter().enumerate() {
            let step =
                if stride == 1 { index } else { builder.op_const(Op::Mul, index, stride as i64) };
            offset = Some(offset.map_or(step, |offset| builder.op(Op::Add, &[offset, step])));
            if let Some(&Some(length)) = lengths.get(dimension + 1) {
                stride /= u64::from(length);
            }
        }
        let shape = Shape { scalar: *scalar, lengths: lengths[indices.len()..].to_vec() };
        if !shape.is_array() {
            offset = offset.map(|offset| builder.op(Op::CheckIndex, &[offset, end]));
        }
        Place { variable, shape, offset, length: Some(end) }
    }
}
