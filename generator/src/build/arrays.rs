//! Elements, arrays as arguments, and initialisers in braces.

use super::builder::Builder;
use crate::feature::Feature::*;
use crate::tree::{Expr, Head, Kind, Operator, Scalar, Statement, Type, Variable, VariableId};

pub const LONGEST_ROW: u32 = 4;

impl Builder<'_> {
    /// The variable itself, or one element if it is an array.
    pub fn element(&mut self, variable: VariableId) -> Expr {
        let lengths = self.program[variable].lengths.clone();
        self.part(variable, &lengths)
    }

    /// With an index for each of these lengths.
    fn part(&mut self, variable: VariableId, lengths: &[u32]) -> Expr {
        let indices: Vec<Expr> = lengths.iter().map(|&length| self.index(length)).collect();
        self.program.place(variable, indices)
    }

    fn index(&mut self, length: u32) -> Expr {
        let counters = &self.context.counters[..self.context.loops.len()];
        if let Some(counter) = self.dice.pick(counters)
            && self.tries(Remainder, 60)
        {
            let counter = self.program.place(counter, []);
            return Expr::binary(Operator::Remainder, counter, Expr::int(length), self.dialect);
        }
        let index = self.dice.between(0, length - 1);
        if self.tries(Subtraction, 15) {
            return Expr::binary(
                Operator::Subtract,
                Expr::int(index + 2),
                Expr::int(2),
                self.dialect,
            );
        }
        if self.may_overrun && self.dice.percent(4) {
            self.atom(Scalar::Int)
        } else {
            self.integer(index.into())
        }
    }

    pub fn array_lengths(&mut self) -> Vec<u32> {
        let mut lengths = vec![self.dice.between(1, LONGEST_ROW)];
        for chance in [45, 20] {
            if self.tries(Matrices, chance) {
                lengths.push(self.dice.between(1, 3));
            }
        }
        lengths
    }

    /// An array, or a row of one, that can be passed for the parameter.
    pub fn array_argument(&mut self, parameter: &Variable) -> Option<Expr> {
        let (wanted, takes_rows) = (&parameter.lengths, self.has(RowArguments));
        let fits = |array: &Variable| {
            let Some(outer) = array.lengths.len().checked_sub(wanted.len()) else { return false };
            let (first, inner) = (array.lengths[outer], &array.lengths[outer + 1..]);
            let is_known = outer > 0 || array.is_sized || !array.is_parameter;
            let is_long_enough = if parameter.is_sized {
                first == wanted[0] && is_known
            } else {
                first >= wanted[0]
            };
            (outer == 0 || takes_rows) && is_long_enough && *inner == wanted[1..]
        };
        let arrays =
            self.visible(|it| it.scalar == parameter.scalar && !it.is_constant && fits(it));
        let Some(array) = self.dice.pick(&arrays) else {
            return if self.family.is_mandrill() { Some(self.text(wanted[0])) } else { None };
        };
        let lengths = self.program[array].lengths.clone();
        Some(self.part(array, &lengths[..lengths.len() - wanted.len()]))
    }

    /// `item` builds one element.
    pub fn list(&mut self, lengths: &[u32], item: &impl Fn(&mut Self) -> Expr) -> Expr {
        if lengths.len() > 1 && self.tries(MixedLists, 45) {
            self.mixed_list(lengths, item)
        } else if lengths.len() > 1 && self.tries(NestedLists, 65) {
            self.nested_list(lengths, item)
        } else {
            self.nested_list(&[lengths.iter().product()], item)
        }
    }

    fn nested_list(&mut self, lengths: &[u32], item: &impl Fn(&mut Self) -> Expr) -> Expr {
        let Some((&length, inner)) = lengths.split_first() else { return item(self) };
        let count = if self.tries(ShortLists, 45) { self.dice.between(0, length) } else { length };
        let items: Vec<Expr> = (0..count).map(|_| self.nested_list(inner, item)).collect();
        Expr::new(Head::List, Scalar::Void, items)
    }

    /// SysY's form, in which a list may stand wherever a sub-array starts.
    fn mixed_list(&mut self, lengths: &[u32], item: &impl Fn(&mut Self) -> Expr) -> Expr {
        let (mut items, mut filled) = (Vec::new(), 0_u32);
        while filled < lengths.iter().product() && !self.tries(ShortLists, 10) {
            let mut shapes = (1..lengths.len()).map(|depth| &lengths[depth..]);
            match shapes.find(|shape| filled.is_multiple_of(shape.iter().product())) {
                Some(shape) if self.dice.percent(50) => {
                    items.push(self.list(shape, item));
                    filled += shape.iter().product::<u32>();
                }
                _ => {
                    items.push(item(self));
                    filled += 1;
                }
            }
        }
        Expr::new(Head::List, Scalar::Void, items)
    }

    /// What an array variable of Mandrill is given.
    pub fn new_array(&mut self, length: u32) -> Expr {
        let others = self.visible(|it| it.lengths.first().is_some_and(|&it| it >= length));
        if self.tries(Strings, 35) {
            self.text(length)
        } else if (self.may_overrun || length == 1) && self.tries(WordInput, 25) {
            Expr::new(
                Head::ReadWord(self.dice.one_of(["word", "Hello,", "12345"])),
                Type::INT_ARRAY,
                [],
            )
        } else if self.dice.percent(40)
            && let Some(call) = self.call(Some(Type::INT_ARRAY), 1)
        {
            call
        } else if self.tries(Aliasing, 30)
            && let Some(other) = self.dice.pick(&others)
        {
            self.program.place(other, [])
        } else {
            // Printing an array goes on to the first zero.
            let length = length + u32::from(!self.may_overrun);
            Expr::new(Head::NewArray, Type::INT_ARRAY, [self.integer(length.into())])
        }
    }

    /// `a = b + c * a;` in the CACT of 2021.
    pub fn whole_array_assignment(&mut self) -> Option<Statement> {
        let is_whole = |it: &Variable| it.lengths.len() == 1 && !it.is_parameter;
        let target = self.dice.pick(&self.visible(|it| is_whole(it) && !it.is_constant))?;
        let model = self.program[target].clone();
        let alike = self
            .visible(|it| is_whole(it) && it.scalar == model.scalar && it.lengths == model.lengths);
        let mut value = self.program.place(self.dice.pick(&alike)?, []);
        while model.scalar.is_number() && self.dice.percent(55) {
            let operator = self.operator(|it| it.is_arithmetic() && it != Operator::Remainder)?;
            let other = self.program.place(self.dice.pick(&alike)?, []);
            value = self.binary(operator, value, other);
        }
        let target = self.program.place(target, []);
        Some(self.program.statement(Kind::Assign, [target, value]))
    }

    /// SysY's `putarray(n, a);` or `putint(getarray(a));`.
    pub fn array_library_call(&mut self) -> Option<Statement> {
        let id = self.dice.pick(&self.visible(|it| it.ty().is_array() && !it.is_constant))?;
        let Variable { scalar, mut lengths, .. } = self.program[id].clone();
        let count = self.dice.between(0, lengths.pop()?);
        let row = self.part(id, &lengths);
        if self.dice.percent(65) {
            return Some(self.program.statement(Kind::PrintArray, [Expr::int(count), row]));
        }
        let items = (0..count).map(|_| self.input_number(scalar)).collect();
        let read = Expr::new(Head::ReadArray(items), Scalar::Int, [row]);
        Some(self.program.statement(Kind::Print(Scalar::Int), [read]))
    }
}
