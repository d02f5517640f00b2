//! Operators and conversions, and the edges at which they are not fair.

use super::state::{Fair, Referee, Unfair, require};
use crate::dialect::Family;
use crate::feature::Feature;
use crate::tree::{Number, Operator, Scalar};

pub fn is_narrow(value: i64) -> bool {
    i32::try_from(value).is_ok()
}

/// Rounds a result to its type. The courses do not agree on infinity, NaN or a zero with a sign,
/// and a C compiler may flush what is tiny.
pub fn real(value: f64, scalar: Scalar) -> Fair<Number> {
    let value = if scalar == Scalar::Float { (value as f32).into() } else { value };
    require(value.to_bits() == 0 || (1e-30..1e30).contains(&value.abs()))?;
    Ok(Number::Real(value))
}

/// As a cast does, and as SysY does without one.
pub fn convert(value: Number, scalar: Scalar) -> Fair<Number> {
    match value {
        _ if scalar.is_fraction() => real(value.real(), scalar),
        Number::Int(_) => Ok(value),
        Number::Real(value) => {
            require(value.abs() < 2147483648.0)?;
            Ok(Number::Int(value as i64))
        }
    }
}

impl Referee<'_> {
    /// `scalar` is the type in which it computes.
    pub fn operate(
        &mut self,
        operator: Operator,
        left: Number,
        right: Number,
        scalar: Scalar,
    ) -> Fair<Number> {
        let (left, right) = (convert(left, scalar)?, convert(right, scalar)?);
        if let (Number::Int(left), Number::Int(right)) = (left, right) {
            self.check_integers(operator, left, right)?;
        }
        let holds = match operator {
            Operator::Equal => left == right,
            Operator::NotEqual => left != right,
            Operator::Less => left < right,
            Operator::LessOrEqual => left <= right,
            Operator::Greater => left > right,
            Operator::GreaterOrEqual => left >= right,
            _ => {
                return match (left, right) {
                    (Number::Int(left), Number::Int(right)) => {
                        self.on_integers(operator, left, right)
                    }
                    _ => real(on_reals(operator, left.real(), right.real()), scalar),
                };
            }
        };
        Ok(Number::Int(holds.into()))
    }

    fn check_integers(&mut self, operator: Operator, left: i64, right: i64) -> Fair<()> {
        if left < 0 || right < 0 {
            if operator.is_division() {
                self.need(Feature::NegativeDivision)?;
            } else if operator.is_comparison() {
                self.need(Feature::NegativeComparison)?;
            }
        }
        // All that the official cases of 2025 do with a wide value is to add to it and divide it.
        let may_be_wide = operator == Operator::Add || operator.is_division() && is_narrow(right);
        require(
            self.family != Family::Mandrill || may_be_wide || is_narrow(left) && is_narrow(right),
        )
    }

    fn on_integers(&mut self, operator: Operator, left: i64, right: i64) -> Fair<Number> {
        let (left, right) = (i128::from(left), i128::from(right));
        if operator.is_division() {
            let is_least = left == i32::MIN.into() || left == i64::MIN.into();
            require(right != 0 && !(is_least && right == -1))?;
        }
        let exact = match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            _ => left % right,
        };
        let may_grow = matches!(operator, Operator::Add | Operator::Multiply);
        require(self.family != Family::Mandrill || may_grow || i32::try_from(exact).is_ok())?;
        self.fit(exact)
    }

    pub fn negate(&mut self, value: Number, scalar: Scalar) -> Fair<Number> {
        match value {
            Number::Int(value) => self.fit(-i128::from(value)),
            Number::Real(value) => real(-value, scalar),
        }
    }

    /// Cuts an exact result to the width in which the language computes.
    fn fit(&mut self, exact: i128) -> Fair<Number> {
        let is_wide = self.family == Family::C0 || self.family.is_mandrill();
        let value = if is_wide { exact as i64 } else { (exact as i32).into() };
        if i128::from(value) != exact {
            self.need(Feature::Wrapping)?;
        } else if !is_narrow(value) {
            self.need(Feature::WideValues)?;
        }
        Ok(Number::Int(value))
    }

    /// A value as a variable, a parameter or the library takes it.
    pub fn stored(&mut self, value: Number, scalar: Scalar) -> Fair<Number> {
        match convert(value, scalar)? {
            Number::Int(value) if self.family.is_mandrill() && !is_narrow(value) => {
                self.need(Feature::Narrowing)?;
                Ok(Number::Int((value as i32).into()))
            }
            value => Ok(value),
        }
    }

    pub fn truth(&self, value: Number) -> Fair<bool> {
        match value {
            Number::Int(value) if self.family == Family::Mandrill && !is_narrow(value) => {
                Err(Unfair)
            }
            _ => Ok(value.is_true()),
        }
    }
}

fn on_reals(operator: Operator, left: f64, right: f64) -> f64 {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        _ => left / right,
    }
}
