//! Writes a function's blocks in the order in which they are to be laid out.

use std::ops::{Deref, DerefMut};

use toolkit_source::Span;

use crate::expr::{Exprs, Head};
use crate::function::{Block, Function, Statement, Terminator};
use crate::ids::{BlockId, ExprId, LocalId};
use crate::op::Op;
use crate::trap::Trap;
use crate::types::Type;
use crate::variable::{Var, Variable};

/// A cursor at the end of a function under construction. It dereferences to the function's
/// [`Exprs`], for making trees.
pub struct Builder {
    /// What has been built so far. Its blocks are put in order only by [`Builder::finish`].
    pub function: Function,
    /// The place of the statements that are added next.
    pub span: Span,
    layout: Vec<BlockId>,
    /// The block being filled; none after a terminator.
    open: Option<BlockId>,
}

impl Builder {
    /// Starts the body of a function that has none.
    pub fn new(function: Function) -> Builder {
        let mut builder = Builder { span: function.span, function, layout: Vec::new(), open: None };
        builder.open_block();
        builder
    }

    /// Copies a function block by block. `copy` gets each old block and writes what replaces it,
    /// terminator included; it may add blocks, and the old block ids stay valid meanwhile.
    pub fn rebuild(function: &mut Function, mut copy: impl FnMut(&mut Builder, Block)) {
        let mut taken = function.take();
        let old = std::mem::take(&mut taken.blocks);
        let mut builder = Builder { function: taken, span: Span::NONE, layout: vec![], open: None };
        let ids: Vec<BlockId> = old.iter().map(|_| builder.new_block()).collect();
        for (id, block) in ids.into_iter().zip(old) {
            builder.place(id);
            copy(&mut builder, block);
        }
        *function = builder.finish();
    }

    /// Writes code that runs once, before the rest of the function.
    pub fn prepend(function: &mut Function, write: impl FnOnce(&mut Builder)) {
        let count = function.blocks.len();
        let mut builder = Builder::new(function.take());
        write(&mut builder);
        builder.jump(BlockId(0));
        builder.layout.extend((0..count).map(BlockId::new));
        *function = builder.finish();
    }

    /// Writes code that runs whenever the function returns, after its result is computed.
    pub fn before_returns(function: &mut Function, write: impl FnOnce(&mut Builder)) {
        let layout = function.block_ids().collect();
        let mut builder =
            Builder { function: function.take(), span: Span::NONE, layout, open: None };
        let (exit, ty) = (builder.new_block(), builder.function.result);
        let result = if ty == Type::Void { None } else { Some(builder.temporary(ty)) };
        for block in &mut builder.function.blocks[..exit.index()] {
            if let Terminator::Return(value) = block.terminator {
                if let Some(value) = value {
                    let target = result.map(Var::Local);
                    block.statements.push(Statement { target, value, span: block.span });
                }
                block.terminator = Terminator::Jump(exit);
            }
        }
        builder.place(exit);
        write(&mut builder);
        let result = result.map(|result| builder.local(result));
        builder.terminate(Terminator::Return(result));
        *function = builder.finish();
    }

    /// Puts the blocks in the order in which they were placed, and drops the unreachable ones.
    pub fn finish(mut self) -> Function {
        self.function.arrange(&self.layout);
        self.function.trim();
        self.function
    }

    /// A block that can be jumped to now and placed later.
    pub fn new_block(&mut self) -> BlockId {
        let terminator = Terminator::Return(None);
        self.function.blocks.push(Block { statements: Vec::new(), terminator, span: Span::NONE });
        BlockId::new(self.function.blocks.len() - 1)
    }

    /// Continues in `block`, which control also falls into from the code before it.
    pub fn place(&mut self, block: BlockId) {
        self.jump(block);
        self.layout.push(block);
        self.open = Some(block);
    }

    /// Whether control can get here, if every branch can go both ways.
    pub fn is_reachable(&self) -> bool {
        self.open.is_some_and(|open| self.function.reachable_from(self.layout[0]).contains(open))
    }

    /// Whether nothing has been written yet.
    pub fn is_blank(&self) -> bool {
        let blocks = &self.function.blocks;
        self.open.is_some() && blocks.len() == 1 && blocks[0].statements.is_empty()
    }

    /// A new local without a name.
    pub fn temporary(&mut self, ty: Type) -> LocalId {
        self.function.add_local(Variable::new("", ty))
    }

