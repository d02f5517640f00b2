//! Statements with bodies, and jumps.

use super::builder::Builder;
use crate::feature::Feature::*;
use crate::tree::{Body, Expr, Kind, Operator, Scalar, Statement};

fn without_braces(only: Statement) -> Body {
    Body { statements: vec![only], wants_no_braces: true }
}

impl Builder<'_> {
    /// A scope of its own, which opens with `first`.
    pub fn body(&mut self, first: Vec<Statement>) -> Body {
        let mut statements = first;
        self.context.depth += 1;
        self.scopes.push(Vec::new());
        let callable = self.callable.len();
        if !self.tries(EmptyBodies, 6) {
            self.fill(&mut statements, 3);
        }
        self.callable.truncate(callable);
        self.scopes.pop();
        self.context.depth -= 1;
        statements.into()
    }

    /// One arm of an `if`.
    fn arm(&mut self) -> Body {
        if !self.tries(BareBodies, 35) {
            return self.body(Vec::new());
        }
        let scalar = self.number_type();
        let value = self.number(scalar, 1);
        let print = self.program.statement(Kind::Print(scalar), [value]);
        without_braces(print)
    }

    pub fn conditional(&mut self) -> Statement {
        let condition = self.condition();
        if self.has(Else) && self.tries(DanglingElse, 15) {
            let (inner, arms) = (self.condition(), [self.arm(), self.arm()]);
            let inner = self.program.compound(Kind::If, [inner], arms);
            return self.program.compound(Kind::If, [condition], [without_braces(inner)]);
        }
        let mut arms = vec![self.arm()];
        if self.has(Else) && self.tries(ElseIf, 30) {
            let next = self.conditional();
            arms.push(without_braces(next));
        } else if self.tries(Else, 50) {
            arms.push(self.arm());
        }
        self.program.compound(Kind::If, [condition], arms)
    }

    /// `i = 0; while (i < n) { i = i + 1; ... }`. The step comes first, so that `continue` cannot skip it.
    pub fn counted_loop(&mut self, list: &mut Vec<Statement>) {
        let counter = self.program.place(self.context.counters[self.context.loops.len()], []);
        let turns = self.dice.one_of([0, 1, 2, 2, 3, 3, 4]);
        list.push(self.program.statement(Kind::Assign, [counter.clone(), Expr::int(0)]));
        let next = Expr::binary(Operator::Add, counter.clone(), Expr::int(1), self.dialect);
        let step = self.program.statement(Kind::Assign, [counter.clone(), next]);
        let operator = if self.tries(NotEqual, 25) { Operator::NotEqual } else { Operator::Less };
        let mut condition = Expr::binary(operator, counter, Expr::int(turns), self.dialect);
        self.context.loops.push(turns.max(1));
        if self.tries(And, 20) {
            let bound = self.atom(Scalar::Int);
            let further = Expr::binary(Operator::Less, bound, Expr::int(99), self.dialect);
            condition = self.binary(Operator::And, condition, further);
        }
        let body =
            if self.tries(BareBodies, 10) { without_braces(step) } else { self.body(vec![step]) };
        self.context.loops.pop();
        list.push(self.program.compound(Kind::While, [condition], [body]));
    }

    /// A `break`, `continue` or `return`, mostly under a condition.
    pub fn jump(&mut self) -> Option<Statement> {
        let in_loop = if self.context.loops.is_empty() { 0 } else { 3 };
        // To leave `main` early would waste the rest of the program.
        let may_return =
            self.context.function.is_some() && self.context.function != self.program.main;
        let options = [
            (self.weight(Break, in_loop), Kind::Break),
            (self.weight(Continue, in_loop), Kind::Continue),
            (self.weight(EarlyReturn, may_return.into()), Kind::Return),
        ];
        let jump = match self.dice.weighted(&options)? {
            Kind::Return => self.return_statement(),
            kind => self.program.statement(kind, []),
        };
        if self.tries(DeadCode, 20) {
            return Some(jump);
        }
        let body = Body { statements: vec![jump], wants_no_braces: self.tries(BareBodies, 50) };
        let condition = self.condition();
        Some(self.program.compound(Kind::If, [condition], [body]))
    }
}
