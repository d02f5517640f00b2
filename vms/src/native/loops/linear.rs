//! Linear forms, such as `100 * t3 + t7 - 1`. Their arithmetic wraps, as that of words does.

use std::collections::BTreeMap;

use crate::native::code::{TemporaryId, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    /// The factor of each temporary. None is 0.
    pub terms: BTreeMap<TemporaryId, i64>,
    pub constant: i64,
}

impl From<Value> for Linear {
    fn from(value: Value) -> Linear {
        match value {
            Value::Constant(constant) => Linear::constant(constant),
            Value::Temporary(temporary) => {
                Linear { terms: BTreeMap::from([(temporary, 1)]), constant: 0 }
            }
        }
    }
}

impl Linear {
    pub fn constant(constant: i64) -> Linear {
        Linear { terms: BTreeMap::new(), constant }
    }

    pub fn as_constant(&self) -> Option<i64> {
        if self.terms.is_empty() { Some(self.constant) } else { None }
    }

    pub fn plus(&self, other: &Linear) -> Linear {
        let mut sum = self.plus_constant(other.constant);
        for (&temporary, &factor) in &other.terms {
            let total = sum.terms.entry(temporary).or_default();
            *total = total.wrapping_add(factor);
        }
        sum.terms.retain(|_, factor| *factor != 0);
        sum
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&other.times(-1))
    }

    pub fn plus_constant(&self, constant: i64) -> Linear {
        Linear { terms: self.terms.clone(), constant: self.constant.wrapping_add(constant) }
    }

    pub fn times(&self, by: i64) -> Linear {
        let mut product = self.clone();
        product.constant = product.constant.wrapping_mul(by);
        product.terms.retain(|_, factor| {
            *factor = factor.wrapping_mul(by);
            *factor != 0
        });
        product
    }
}
