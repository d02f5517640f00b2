//! The code that runs once before a loop: arithmetic, and tests that send the run to the loop as it
//! was unless they hold. Value numbering folds both afterwards, so nothing here need be clever.

use super::inner_loop::InnerLoop;
use super::linear::Linear;
use crate::native::code::{
    Action, BlockId, Exit, IntCC, Operation, Operator, Routine, Value, VariableId,
};

pub(super) struct Preheader<'r> {
    pub routine: &'r mut Routine,
    /// Nothing leads here until the pass calls [`InnerLoop::enter_through`], so it can still give up.
    pub first: BlockId,
    /// Where code is being added. It jumps on to the loop.
    pub last: BlockId,
    /// Where a test that fails leads, and then to the loop's header.
    fallback: BlockId,
}

impl<'r> Preheader<'r> {
    pub fn new(routine: &'r mut Routine, inner: &InnerLoop) -> Preheader<'r> {
        let header = inner.header();
        let fallback = routine.new_jump(header, header);
        let first = routine.new_jump(header, fallback);
        Preheader { routine, first, last: first, fallback }
    }

    /// Adds an operation that has no result.
    pub fn perform(&mut self, action: Action, inputs: &[Value]) {
        self.routine.blocks[self.last].operations.push(Operation::new(action, inputs, &[]));
    }

    pub fn append(&mut self, action: Action, inputs: &[Value]) -> Value {
        self.routine.append(self.last, action, inputs)
    }

    pub fn compute(&mut self, operator: Operator, inputs: &[Value]) -> Value {
        self.append(Action::Compute(operator), inputs)
    }

    pub fn read(&mut self, variable: VariableId) -> Value {
        self.append(Action::Read(variable), &[])
    }

    /// The constant is added last, so that forms which differ only in it share the rest.
    pub fn evaluate(&mut self, form: &Linear) -> Value {
        let mut sum = Value::Constant(0);
        for (&temporary, &factor) in &form.terms {
            let term = Value::Temporary(temporary);
            sum = if factor == -1 {
                self.compute(Operator::Sub, &[sum, term])
            } else {
                let product = self.compute(Operator::Mul, &[term, Value::Constant(factor)]);
                self.compute(Operator::Add, &[sum, product])
            };
        }
        self.compute(Operator::Add, &[sum, Value::Constant(form.constant)])
    }

    /// A product of two forms that are not constant becomes a term of its own.
    pub fn multiply(&mut self, a: &Linear, b: &Linear) -> Linear {
        match (a.as_constant(), b.as_constant()) {
            (Some(a), _) => b.times(a),
            (_, Some(b)) => a.times(b),
            (None, None) => {
                let factors = [self.evaluate(a), self.evaluate(b)];
                self.compute(Operator::Mul, &factors).into()
            }
        }
    }

    /// Goes on only if the two compare so.
    pub fn require(&mut self, a: &Linear, condition: IntCC, b: &Linear) {
        let compared = [self.evaluate(a), self.evaluate(b)];
        let holds = self.compute(Operator::Compare(condition), &compared);
        let [next, fallback] =
            [(); 2].map(|()| self.routine.new_jump(self.fallback, self.fallback));
        let block = &mut self.routine.blocks[self.last];
        (block.exit, block.inputs) = (Exit::Branch([next, fallback]), vec![holds]);
        self.last = next;
    }

    /// Goes on only if the form is from `low` to `high`. One unsigned comparison tests both.
    pub fn require_within(&mut self, form: &Linear, low: i64, high: i64) {
        let width = Linear::constant(high - low);
        self.require(&form.plus_constant(-low), IntCC::UnsignedLessThanOrEqual, &width);
    }
}
