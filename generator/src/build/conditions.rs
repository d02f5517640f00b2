//! Conditions. They are built as an `||` of `&&`s of comparisons, which is all that CACT's grammar takes.

use super::builder::Builder;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, Head, Level, Operator, Scalar, Sign};

impl Builder<'_> {
    pub fn condition(&mut self) -> Expr {
        let depth = self.dice.between(0, 2);
        self.chain(Operator::Or, depth)
    }

    /// Gives 0 or 1, in a language that takes it for a value.
    pub fn test(&mut self, depth: u32) -> Expr {
        let test = self.chain(Operator::Or, depth);
        if test.ty.scalar == Scalar::Int { test } else { self.comparison(depth) }
    }

    fn chain(&mut self, operator: Operator, depth: u32) -> Expr {
        let link = |builder: &mut Self| match operator {
            Operator::Or => builder.chain(Operator::And, depth),
            _ => builder.simple_condition(depth),
        };
        let mut chain = link(self);
        for chance in [30, 20] {
            if self.tries(operator.feature(), chance) {
                let next = link(self);
                chain = self.binary(operator, chain, next);
            }
        }
        chain
    }

    fn simple_condition(&mut self, depth: u32) -> Expr {
        let nests = depth > 0 && self.has(TruthValues);
        if nests && self.tries(Not, 12) {
            let operand = self.chain(Operator::Or, depth - 1);
            Expr::new(Head::Unary(Sign::Not), Scalar::Int, [operand])
        } else if nests && self.dice.percent(12) {
            self.chain(Operator::Or, depth - 1)
        } else if self.tries(Bools, 25) {
            self.bool_value(depth)
        } else if self.tries(ShortCircuits, 20)
            && self.has(NumberConditions)
            && let Some(call) = self.call(Some(Scalar::Int.into()), 1)
        {
            call
        } else if self.tries(NumberConditions, 20) {
            let scalar = if self.has(FloatConditions) { self.number_type() } else { Scalar::Int };
            self.number(scalar, depth)
        } else {
            self.comparison(depth)
        }
    }

    fn comparison(&mut self, depth: u32) -> Expr {
        let is_equality = |it: Operator| it.level() == Level::Equality;
        if self.tries(Aliasing, 10)
            && let arrays = self.visible(|it| it.ty().is_array())
            && let (Some(left), Some(right)) = (self.dice.pick(&arrays), self.dice.pick(&arrays))
        {
            return self.binary(
                Operator::Equal,
                self.program.place(left, []),
                self.program.place(right, []),
            );
        }
        if self.family != Family::C0
            && self.dice.percent(15)
            && let Some(operator) = self.operator(is_equality)
        {
            let (left, right) =
                (self.truth_operand(Level::Equality), self.truth_operand(Level::Order));
            return self.binary(operator, left, right);
        }
        let operator = self.operator(Operator::is_comparison).unwrap_or(Operator::Less);
        let scalar = if self.has(FloatComparison) { self.number_type() } else { Scalar::Int };
        if scalar == Scalar::Int && self.has(TruthValues) && self.tries(ComparisonChains, 12) {
            let (left, right) = (self.truth_operand(operator.level()), self.atom(scalar));
            return self.binary(operator, left, right);
        }
        let left = self.operand(scalar, depth + 1);
        // Only equal operands tell `<` from `<=`.
        let right =
            if self.dice.percent(25) { left.clone() } else { self.operand(scalar, depth + 1) };
        self.binary(operator, left, right)
    }

    /// A small truth value that binds at least this tightly.
    fn truth_operand(&mut self, loosest: Level) -> Expr {
        match self.operator(|it| it.is_comparison() && it.level() >= loosest) {
            Some(operator) if self.dice.percent(70) => {
                let [left, right] = [(); 2].map(|()| Expr::int(self.dice.between(0, 3)));
                Expr::binary(operator, left, right, self.dialect)
            }
            _ if self.dialect.has_bool() => self.bool_value(1),
            _ => Expr::int(self.dice.between(0, 2)),
        }
    }

    /// CACT's `bool`, which no comparison gives as a value.
    pub fn bool_value(&mut self, depth: u32) -> Expr {
        let call = if depth > 0 && self.dice.percent(30) {
            self.call(Some(Scalar::Bool.into()), depth)
        } else {
            None
        };
        let mut value = call.unwrap_or_else(|| self.atom(Scalar::Bool));
        // `!true` is a syntax error.
        while !value.is_literal() && self.tries(Not, 35) {
            value = Expr::new(Head::Unary(Sign::Not), Scalar::Bool, [value]);
        }
        value
    }
}
