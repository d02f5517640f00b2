//! The part of instruction selection that all machines share: the walk over a function's blocks.
//! A jump to the block that comes next is left out, so that control *falls through*.

use toolkit_ir::{BlockId, ExprId, Exprs, Function, Op, Statement, Terminator, Value};

use crate::code::{Code, Label};

/// Instruction selection for one function. A backend says how each piece is written.
pub trait Select {
    type Instruction;

    fn code(&mut self) -> &mut Code<Self::Instruction>;

    fn statement(&mut self, statement: &Statement);

    fn jump(&mut self, to: Label);

    /// Jumps if the condition has the value `when`, and else goes on.
    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label);

    /// Returns to the caller.
    fn leave(&mut self, result: Option<ExprId>);

    /// An exit or a fault. `is_last` if no code of the function follows.
    fn stop(&mut self, reason: ExprId, is_last: bool);

    /// Only a machine with computed jumps is asked for this.
    fn switch(&mut self, _position: ExprId, _targets: &[BlockId]) {
        self.code().unsupported("switch");
    }

    /// `next` is the block whose code follows.
    fn branch(&mut self, condition: ExprId, [if_true, if_false]: [BlockId; 2], next: BlockId) {
        if if_true == next {
            let label = self.code().block(if_false);
            self.jump_if(condition, false, label);
        } else {
            let label = self.code().block(if_true);
            self.jump_if(condition, true, label);
            self.go_to(if_false, next);
        }
    }

    fn go_to(&mut self, block: BlockId, next: BlockId) {
        if block != next {
            let label = self.code().block(block);
            self.jump(label);
        }
    }

    fn body(&mut self, function: &Function) {
        self.code().start_function(function.blocks.len());
        for (id, block) in function.block_ids().zip(&function.blocks) {
            let label = self.code().block(id);
            self.code().bind(label);
            for statement in &block.statements {
                self.code().at(statement.span);
                self.statement(statement);
            }
            // A jump counts as part of the statement before it.
            if block.statements.is_empty() || !matches!(block.terminator, Terminator::Jump(_)) {
                self.code().at(block.span);
            }
            let next = BlockId::new(id.index() + 1);
            let is_last = next.index() == function.blocks.len();
            match &block.terminator {
                Terminator::Jump(target) => self.go_to(*target, next),
                Terminator::Branch(condition, targets) => self.branch(*condition, *targets, next),
                Terminator::Switch(position, targets) => self.switch(*position, targets),
                Terminator::Return(result) => self.leave(*result),
                Terminator::Stop(reason) => self.stop(*reason, is_last),
            }
        }
    }
}

/// For a machine that takes any integer but 0 as true: the integer in `n != 0`.
pub fn without_zero_test(exprs: &Exprs, condition: ExprId) -> ExprId {
    match exprs.as_op(condition) {
        Some((Op::Ne, &[value, zero])) if is_integer_zero(exprs, zero) => value,
        _ => condition,
    }
}

pub fn is_integer_zero(exprs: &Exprs, id: ExprId) -> bool {
    !exprs.ty(id).is_float() && exprs.as_const(id) == Some(Value::ZERO)
}
