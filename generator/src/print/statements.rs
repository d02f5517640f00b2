//! Statements, and the library's names for output.

use super::tokens::{Gap, Printer};
use crate::dialect::Family;
use crate::tree::{Expr, Head, Kind, Scalar, Statement};

impl Printer<'_> {
    pub fn statements(&mut self, list: &[Statement]) {
        let program = self.program;
        for (position, statement) in list.iter().enumerate() {
            let previous = list[..position].last();
            let is_joined = previous.is_some_and(|it| program.are_joined(it, statement));
            let goes_on =
                list.get(position + 1).is_some_and(|it| program.are_joined(statement, it));
            if !is_joined {
                self.new_line();
            }
            self.statement(statement, is_joined, if goes_on { "," } else { ";" });
        }
    }

    fn statement(&mut self, statement: &Statement, is_joined: bool, end: &str) {
        let outer = (self.owner, self.spacing);
        (self.owner, self.spacing) = (statement.id, statement.spacing);
        match statement.kind {
            Kind::If | Kind::While => self.control(statement),
            Kind::Block => self.body(statement, 0),
            Kind::Function(function) => {
                self.heading(function);
                self.body(statement, 0);
            }
            Kind::Comment(text) | Kind::Breach(text) => {
                for line in text.lines() {
                    self.whole_line(line);
                }
            }
            Kind::Declare(variable) | Kind::AlsoDeclare(variable) => {
                self.declaration(variable, statement, is_joined);
                self.token(end);
            }
            _ => {
                self.simple(statement);
                self.token(end);
            }
        }
        (self.owner, self.spacing) = outer;
    }

    fn control(&mut self, statement: &Statement) {
        self.token(if statement.kind == Kind::If { "if" } else { "while" });
        match self.family {
            Family::C0 => self.expr(&statement.values[0]),
            _ => self.in_parentheses(&statement.values[0]),
        }
        self.body(statement, 0);
        if statement.bodies.len() == 2 {
            if statement.is_bare(0, self.program.dialect) {
                self.new_line();
            }
            self.token("else");
            self.body(statement, 1);
        }
    }

    fn body(&mut self, statement: &Statement, position: usize) {
        let inner = &statement.bodies[position].statements;
        if statement.is_bare(position, self.program.dialect) {
            return self.statement(&inner[0], false, ";");
        }
        self.token("{");
        self.depth += 1;
        self.statements(inner);
        self.depth -= 1;
        self.gap = if inner.is_empty() { Gap::Nothing } else { Gap::Line { depth: self.depth } };
        self.token("}");
    }

    /// A statement that has no body and declares nothing new, without its `;`.
    fn simple(&mut self, statement: &Statement) {
        let values = &statement.values[..];
        match statement.kind {
            Kind::Global(variable) => {
                self.token("global");
                self.declared_name(&self.program[variable]);
            }
            Kind::Assign => {
                self.expr(&values[0]);
                if matches!(values[1].head, Head::NewArray | Head::ReadWord(_)) {
                    self.words("[ ]");
                }
                self.token("=");
                self.expr(&values[1]);
            }
            Kind::Discard => self.expr(&values[0]),
            Kind::Break => self.token("break"),
            Kind::Continue => self.token("continue"),
            Kind::Return => {
                self.token("return");
                self.separated(values, Printer::expr);
            }
            Kind::Timers => {
                self.call("starttime", &[]);
                self.token(";");
                self.call("stoptime", &[]);
            }
            Kind::Empty => {}
            Kind::EndLine => self.end_line(),
            kind => self.output(kind, values),
        }
    }

    fn end_line(&mut self) {
        match self.family {
            Family::C0 => self.call("putln", &[]),
            // The course leaves the escapes of a `char` open, so a space stands in for the line end.
            Family::Cact => self.call("print_char", &[Expr::whole(Scalar::Char, ' ' as i64)]),
            _ => self.output(Kind::PrintByte, &[Expr::int(10)]),
        }
    }

    fn output(&mut self, kind: Kind, values: &[Expr]) {
        if self.family.is_mandrill() {
            self.words(if kind == Kind::PrintByte { "put =" } else { "write =" });
            return self.expr(&values[0]);
        }
        let name = match (kind, self.family) {
            (_, Family::Cilly) => "print",
            (Kind::Print(scalar), Family::Cact) => &format!("print_{}", scalar.name()),
            (Kind::Print(scalar), _) => &format!("put{}", scalar.name()),
            (Kind::PrintByte, Family::C0) => "putchar",
            (Kind::PrintByte, _) => "putch",
            (Kind::PrintText, Family::C0) => "putstr",
            (Kind::PrintText, _) => "putf",
            _ if values[1].ty.scalar == Scalar::Float => "putfarray",
            _ => "putarray",
        };
        self.call(name, values);
    }
}
