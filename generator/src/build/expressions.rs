//! Expressions that give a value.

use super::builder::{Builder, Callable};
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, Head, Operator, Scalar, Sign, Type};

/// How many statements one call may add to its caller.
const MOST_CALL_COST: u32 = 300;

#[derive(Clone, Copy)]
enum Form {
    Arithmetic,
    Chain,
    Signed(Sign),
    Group,
    Cast,
    Truth,
    Call,
    WideProduct,
}

impl Builder<'_> {
    /// For a place that takes this type. In SysY that may be a number of the other type.
    pub fn value(&mut self, scalar: Scalar, depth: u32) -> Expr {
        match scalar {
            Scalar::Bool => self.bool_value(depth),
            Scalar::Char => self.atom(scalar),
            _ if self.family == Family::SysY && self.tries(Conversions, 20) => {
                let other = self.number_type();
                self.number(other, depth)
            }
            _ => self.number(scalar, depth),
        }
    }

    /// Of a depth that suits a statement.
    pub fn full_value(&mut self, scalar: Scalar) -> Expr {
        let depth = self.dice.one_of([0, 1, 1, 2, 2, 3]);
        self.value(scalar, depth)
    }

    pub fn number(&mut self, scalar: Scalar, depth: u32) -> Expr {
        if depth == 0 {
            return self.atom(scalar);
        }
        let is_int = scalar == Scalar::Int;
        let computes = is_int || self.has(FloatArithmetic);
        let when = |holds: bool, weight: u32| if holds { weight } else { 0 };
        let options = [
            (when(computes, 14), Form::Arithmetic),
            (when(is_int && !self.is_constant, 5), Form::Chain),
            (when(computes, self.weight(Negation, 3)), Form::Signed(Sign::Minus)),
            (when(computes, self.weight(PlusSign, 1)), Form::Signed(Sign::Plus)),
            (
                when(is_int && !self.dialect.has_truth_type, self.weight(Not, 2)),
                Form::Signed(Sign::Not),
            ),
            (self.weight(Parentheses, 1), Form::Group),
            (when(self.family == Family::C0, self.weight(Conversions, 3)), Form::Cast),
            (when(is_int, self.weight(TruthValues, 4)), Form::Truth),
            (3, Form::Call),
            (when(self.family.is_mandrill(), self.weight(WideValues, 1)), Form::WideProduct),
        ];
        match self.dice.weighted(&options).unwrap_or(Form::Call) {
            Form::Arithmetic => self.arithmetic(scalar, depth),
            Form::Chain => self.flat_chain().unwrap_or_else(|| self.atom(scalar)),
            Form::Signed(sign) => {
                let operand = self.operand(scalar, depth);
                self.joined(Expr::new(Head::Unary(sign), scalar, [operand]))
            }
            Form::Group => self.number(scalar, depth - 1).grouped(),
            Form::Cast => {
                let from = self.number_type();
                let operand = self.operand(from, depth);
                self.joined(Expr::new(Head::Cast, scalar, [operand]))
            }
            Form::Truth => self.test(depth - 1),
            Form::Call => {
                self.call(Some(scalar.into()), depth).unwrap_or_else(|| self.atom(scalar))
            }
            Form::WideProduct => {
                let [a, b, modulus] =
                    [(); 3].map(|()| Expr::whole(scalar, self.large_magnitude() as i64));
                let product = Expr::binary(Operator::Multiply, a, b, self.dialect);
                let operator = self.dice.one_of([Operator::Remainder, Operator::Divide]);
                Expr::binary(operator, product, modulus, self.dialect)
            }
        }
    }

    /// For a node of this depth.
    pub fn operand(&mut self, scalar: Scalar, depth: u32) -> Expr {
        let depth = if self.dice.percent(30) { 0 } else { depth.saturating_sub(1) };
        self.number(scalar, depth)
    }

    /// One of the operators that the program may use.
    pub fn operator(&mut self, wanted: impl Fn(Operator) -> bool) -> Option<Operator> {
        let mut all = Operator::ALL.to_vec();
        all.retain(|&operator| wanted(operator) && self.has(operator.feature()));
        self.dice.pick(&all)
    }

    fn arithmetic(&mut self, scalar: Scalar, depth: u32) -> Expr {
        let suits = |it: Operator| {
            it.is_arithmetic() && (scalar == Scalar::Int || it != Operator::Remainder)
        };
        let Some(operator) = self.operator(suits) else { return self.atom(scalar) };
        let mut types = [scalar; 2];
        if self.family == Family::SysY && self.tries(Conversions, 35) {
            types[self.dice.one_of([0, 1])] = Scalar::Int;
        }
        let left = self.operand(types[0], depth);
        // A constant expression that divides by zero does not even compile.
        let right = if operator.is_division() && (self.is_constant || self.dice.percent(65)) {
            let divisor = Expr::whole(types[1], self.dice.between(1, 9).into());
            let is_negative = self.tries(Negation, 15);
            if is_negative {
                Expr::new(Head::Unary(Sign::Minus), types[1], [divisor])
            } else {
                divisor
            }
        } else {
            self.operand(types[1], depth)
        };
        self.binary(operator, left, right)
    }

    /// `7 - 2 * 3`: two operators side by side, on numbers for which the grouping tends to show.
    fn flat_chain(&mut self) -> Option<Expr> {
        let takes_tests = self.tries(TruthValues, 50);
        let first = self.operator(|it| takes_tests || it.is_arithmetic())?;
        let is_neighbour = |it: Operator| (it.level() as u8).abs_diff(first.level() as u8) <= 1;
        let second = self.operator(|it| is_neighbour(it) && (takes_tests || it.is_arithmetic()))?;
        let (least, most) = if first.is_arithmetic() { (1, 9) } else { (0, 2) };
        let [a, b, c] = [(); 3].map(|()| Expr::int(self.dice.between(least, most)));
        Some(if second.level() > first.level() {
            let right = self.binary(second, b, c);
            self.binary(first, a, right)
        } else {
            let left = self.binary(first, a, b);
            self.binary(second, left, c)
        })
    }

    pub fn binary(&mut self, operator: Operator, left: Expr, right: Expr) -> Expr {
        self.joined(Expr::binary(operator, left, right, self.dialect))
    }

    /// Puts an operand in parentheses where the program is not to depend on precedence.
    pub fn joined(&self, mut expr: Expr) -> Expr {
        for position in 0..expr.operands.len() {
            // CACT has no parentheses around a comparison.
            let is_test =
                matches!(expr.operands[position].head, Head::Binary(it) if !it.is_arithmetic());
            let can_group = self.has(Parentheses) && !(is_test && self.family == Family::Cact);
            if can_group && expr.binding(position).is_some_and(|it| it != Grouping && !self.has(it))
            {
                expr.operands[position] = expr.operands[position].clone().grouped();
            }
        }
        expr
    }

    pub fn atom(&mut self, scalar: Scalar) -> Expr {
        if !self.is_constant && scalar.is_number() {
            if self.tries(if scalar.is_fraction() { FloatInput } else { Input }, 6) {
                return Expr::new(Head::Read(self.input_number(scalar)), scalar, []);
            }
            if scalar == Scalar::Int && self.tries(ByteInput, 3) {
                return Expr::new(Head::ReadByte(self.printable()), scalar, []);
            }
        }
        // Whether an element of a constant array is a constant expression is not settled.
        let takes_arrays = !self.is_constant;
        let variables =
            self.visible(|it| it.scalar == scalar && (takes_arrays || it.lengths.is_empty()));
        match self.dice.pick(&variables) {
            Some(variable) if self.dice.percent(55) => self.element(variable),
            _ => self.literal(scalar),
        }
    }

    /// Of a function with this result, or with any. `None` if there is no such function to call.
    pub fn call(&mut self, result: Option<Type>, depth: u32) -> Option<Expr> {
        let repeats = self.context.repeats();
        let mut callable = self.callable.clone();
        callable.retain(|it| {
            let is_suitable = result.is_none_or(|result| self.program[it.id].result == result);
            is_suitable && it.cost * repeats <= MOST_CALL_COST && !self.is_constant
        });
        let callee = self.dice.pick(&callable)?;
        self.call_of(callee, depth)
    }

    /// `None` if there is no array to pass.
    pub fn call_of(&mut self, callee: Callable, depth: u32) -> Option<Expr> {
        let signature = self.program[callee.id].clone();
        let mut arguments = Vec::new();
        for parameter in signature.parameters {
            let parameter = self.program[parameter].clone();
            arguments.push(if callee.is_recursive && arguments.is_empty() {
                Expr::int(self.dice.between(1, 3))
            } else if parameter.ty().is_array() {
                self.array_argument(&parameter)?
            } else {
                self.value(parameter.scalar, depth.saturating_sub(1))
            });
        }
        self.context.cost += callee.cost * self.context.repeats();
        Some(Expr::new(Head::Call(callee.id), signature.result, arguments))
    }
}
