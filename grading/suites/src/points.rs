use std::fmt;
use std::iter::Sum;
use std::ops::Add;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A mark in thousandths, so that sums do not depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Points(u64);

const SCALE: u64 = 1000;
const LARGEST: f64 = 1e9;

impl Points {
    /// No mark at all is `None`, and never this.
    pub const ZERO: Points = Points(0);
    /// What a case is worth by default.
    pub const ONE: Points = Points(SCALE);

    /// For formats that want a number; exact to the thousandth.
    pub fn as_f64(self) -> f64 {
        self.0 as f64 / SCALE as f64
    }

    /// `self * part / whole`, rounded to the nearest; nothing if `whole` is nothing.
    pub fn scaled(self, part: Points, whole: Points) -> Points {
        let (product, whole) = (u128::from(self.0) * u128::from(part.0), u128::from(whole.0));
        Points((product + whole / 2).checked_div(whole).unwrap_or(0) as u64)
    }

    /// A part of it, or a multiple, rounded to the nearest.
    pub fn times(self, factor: f64) -> Points {
        Points((self.0 as f64 * factor).round() as u64)
    }

    /// With `change` added, which may be negative. A mark does not go below nothing.
    pub fn plus(self, change: f64) -> Points {
        Points(self.0.saturating_add_signed((change * SCALE as f64).round() as i64))
    }

    /// Splits `self` in proportion to `weights`, so that the shares add up to it exactly.
    pub fn share(self, weights: &[Points]) -> Vec<Points> {
        let whole = weights.iter().copied().sum();
        let (mut weighed, mut given) = (Points::ZERO, Points::ZERO);
        let next_share = |&weight: &Points| {
            weighed = weighed + weight;
            let before = std::mem::replace(&mut given, self.scaled(weighed, whole));
            Points(given.0 - before.0)
        };
        weights.iter().map(next_share).collect()
    }
}

impl Add for Points {
    type Output = Points;

    fn add(self, other: Points) -> Points {
        Points(self.0 + other.0)
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(points: I) -> Points {
        points.fold(Points::ZERO, Add::add)
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_f64().fmt(f)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 % SCALE {
            0 => serializer.serialize_u64(self.0 / SCALE),
            _ => serializer.serialize_f64(self.as_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Points {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Points, D::Error> {
        f64::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
    }
}

impl FromStr for Points {
    type Err = String;

    fn from_str(text: &str) -> Result<Points, String> {
        text.parse().unwrap_or(f64::NAN).try_into()
    }
}

impl TryFrom<f64> for Points {
    type Error = String;

    fn try_from(number: f64) -> Result<Points, String> {
        if !(0.0..=LARGEST).contains(&number) {
            return Err(format!("points are a number from 0 to {LARGEST}"));
        }
        Ok(Points((number * SCALE as f64).round() as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up_exactly() {
        let shares = Points(10_000).share(&[Points::ONE; 3]);
        assert_eq!(shares, [Points(3333), Points(3334), Points(3333)]);
        assert_eq!(shares.into_iter().sum::<Points>().to_string(), "10");
    }
}
