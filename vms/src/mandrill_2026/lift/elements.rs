//! Remembers which values are the addresses of elements, so that an access need not multiply an
//! index by 4 only to divide it again.
//!
//! ```text
//! address = array + i * 4
//! word = (address - 65536) >> 2       =>      word = ((array - 65536) >> 2) + i
//! ```
//!
//! This is reassociation: the first term is the same all through a loop, and Cranelift moves it
//! out. The two forms agree in their low 62 bits. So where the new one is small enough to be a word
//! of the heap, it is the right word, and otherwise the run is handed over.

use std::collections::HashMap;

use toolkit_formats::mandrill_2026::{Operator, WORD_BYTES};

use crate::native::code::{TemporaryId, Value};

/// The address `array + 4 * index`.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub array: Value,
    pub index: Value,
}

#[derive(Default)]
pub(super) struct Elements {
    /// For a product of 4, the other factor.
    offsets: HashMap<TemporaryId, Value>,
    addresses: HashMap<TemporaryId, Element>,
}

impl Elements {
    /// Takes note of `result = a operator b`.
    pub fn record(&mut self, result: Value, operator: Operator, [a, b]: [Value; 2]) {
        let Value::Temporary(result) = result else { return };
        for (one, other) in [(a, b), (b, a)] {
            if operator == Operator::Mul && one == Value::Constant(WORD_BYTES) {
                self.offsets.insert(result, other);
            } else if operator == Operator::Add
                && let Value::Temporary(offset) = one
                && let Some(&index) = self.offsets.get(&offset)
            {
                self.addresses.insert(result, Element { array: other, index });
            }
        }
    }

    /// Any address is at least element 0 of itself.
    pub fn at(&self, address: Value) -> Element {
        let known = address.as_temporary().and_then(|temporary| self.addresses.get(&temporary));
        known.copied().unwrap_or(Element { array: address, index: Value::Constant(0) })
    }
}
