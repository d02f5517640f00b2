//! The syntax rules that `cact.pest` leaves out, so that breaking one gets a reason.

use toolkit_source::{Diagnostic, Diagnostics, Span};

use super::edition::Edition;
use crate::syntax::ast::{
    Declaration, Dimension, Expr, ExprKind, Literal, Name, Statement, StatementKind,
};

/// Legal only straight after a minus sign.
pub const MINIMUM_MAGNITUDE: u64 = 1 << 31;

const MANY_DIMENSIONS: &str = "arrays of more than one dimension";

pub struct Restrictions<'e> {
    pub edition: Edition,
    /// The scalars of this item may have any expression as their initialiser.
    pub computes_scalars: bool,
    pub errors: &'e mut Diagnostics,
}

fn is_logical(operator: &Name) -> bool {
    !matches!(operator.text, "+" | "-" | "*" | "/" | "%")
}

fn is_number(value: &Expr) -> bool {
    use Literal::{Double, Float, Int};
    matches!(value.kind, ExprKind::Literal(Int(_) | Float(_) | Double(_), _))
}

impl Restrictions<'_> {
    fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(span, message));
    }

    fn needs_2023(&mut self, span: Span, construct: &str) {
        if self.edition == Edition::Y2021 {
            self.refuse(span, Edition::Y2023.has(construct));
        }
    }

    pub fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Declare(all) => {
                for variable in all {
                    self.variable(variable);
                }
            }
            StatementKind::Function(function) => {
                self.name(function.name);
                if let Some(ty) = function.result
                    && ty.text != "void"
                {
                    self.ty(ty);
                }
                for parameter in &function.parameters {
                    self.declaration(parameter, true);
                }
            }
            StatementKind::If(..) | StatementKind::While(..) => {
                for condition in statement.expressions() {
                    self.condition(condition);
                }
            }
            StatementKind::Assign(sides) => {
                match sides[0].kind {
                    ExprKind::Name(_) | ExprKind::Index(..) => self.operand(&sides[0]),
                    _ => self
                        .refuse(sides[0].span, "only a variable or an element can be assigned to"),
                }
                self.value(&sides[1]);
            }
            _ => {
                for value in statement.expressions() {
                    self.value(value);
                }
            }
        }
    }

    fn name(&mut self, name: Name) {
        if self.edition.reserves(name.text) {
            self.refuse(name.span, format!("expected a name, found the keyword `{}`", name.text));
        }
    }

    fn ty(&mut self, ty: Name) {
        let construct = format!("the type `{}`", ty.text);
        match ty.text {
            "void" => self.refuse(ty.span, "only a function's result can be `void`"),
            "char" | "bool" | "double" if self.edition == Edition::SysY => {
                self.refuse(ty.span, format!("SysY lacks {construct}; it has `int` and `float`"))
            }
            "char" if !self.edition.reserves(ty.text) => {
                self.refuse(ty.span, Edition::Y2025.has(&construct))
            }
            "bool" | "double" if !self.edition.reserves(ty.text) => {
                self.refuse(ty.span, Edition::Y2023.has(&construct))
            }
            _ => {}
        }
    }

    fn declaration(&mut self, declaration: &Declaration, is_parameter: bool) {
        self.ty(declaration.ty);
        self.name(declaration.name);
        for (position, Dimension { length, span }) in declaration.dimensions.iter().enumerate() {
            match length {
                _ if position == 1 && self.edition == Edition::Y2021 => {
                    return self.needs_2023(*span, MANY_DIMENSIONS);
                }
                None if is_parameter && position == 0 => {}
                None => self.refuse(*span, "only the first length of a parameter may be left out"),
                Some(length) if self.edition == Edition::SysY => {
                    self.operand(length);
                    if is_parameter && position == 0 {
                        self.refuse(*span, "the first length of a parameter is left out: `[]`");
                    }
                }
                Some(length @ Expr { kind: ExprKind::Literal(Literal::Int(_), _), .. }) => {
                    self.operand(length);
                    if is_parameter {
                        self.needs_2023(*span, "array parameters with a length");
                    }
                }
                _ => self.refuse(*span, "the length of an array is an integer literal"),
            }
        }
    }

    fn variable(&mut self, variable: &Declaration) {
        self.declaration(variable, false);
        match &variable.value {
            Some(value) if self.edition == Edition::SysY => self.value(value),
            Some(value) if self.computes_scalars && variable.dimensions.is_empty() => {
                self.value(value)
            }
            Some(value) => self.initialiser(value, false),
            None if variable.constant => {
                self.refuse(variable.name.span, "a constant needs an initialiser")
            }
            None => {}
        }
    }

    fn initialiser(&mut self, value: &Expr, is_nested: bool) {
        match &value.kind {
            ExprKind::List(_) if is_nested && self.edition == Edition::Y2021 => {
                self.needs_2023(value.span, "nested braces in an initialiser");
            }
            ExprKind::List(items) => {
                for item in items {
                    self.initialiser(item, true);
                }
            }
            ExprKind::Literal(..) => self.operand(value),
            ExprKind::Unary(sign, number) if sign.text != "!" && is_number(number) => {
                self.operand(value)
            }
            _ if self.is_truth_value(value) => {}
            _ => self.errors.push(
                Diagnostic::error(value.span, "an initialiser is a literal, not an expression")
                    .with_help("declare the variable first, and then assign to it".to_owned()),
            ),
        }
    }

    fn is_truth_value(&self, value: &Expr) -> bool {
        let ExprKind::Name(name) = value.kind else { return false };
        matches!(name.text, "true" | "false") && self.edition.reserves(name.text)
    }

    fn condition(&mut self, condition: &Expr) {
        match &condition.kind {
            ExprKind::Binary(operator, sides) if is_logical(operator) => {
                self.condition(&sides[0]);
                match operator.text {
                    "<" | "<=" | ">" | ">=" => self.operand(&sides[1]),
                    _ => self.condition(&sides[1]),
                }
            }
            _ => self.value(condition),
        }
    }

    fn value(&mut self, value: &Expr) {
        if !self.is_truth_value(value) {
            self.operand(value);
        }
    }

    fn operand(&mut self, operand: &Expr) {
        match &operand.kind {
            _ if self.is_truth_value(operand) => {
                self.refuse(
                    operand.span,
                    "`true` and `false` stand only alone, or beside `==`, `!=`, `&&` and `||`",
                );
            }
            ExprKind::Literal(Literal::Int(MINIMUM_MAGNITUDE), text) if !text.starts_with('0') => {
                self.refuse(
                    operand.span,
                    format!("this number is too large; the largest is {}", i32::MAX),
                );
            }
            ExprKind::Unary(sign, number)
                if sign.text == "-" && matches!(number.kind, ExprKind::Literal(..)) => {}
            ExprKind::Binary(operator, _)
                if is_logical(operator) && self.edition != Edition::SysY =>
            {
                let message = format!("`{}` does not give a value in CACT", operator.text);
                let help = "comparisons, `&&` and `||` stand only in the condition of an `if` \
                            or a `while`, outside any parentheses";
                self.errors
                    .push(Diagnostic::error(operator.span, message).with_help(help.to_owned()));
            }
            ExprKind::Unary(..) | ExprKind::Binary(..) => {
                for inner in operand.children() {
                    self.operand(inner);
                }
            }
            kind => {
                if let ExprKind::Name(name) | ExprKind::Call(name, _) | ExprKind::Index(name, _) =
                    kind
                {
                    self.name(*name);
                }
                if matches!(kind, ExprKind::Index(_, indices) if indices.len() > 1) {
                    self.needs_2023(operand.span, MANY_DIMENSIONS);
                }
                for inner in operand.children() {
                    self.value(inner);
                }
            }
        }
    }
}
