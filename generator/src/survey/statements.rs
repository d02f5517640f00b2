//! Statements.

use super::surveyor::Surveyor;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, Head, Kind, Scalar, Statement};

impl Surveyor<'_> {
    pub fn statements(&mut self, list: &[Statement]) {
        let outer = self.at;
        let (mut has_acted, mut has_jumped) = (false, false);
        for (position, statement) in list.iter().enumerate() {
            self.at = statement.id;
            let is_declaration = statement.declared().is_some();
            let previous = list[..position].last();
            let is_joined = previous.is_some_and(|it| self.program.are_joined(it, statement));
            let is_last = list[position + 1..].iter().all(Statement::is_remark);
            self.note_if(is_joined, DeclarationLists);
            self.note_if(is_declaration && has_acted, LateDeclarations);
            self.note_if(has_jumped && !statement.is_remark(), DeadCode);
            self.note_if(
                statement.kind == Kind::Return && !(is_last && self.depth == 0),
                EarlyReturn,
            );
            self.statement(statement);
            has_acted |= !is_declaration && !statement.is_remark();
            has_jumped |= matches!(statement.kind, Kind::Return | Kind::Break | Kind::Continue);
        }
        self.at = outer;
    }

    fn statement(&mut self, statement: &Statement) {
        if let Some(feature) = statement.spacing.feature() {
            self.note(feature);
        }
        let values = &statement.values[..];
        match statement.kind {
            Kind::Declare(id) | Kind::AlsoDeclare(id) => self.declaration(id, statement),
            Kind::Function(id) => self.function(id, statement),
            Kind::Global(id) => {
                self.note(if self.function.is_some() { GlobalStatements } else { Doubtful });
                self.declare(id);
            }
            Kind::Assign => self.assignment(&values[0], &values[1]),
            Kind::Discard => {
                let is_call = matches!(values[0].head, Head::Call(_));
                self.note_if(
                    values[0].ty.scalar != Scalar::Void,
                    if is_call { UnusedResults } else { Discards },
                );
                self.value(&values[0], values[0].ty.scalar);
            }
            Kind::Print(scalar) => {
                self.note(if values.len() == 1 { Output } else { SeveralValues });
                self.note_type(scalar.into());
                self.values(values, scalar);
            }
            Kind::PrintByte => {
                self.note(ByteOutput);
                self.values(values, Scalar::Int);
            }
            Kind::PrintText => {
                self.note(Strings);
                self.values(values, Scalar::Int);
            }
            Kind::PrintArray => {
                self.note(ArrayLibrary);
                self.expr(&values[0]);
                self.argument(&values[1]);
            }
            Kind::Return => self.result(values),
            Kind::If | Kind::While | Kind::Block => self.compound(statement),
            Kind::Break => self.note(if self.loops > 0 { Break } else { Doubtful }),
            Kind::Continue => self.note(if self.loops > 0 { Continue } else { Doubtful }),
            Kind::EndLine => {
                self.note(LineEnds);
                self.note_if(self.family == Family::Cact, Characters);
            }
            Kind::Timers => self.note(Timers),
            Kind::Empty => self.note(EmptyStatements),
            Kind::Comment(text) => {
                self.note(if text.starts_with("/*") { BlockComments } else { LineComments })
            }
            Kind::Breach(_) => {}
        }
    }

    fn values(&mut self, values: &[Expr], wanted: Scalar) {
        for value in values {
            self.value(value, wanted);
        }
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) {
        let Head::Place(id) = target.head else { return self.note(Doubtful) };
        self.note(Assignment);
        self.note_if(
            self.program[id].is_parameter && target.operands.is_empty(),
            AssignedParameters,
        );
        if target.ty.is_array() && self.family.is_like_c() {
            self.note(WholeArrays);
        } else if target.ty.is_array() {
            self.note_if(matches!(value.head, Head::Place(_)), Aliasing);
        }
        self.value(value, target.ty.scalar);
        self.place(id, target, true);
    }

    fn result(&mut self, values: &[Expr]) {
        let Some(function) = self.function else { return self.note(Doubtful) };
        self.values(values, self.program[function].result.scalar);
        let Some(value) = values.first() else { return self.note(BareReturn) };
        self.note_if(self.program.main == Some(function) && value.as_int() != Some(0), MainResult);
        if let Head::Place(id) = value.head {
            let is_shared = self.program[id].is_implicit || self.program[id].is_parameter;
            self.note_if(value.ty.is_array() && is_shared, Aliasing);
        }
    }

    fn compound(&mut self, statement: &Statement) {
        let is_loop = statement.kind == Kind::While;
        self.note(match statement.kind {
            Kind::If => If,
            Kind::While => While,
            _ => Blocks,
        });
        self.note_if(is_loop && self.loops > 0, NestedLoops);
        self.note_if(statement.bodies.len() == 2, Else);
        if let Some(condition) = statement.values.first() {
            self.condition(condition);
        }
        self.loops += usize::from(is_loop);
        self.depth += 1;
        for (position, body) in statement.bodies.iter().enumerate() {
            self.note_if(body.statements.is_empty(), EmptyBodies);
            if statement.is_bare(position, self.program.dialect) {
                let only = &body.statements[0];
                let is_else_if = position == 1 && only.kind == Kind::If;
                self.note(if is_else_if { ElseIf } else { BareBodies });
                let is_first_arm = position == 0 && statement.kind == Kind::If;
                self.note_if(is_first_arm && only.bodies.len() == 2, DanglingElse);
            }
            self.scopes.push(Vec::new());
            self.statements(&body.statements);
            self.scopes.pop();
        }
        self.depth -= 1;
        self.loops -= usize::from(is_loop);
    }
}