    /// A leaf that reads the local.
    pub fn local(&mut self, local: LocalId) -> ExprId {
        let ty = self.function.locals[local.index()].ty;
        self.get(local, ty)
    }

    /// Evaluates `value` now, and gives a leaf that stands for it.
    pub fn save(&mut self, value: ExprId) -> ExprId {
        let temporary = self.temporary(self.ty(value));
        self.set(temporary, value);
        self.local(temporary)
    }

    /// Adds the statement `target = value`.
    pub fn set(&mut self, target: impl Into<Var>, value: ExprId) {
        self.assign(Some(target.into()), value);
    }

    /// Evaluates `value` and discards it.
    pub fn run(&mut self, value: ExprId) {
        self.assign(None, value);
    }

    /// Adds a statement that applies an operation for its effect.
    #[track_caller]
    pub fn run_op(&mut self, op: Op, operands: &[ExprId]) {
        let value = self.op(op, operands);
        self.run(value);
    }

    /// Adds a statement that evaluates `value`, and assigns it if there is a `target`.
    pub fn assign(&mut self, target: Option<Var>, value: ExprId) {
        let span = self.span;
        self.open_block().statements.push(Statement { target, value, span });
    }

    /// Copies a statement, and takes over its place.
    pub fn push(&mut self, statement: Statement) {
        self.span = statement.span;
        self.assign(statement.target, statement.value);
    }

    /// Copies statements as they are, and ends their block with its own terminator.
    pub fn push_block(&mut self, block: Block) {
        for statement in block.statements {
            self.push(statement);
        }
        self.span = block.span;
        self.terminate(block.terminator);
    }

    /// Adds a statement that saves `value` on the operand stack.
    pub fn push_value(&mut self, value: ExprId) {
        self.run_op(Op::Push, &[value]);
    }

    /// A tree that takes the last saved value back.
    pub fn pop_value(&mut self, ty: Type) -> ExprId {
        self.op(if ty == Type::Bool { Op::PopBool } else { Op::Pop }, &[])
    }

    /// Ends the current block. What follows is unreachable until a block is placed.
    pub fn terminate(&mut self, terminator: Terminator) {
        let span = self.span;
        let block = self.open_block();
        (block.terminator, block.span) = (terminator, span);
        self.open = None;
    }

    /// Ends the current block with a `goto`, unless it has ended already.
    pub fn jump(&mut self, target: BlockId) {
        if self.open.is_some() {
            self.terminate(Terminator::Jump(target));
        }
    }

    /// Ends the current block with a two-way choice.
    pub fn branch(&mut self, condition: ExprId, if_true: BlockId, if_false: BlockId) {
        self.terminate(Terminator::Branch(condition, [if_true, if_false]));
    }

    /// Ends the current block by ending the program normally.
    pub fn exit(&mut self, status: ExprId) {
        let exit = self.op(Op::Exit, &[status]);
        self.terminate(Terminator::Stop(exit));
    }

    /// Ends the current block with a run-time error that has no operands.
    pub fn fault(&mut self, trap: Trap) {
        let fault = self.add(Head::Fault(trap), Type::Void, &[]);
        self.terminate(Terminator::Stop(fault));
    }

    /// `if condition { body }`.
    pub fn when(&mut self, condition: ExprId, body: impl FnOnce(&mut Builder)) {
        let (inside, after) = (self.new_block(), self.new_block());
        self.branch(condition, inside, after);
        self.place(inside);
        body(self);
        self.place(after);
    }

    /// Runs `body` with `counter` at each index below `count`.
    pub fn for_each_index(
        &mut self,
        counter: LocalId,
        count: u32,
        body: impl FnOnce(&mut Builder),
    ) {
        let head = self.new_block();
        let (zero, index) = (self.i32(0), self.local(counter));
        self.set(counter, zero);
        self.place(head);
        let more = self.op_const(Op::Lt, index, count.into());
        self.when(more, |builder| {
            body(builder);
            let next = builder.op_const(Op::AddFits, index, 1);
            builder.set(counter, next);
            builder.jump(head);
        });
    }

    /// Code after a terminator goes to a block of its own, which `finish` drops.
    fn open_block(&mut self) -> &mut Block {
        let block = self.open.unwrap_or_else(|| {
            let block = self.new_block();
            self.place(block);
            block
        });
        &mut self.function.blocks[block.index()]
    }
}

impl Deref for Builder {
    type Target = Exprs;

    fn deref(&self) -> &Exprs {
        &self.function.exprs
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Exprs {
        &mut self.function.exprs
    }
}
