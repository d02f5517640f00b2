//! Expressions.

use super::surveyor::Surveyor;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, FunctionId, Head, Number, Operator, Scalar, Sign, VariableId};

/// Whether it gives 0 or 1 by its very form.
fn is_test(expr: &Expr) -> bool {
    match expr.head {
        Head::Binary(operator) => !operator.is_arithmetic(),
        Head::Unary(Sign::Not) => true,
        Head::Group => is_test(&expr.operands[0]),
        _ => false,
    }
}

impl Surveyor<'_> {
    /// An expression whose value is used as a `wanted`.
    pub fn value(&mut self, value: &Expr, wanted: Scalar) {
        self.note_if(value.ty.scalar != wanted, Conversions);
        self.note_if(
            is_test(value) && value.ty.scalar == Scalar::Int && self.family != Family::Cact,
            TruthValues,
        );
        self.expr(value);
    }

    pub fn condition(&mut self, condition: &Expr) {
        let scalar = condition.ty.scalar;
        self.note_if(scalar == Scalar::Int && !is_test(condition), NumberConditions);
        self.note_if(scalar.is_fraction(), FloatConditions);
        self.expr(condition);
    }

    pub fn argument(&mut self, array: &Expr) {
        self.note_if(
            matches!(array.head, Head::Place(_)) && !array.operands.is_empty(),
            RowArguments,
        );
        self.expr(array);
    }

    pub fn expr(&mut self, expr: &Expr) {
        let operands = &expr.operands[..];
        if !is_test(expr) {
            self.note_type(expr.ty);
        }
        for position in 0..operands.len() {
            if let Some(feature) = expr.binding(position) {
                self.note(feature);
            }
        }
        match &expr.head {
            Head::Literal(literal) => {
                if let Number::Int(value) = literal.value {
                    self.note_if(value > i16::MAX.into(), LargeNumbers);
                    self.note_if(value > i32::MAX.into(), WideNumbers);
                    self.note_if(value < 0, UnsignedNumbers);
                }
                self.note_if(literal.text.starts_with('\''), Characters);
                if let Some(form) = literal.form {
                    self.note(form);
                }
            }
            Head::Text(glyphs) => {
                self.note(if glyphs.is_empty() { Doubtful } else { Strings });
                self.note_if(glyphs.iter().any(|glyph| glyph.escape.is_some()), StringEscapes);
                self.note_if(glyphs.iter().any(|glyph| !glyph.value.is_ascii()), Unicode);
            }
            Head::Place(id) => self.place(*id, expr, false),
            Head::Unary(Sign::Not) => {
                self.note(Not);
                self.condition(&operands[0]);
            }
            Head::Unary(sign) => {
                self.note(sign.feature());
                self.note_if(expr.ty.scalar.is_fraction(), FloatArithmetic);
                self.value(&operands[0], expr.ty.scalar);
            }
            Head::Binary(operator) => self.binary(*operator, &operands[0], &operands[1]),
            Head::Cast => {
                self.note(Conversions);
                self.expr(&operands[0]);
            }
            Head::Group => {
                self.note(Parentheses);
                self.expr(&operands[0]);
            }
            Head::Call(id) => self.call(*id, operands),
            Head::NewArray => self.expr(&operands[0]),
            Head::List => self.note(Doubtful),
            Head::Read(_) => {
                self.note(if expr.ty.scalar.is_fraction() { FloatInput } else { Input })
            }
            Head::ReadByte(_) => self.note(ByteInput),
            Head::ReadWord(_) => self.note(WordInput),
            Head::ReadArray(_) => {
                self.note(ArrayLibrary);
                self.argument(&operands[0]);
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) {
        self.note(operator.feature());
        if operator.is_logical() {
            let acts = |part: &Expr| {
                matches!(part.head, Head::Call(_) | Head::Read(_) | Head::ReadByte(_))
            };
            self.note_if(right.any(acts), ShortCircuits);
            self.condition(left);
            return self.condition(right);
        }
        let scalar = if right.ty.scalar.is_fraction() { right.ty.scalar } else { left.ty.scalar };
        if scalar.is_fraction() {
            self.note(if operator.is_comparison() { FloatComparison } else { FloatArithmetic });
        }
        // Even where it never runs, a compiler may fairly refuse it.
        self.note_if(operator.is_division() && right.as_int() == Some(0), Doubtful);
        self.value(left, scalar);
        self.value(right, scalar);
    }

    pub fn place(&mut self, id: VariableId, place: &Expr, is_target: bool) {
        let variable = &self.program[id];
        let meant = self.look_up(&variable.name);
        self.note_if(meant != Some(id) && !(meant.is_none() && variable.is_implicit), Doubtful);
        if variable.is_implicit {
            self.note_if(self.function.is_some(), Globals);
            if !self.seen.contains(&id) {
                // In Mandrill the first appearance fixes the type, and a bare name is an int.
                self.note_if(place.ty.is_array() && !is_target, Doubtful);
                self.first_appearance(id);
            }
        }
        for (index, &length) in place.operands.iter().zip(&variable.lengths) {
            self.note_if(index.as_int().is_some_and(|index| index >= length.into()), Doubtful);
            self.value(index, Scalar::Int);
        }
    }

    fn call(&mut self, id: FunctionId, arguments: &[Expr]) {
        let program = self.program;
        self.note_if(self.function == Some(id), Recursion);
        if !self.defined.contains(&id) {
            self.note(if program.definition(id).is_some() { ForwardCalls } else { Doubtful });
        }
        // In C a variable hides a function.
        let is_hidden = self.family == Family::SysY && self.look_up(&program[id].name).is_some();
        self.note_if(is_hidden, Doubtful);
        for (argument, &parameter) in arguments.iter().zip(&program[id].parameters) {
            if argument.ty.is_array() {
                self.argument(argument);
            } else {
                self.value(argument, program[parameter].scalar);
            }
        }
    }
}
