//! What the Mandrill lifter knows, above all of the operand stack.
//!
//! The stack has two parts. The lower is in memory, since its height is not known at compile time.
//! The upper is what the present block has pushed, and is only a list of values until the block ends.

use crate::mandrill::loaded::Loaded;
use crate::mandrill::survey::Survey;
use crate::native::builder::{Builder, VariableName};
use crate::native::code::{Access, BlockId, Failure, IntCC, Operator, Region, Value};
use crate::stop::Stop;
use crate::work_budget::WorkBudget;

/// The height of the stack in memory, as it was at the start of the block.
pub(super) const HEIGHT: VariableName = VariableName::in_scope(0, 0);

/// The index of the instruction that a computed jump goes to.
pub(super) const TARGET: VariableName = VariableName::in_scope(0, 1);

/// A variable that a table of stubs reaches by its number.
pub(super) const INDEXED_VARIABLE: Access =
    Access { region: Region::Cells, bytes: 8, is_signed: true };

const STACK_SLOT: Access = Access { region: Region::Stack, bytes: 8, is_signed: true };

pub(super) struct Lifter<'a> {
    pub loaded: &'a Loaded,
    pub survey: &'a Survey,
    /// Nothing is known on entry to a block, so each is lifted once.
    pub builder: Builder<()>,
    pub work_budget: WorkBudget,
    /// What this block has pushed.
    pub stack: Vec<Value>,
    /// How many slots this block has popped from the stack in memory.
    pub taken: i64,
    /// The block that all computed jumps go through, once there is one.
    pub switch: Option<BlockId>,
    pub uses_stack: bool,
    pub uses_memory: bool,
}

impl Lifter<'_> {
    /// At the start of a block, the whole stack is in memory.
    pub fn reset_stack(&mut self) {
        self.stack.clear();
        self.taken = 0;
    }

    pub fn pop(&mut self) -> Value {
        if let Some(value) = self.stack.pop() {
            return value;
        }
        self.taken += 1;
        // Below the bottom the index is negative, so the bounds check finds an underflow.
        let index = self.height_plus(-self.taken);
        self.builder.load(STACK_SLOT, index, Failure::Stop(Stop::stack_underflow()), index)
    }

    /// Pops a value and cuts it to the 32 bits of a variable.
    pub fn pop_narrowed(&mut self) -> Value {
        let value = self.pop();
        self.builder.compute(Operator::Narrow, &[value])
    }

    /// Moves what the block has pushed to memory. `overflow` happens if that passes the limit.
    pub fn spill(&mut self, overflow: Stop) {
        let growth = self.stack.len() as i64 - self.taken;
        let end = self.height_plus(growth);
        if growth > 0 {
            let limit = Value::Constant(self.loaded.stack.slots as i64);
            let fits = self.builder.compare(IntCC::UnsignedLessThanOrEqual, end, limit);
            self.builder.guard(fits, Failure::Stop(overflow), &[]);
        }
        for (value, offset) in std::mem::take(&mut self.stack).into_iter().zip(-self.taken..) {
            self.uses_stack = true;
            let index = self.height_plus(offset);
            self.builder.store(STACK_SLOT, index, value, Failure::HAND_OVER, index);
        }
        self.builder.write(HEIGHT, end);
        self.taken = 0;
    }

    /// An index into the stack in memory, counted from [`HEIGHT`].
    pub fn height_plus(&mut self, offset: i64) -> Value {
        let height = self.builder.read(HEIGHT);
        if offset == 0 {
            height
        } else {
            self.builder.compute(Operator::Add, &[height, Value::Constant(offset)])
        }
    }
}
