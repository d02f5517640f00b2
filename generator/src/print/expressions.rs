//! Expressions, with no more parentheses than the tree asks for.

use super::tokens::Printer;
use crate::dialect::Family;
use crate::tree::{Expr, Head, Scalar};

impl Printer<'_> {
    pub fn call(&mut self, name: &str, arguments: &[Expr]) {
        self.applied(name, arguments, Printer::expr);
    }

    pub fn expr(&mut self, expr: &Expr) {
        let program = self.program;
        let scalar = expr.ty.scalar;
        match &expr.head {
            Head::Literal(literal) if scalar == Scalar::Float && program.dialect.has_bool() => {
                self.token(&format!("{}f", literal.text));
            }
            Head::Literal(literal) => self.token(&literal.text),
            Head::Text(glyphs) => {
                let text: String = glyphs.iter().map(|glyph| glyph.text()).collect();
                self.token(&format!("\"{text}\""));
            }
            Head::Place(variable) => {
                self.token(&program[*variable].name);
                self.in_brackets(&expr.operands);
            }
            Head::Unary(sign) => {
                self.token(sign.symbol());
                self.no_space();
                self.operand(expr, 0);
            }
            Head::Binary(operator) => {
                self.operand(expr, 0);
                self.token(operator.symbol());
                self.operand(expr, 1);
            }
            Head::Cast => {
                self.operand(expr, 0);
                self.token("as");
                self.token(scalar.name());
            }
            Head::Group => self.in_parentheses(&expr.operands[0]),
            Head::Call(function) => self.call(&program[*function].name, &expr.operands),
            Head::List => {
                self.token("{");
                self.no_space();
                self.separated(&expr.operands, Printer::expr);
                self.no_space();
                self.token("}");
            }
            Head::NewArray => self.expr(&expr.operands[0]),
            Head::Read(_) | Head::ReadWord(_) => match self.family {
                Family::Mandrill | Family::Mandrill2026 => self.token("read"),
                Family::Cact => self.call(&format!("get_{}", scalar.name()), &[]),
                _ => self.call(&format!("get{}", scalar.name()), &[]),
            },
            Head::ReadByte(_) => match self.family {
                Family::C0 => self.call("getchar", &[]),
                Family::SysY => self.call("getch", &[]),
                _ => self.token("get"),
            },
            Head::ReadArray(_) => {
                let is_float = expr.operands[0].ty.scalar == Scalar::Float;
                self.call(if is_float { "getfarray" } else { "getarray" }, &expr.operands);
            }
        }
    }

    fn operand(&mut self, expr: &Expr, position: usize) {
        if expr.needs_parentheses(position) {
            self.in_parentheses(&expr.operands[position]);
        } else {
            self.expr(&expr.operands[position]);
        }
    }

    pub fn in_parentheses(&mut self, expr: &Expr) {
        self.token("(");
        self.expr(expr);
        self.token(")");
    }

    /// `[first][second]`.
    pub fn in_brackets(&mut self, all: &[Expr]) {
        for expr in all {
            self.token("[");
            self.expr(expr);
            self.token("]");
        }
    }
}
