//! Statements and control flow, which mean the same in every language.
//!
//! Each statement becomes basic blocks joined by jumps:
//!
//! ```text
//! while c { body }     =>     test:   branch c, inside, after
//!                             inside: body; jump test
//!                             after:
//! ```

use toolkit_ir::{BlockId, ExprId, Terminator};
use toolkit_source::Span;

use super::context::{Context, Loop};
use crate::syntax::ast::{Arm, Declaration, Expr, Function, Statement, StatementKind};

/// A language says what its conditions, declarations and simple statements mean. What its grammar
/// cannot produce, it leaves out. `None` means that an error was recorded.
pub trait Lower<'s> {
    fn context(&mut self) -> &mut Context;

    /// Gives a `bool`.
    fn condition(&mut self, condition: &Expr<'s>) -> Option<ExprId>;

    fn assign(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Option<()>;

    /// An expression that stands as a statement.
    fn discard(&mut self, _value: &Expr<'s>) -> Option<()> {
        None
    }

    /// The value of a `return`.
    fn result(&mut self, _value: &Expr<'s>) -> Option<ExprId> {
        None
    }

    fn declare(&mut self, _declaration: &Declaration<'s>) -> Option<()> {
        None
    }

    fn function(&mut self, _function: &Function<'s>) {}

    fn enter_scope(&mut self) {}

    fn leave_scope(&mut self) {}

    /// Replaced by a language whose conditions short-circuit.
    fn branch(&mut self, condition: &Expr<'s>, if_true: BlockId, if_false: BlockId) {
        self.branch_on_value(condition, if_true, if_false);
    }

    fn branch_on_value(&mut self, condition: &Expr<'s>, if_true: BlockId, if_false: BlockId) {
        self.context().builder.span = condition.span;
        let value = self.condition(condition);
        let builder = &mut self.context().builder;
        // After an error both ways still count, for the return-path check.
        let value = value.unwrap_or_else(|| builder.i32(0));
        builder.branch(value, if_true, if_false);
    }

    fn statements(&mut self, statements: &[Statement<'s>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement<'s>) {
        self.context().builder.span = statement.span;
        match &statement.kind {
            StatementKind::Declare(all) => {
                for declaration in all {
                    self.declare(declaration);
                }
            }
            StatementKind::Function(function) => self.function(function),
            StatementKind::Assign(sides) => _ = self.assign(&sides[0], &sides[1]),
            StatementKind::Expr(value) => _ = self.discard(value),
            StatementKind::Empty => {}
            StatementKind::Block(body) => self.scoped(body),
            StatementKind::If(arms, otherwise) => self.conditional(arms, otherwise.as_deref()),
            StatementKind::While(condition, body) => self.while_loop(condition, body),
            StatementKind::Break => self.leave_loop("break", statement.span, |inner| inner.after),
            StatementKind::Continue => {
                self.leave_loop("continue", statement.span, |inner| inner.test)
            }
            StatementKind::Return(value) => self.leave_function(value.as_ref(), statement.span),
        }
    }

    fn scoped(&mut self, body: &[Statement<'s>]) {
        self.enter_scope();
        self.statements(body);
        self.leave_scope();
    }

    /// If the condition holds, runs `body` and goes to `next`. Otherwise goes on at `skip`.
    fn guarded(
        &mut self,
        condition: &Expr<'s>,
        body: &Statement<'s>,
        next: BlockId,
        skip: BlockId,
    ) {
        let inside = self.context().builder.new_block();
        self.branch(condition, inside, skip);
        self.context().builder.place(inside);
        match &body.kind {
            StatementKind::Block(statements) => self.scoped(statements),
            _ => self.scoped(std::slice::from_ref(body)),
        }
        let builder = &mut self.context().builder;
        builder.jump(next);
        builder.place(skip);
    }

    fn conditional(&mut self, arms: &[Arm<'s>], otherwise: Option<&Statement<'s>>) {
        let after = self.context().builder.new_block();
        for (position, Arm { condition, body }) in arms.iter().enumerate() {
            let is_last = position + 1 == arms.len() && otherwise.is_none();
            let skip = if is_last { after } else { self.context().builder.new_block() };
            self.guarded(condition, body, after, skip);
        }
        if let Some(body) = otherwise {
            self.scoped(std::slice::from_ref(body));
            self.context().builder.place(after);
        }
    }

    fn while_loop(&mut self, condition: &Expr<'s>, body: &Statement<'s>) {
        let context = self.context();
        let (test, after) = (context.builder.new_block(), context.builder.new_block());
        context.builder.place(test);
        context.loops.push(Loop { test, after });
        self.guarded(condition, body, test, after);
        self.context().loops.pop();
    }

    /// `pick` chooses between the loop's test and the code after the loop.
    fn leave_loop(&mut self, keyword: &str, span: Span, pick: fn(Loop) -> BlockId) {
        let context = self.context();
        match context.loops.last() {
            Some(&inner) => context.builder.jump(pick(inner)),
            None => context.errors.note(span, format!("`{keyword}` is outside any loop")),
        }
    }

    fn leave_function(&mut self, value: Option<&Expr<'s>>, span: Span) {
        let context = self.context();
        let has_result = context.builder.function.result != toolkit_ir::Type::Void;
        let form = context.errors.check_return_form(span, has_result, value.is_some());
        let result = match (form, value) {
            (Some(()), Some(value)) => self.result(value),
            // The value may hold errors of its own.
            (None, Some(value)) => self.discard(value).and(None),
            (_, None) => None,
        };
        self.context().builder.terminate(Terminator::Return(result));
    }
}
