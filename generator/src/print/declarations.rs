//! Declarations, and the headings of functions.

use super::tokens::Printer;
use crate::dialect::Family;
use crate::tree::{Expr, FunctionId, Scalar, Statement, Variable, VariableId};

impl Printer<'_> {
    /// Without its end. `is_joined` if it goes on from the declaration before it.
    pub fn declaration(&mut self, id: VariableId, statement: &Statement, is_joined: bool) {
        let variable = &self.program[id];
        match self.family {
            Family::C0 => self.token(if variable.is_constant { "const" } else { "let" }),
            Family::Cilly => self.token(if variable.is_constant { "val" } else { "var" }),
            Family::Mandrill | Family::Mandrill2026 => self.token("local"),
            _ if is_joined => {}
            _ => {
                if variable.is_constant {
                    self.token("const");
                }
                self.token(variable.scalar.name());
            }
        }
        self.declared_name(variable);
        self.in_brackets(&statement.values[..self.program.written_lengths(id)]);
        if let Some(value) = self.program.initialiser(statement) {
            self.token("=");
            self.expr(value);
        }
    }

    /// With its type, where that comes after it.
    pub fn declared_name(&mut self, variable: &Variable) {
        self.token(&variable.name);
        match self.family {
            Family::C0 => {
                self.token(":");
                self.token(variable.scalar.name());
            }
            Family::Cilly => self.words(": i32"),
            Family::Mandrill2026 if variable.ty().is_array() => self.words("[ ]"),
            _ => {}
        }
    }

    pub fn heading(&mut self, id: FunctionId) {
        let function = &self.program[id];
        let result = function.result.scalar;
        match self.family {
            Family::C0 | Family::Cilly => self.token("fn"),
            Family::Cact | Family::SysY => self.token(result.name()),
            _ if function.result.is_array() => self.words("func [ ]"),
            _ => self.token("func"),
        }
        self.applied(&function.name, &function.parameters, |printer, &id| printer.parameter(id));
        match self.family {
            Family::C0 => {
                self.token("->");
                self.token(result.name());
            }
            Family::Cilly if result != Scalar::Void => self.words("-> i32"),
            _ => {}
        }
    }

    fn parameter(&mut self, id: VariableId) {
        let parameter = &self.program[id];
        if parameter.is_constant {
            self.token("const");
        }
        if !self.family.is_like_c() {
            return self.declared_name(parameter);
        }
        self.token(parameter.scalar.name());
        self.token(&parameter.name);
        for (dimension, &length) in parameter.lengths.iter().enumerate() {
            if dimension == 0 && !parameter.is_sized {
                self.words("[ ]");
            } else {
                self.in_brackets(&[Expr::int(length)]);
            }
        }
    }
}
