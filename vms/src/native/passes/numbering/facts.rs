//! What is known of temporaries: how each was computed, and its range.
//!
//! A temporary never changes, but a guard or a branch tells more about it to the blocks that it
//! dominates. So each fact is kept with its block. The walk is in preorder, so once it has left a
//! block's subtree, that block's facts are of no more use.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_entity::SecondaryMap;

use crate::native::code::{BlockId, IntCC, Operator, TemporaryId, Value};
use crate::native::dominators::Dominators;
use crate::native::range::Range;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Expression {
    pub operator: Operator,
    /// Padded with zeros.
    pub values: [Value; 3],
    count: usize,
}

impl Expression {
    pub fn new(operator: Operator, inputs: &[Value]) -> Expression {
        let mut values = [Value::Constant(0); 3];
        values[..inputs.len()].copy_from_slice(inputs);
        Expression { operator, values, count: inputs.len() }
    }

    pub fn inputs(&self) -> &[Value] {
        &self.values[..self.count]
    }
}

/// Something that holds in a block and in all that it dominates.
#[derive(Clone, Copy)]
struct Fact<T> {
    block: BlockId,
    content: T,
}

pub(super) struct Facts<'d> {
    dominators: &'d Dominators,
    pub word_bits: u32,
    block: BlockId,
    definitions: SecondaryMap<TemporaryId, Option<Expression>>,
    available: HashMap<Expression, Fact<Value>>,
    /// The narrowest is last.
    ranges: SecondaryMap<TemporaryId, Vec<Fact<Range>>>,
}

impl<'d> Facts<'d> {
    pub fn new(dominators: &'d Dominators, word_bits: u32) -> Facts<'d> {
        Facts {
            dominators,
            word_bits,
            block: BlockId::ENTRY,
            definitions: SecondaryMap::new(),
            available: HashMap::new(),
            ranges: SecondaryMap::new(),
        }
    }

    pub fn enter(&mut self, block: BlockId) {
        self.block = block;
    }

    /// `None` for a value that is no result of arithmetic.
    pub fn definition(&self, value: Value) -> Option<Expression> {
        self.definitions[value.as_temporary()?]
    }

    /// The two inputs of a value, if it is a result of this operator.
    pub fn inputs_of(&self, value: Value, operator: Operator) -> Option<[Value; 2]> {
        let Expression { operator: found, values: [a, b, _], .. } = self.definition(value)?;
        if found == operator { Some([a, b]) } else { None }
    }

    /// Takes `x + 5` apart.
    pub fn split_constant(&self, value: Value) -> (Value, i64) {
        match (value, self.inputs_of(value, Operator::Add)) {
            (Value::Constant(constant), _) => (Value::Constant(0), constant),
            (_, Some([rest, Value::Constant(constant)])) => (rest, constant),
            _ => (value, 0),
        }
    }

    /// An earlier result of the expression. If there is none, `output` becomes its result.
    pub fn find_or_add(&mut self, expression: Expression, output: TemporaryId) -> Option<Value> {
        let range = self.range_of(expression);
        if let Some(&Fact { block, content: earlier }) = self.available.get(&expression)
            && self.dominators.dominates(block, self.block)
        {
            // More may be known of its inputs by now.
            self.restrict(earlier, range);
            return Some(earlier);
        }
        self.definitions[output] = Some(expression);
        self.make_available(expression, Value::Temporary(output));
        self.restrict(Value::Temporary(output), range);
        None
    }

    fn make_available(&mut self, expression: Expression, value: Value) {
        self.available.insert(expression, Fact { block: self.block, content: value });
    }

    pub fn range(&mut self, value: Value) -> Range {
        let temporary = match value {
            Value::Constant(constant) => return Range::only(constant),
            Value::Temporary(temporary) => temporary,
        };
        let facts = &mut self.ranges[temporary];
        while facts.pop_if(|fact| !self.dominators.dominates(fact.block, self.block)).is_some() {}
        facts.last().map_or(Range::signed(self.word_bits), |fact| fact.content)
    }

    pub fn range_of(&mut self, expression: Expression) -> Range {
        let ranges = expression.values.map(|value| self.range(value));
        Range::of(expression.operator, &ranges[..expression.count], self.word_bits)
    }

    /// Notes that a value is in a range from here on. If it cannot be, this code is never reached.
    pub fn restrict(&mut self, value: Value, range: Range) {
        let known = self.range(value);
        if let Value::Temporary(temporary) = value
            && let Some(narrower) = known.intersection(range)
            && narrower != known
        {
            self.ranges[temporary].push(Fact { block: self.block, content: narrower });
        }
    }

    /// Whether a test is known to be non-zero, or known to be 0.
    pub fn truth(&mut self, test: Value) -> Option<bool> {
        let range = self.range(test);
        if range == Range::only(0) {
            Some(false)
        } else if range.low > 0 || range.high < 0 {
            Some(true)
        } else {
            None
        }
    }

    /// Notes which way a guard or a branch has gone.
    pub fn assume(&mut self, test: Value, holds: bool) {
        let outcome = if holds { IntCC::NotEqual } else { IntCC::Equal };
        self.assume_comparison(outcome, test, Value::Constant(0));
        let Some(Expression { operator: Operator::Compare(condition), values: [a, b, _], .. }) =
            self.definition(test)
        else {
            return;
        };
        let opposite = Expression::new(Operator::Compare(condition.complement()), &[a, b]);
        self.make_available(opposite, Value::Constant((!holds).into()));
        let condition = if holds { condition } else { condition.complement() };
        self.assume_comparison(condition, a, b);
        self.assume_comparison(condition.swap_args(), b, a);
    }

    fn assume_comparison(&mut self, condition: IntCC, value: Value, other: Value) {
        let other = self.range(other);
        let Some(range) = self.range(value).assuming(condition, other) else { return };
        self.restrict(value, range);
        // What is known of `x + 5` is known of `x`.
        let (rest, constant) = self.split_constant(value);
        self.restrict(
            rest,
            Range::of(Operator::Sub, &[range, Range::only(constant)], self.word_bits),
        );
    }
}
